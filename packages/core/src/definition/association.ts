import { AssociationError } from '../errors';
import { refusal } from '../errors/refusal';
import type { Options } from '../views/operation-options';
import type { Instance, ModelClass, Values } from './index';
import { pluralize, singularize } from './naming';
import { viewOf } from './view';

export type AssociationType = 'BelongsTo' | 'HasOne' | 'HasMany' | 'BelongsToMany';

/** A name, an attribute's options with its `name`, or, for a composite key, a list of either. */
export type KeyOption = string | Values | readonly (string | Values)[];

export interface AssociationSettings {
  as?: string | { singular: string; plural: string };
  foreignKey?: KeyOption;
  otherKey?: KeyOption;
  sourceKey?: string | readonly string[];
  targetKey?: string | readonly string[];
  keyType?: unknown;
  constraints?: boolean;
  onDelete?: string;
  onUpdate?: string;
  hooks?: boolean;
  softCascade?: boolean;
  scope?: Values;
  through?: unknown;
  [option: string]: unknown;
}

export interface Through {
  model: ModelClass;
  scope?: Values;
  unique?: boolean;
  paranoid?: boolean;
}

/** What the four kinds of association share. Keys are lists of attribute names, so each may be composite. */
export abstract class Association {
  abstract readonly associationType: AssociationType;
  /** The name of the included rows on the source. */
  readonly as: string;
  readonly names: { singular: string; plural: string };
  readonly isAliased: boolean;
  readonly isSelfAssociation: boolean;
  readonly isSingleAssociation: boolean;
  readonly scope: Values | undefined;
  /** Whether the database enforces the keys. */
  readonly constrained: boolean;
  declare readonly through?: Through;

  /** What the join compares, on the source and on the target. */
  sourceKeys: readonly string[] = [];
  targetKeys: readonly string[] = [];
  /** The attributes that hold the reference. On a join table, they refer to the source. */
  foreignKeys: readonly string[] = [];
  /** The attributes of a join table that refer to the target. */
  otherKeys: readonly string[] = [];
  /** The names of the methods on the source's instances, by what each does. */
  accessors: Record<string, string> = {};

  constructor(
    readonly source: ModelClass,
    readonly target: ModelClass,
    readonly options: AssociationSettings,
    readonly isMultiAssociation: boolean,
  ) {
    const { as } = options;
    if (typeof as !== 'string') this.names = as ?? target.options.name;
    else
      this.names = isMultiAssociation
        ? { plural: as, singular: singularize(as) }
        : { plural: pluralize(as), singular: as };
    this.as = isMultiAssociation ? this.names.plural : this.names.singular;
    this.isAliased = !!as;
    this.isSelfAssociation = source.options === target.options;
    this.isSingleAssociation = !isMultiAssociation;
    this.scope = options.scope;
    // No foreign key can lead to a view, or from one.
    this.constrained = options.constraints !== false && !viewOf(source) && !viewOf(target);
    if (this.isAliased && Object.hasOwn(source.associations, this.as)) {
      throw refusal(
        'ROWAN_NAME_CONFLICT',
        new AssociationError(
          `You have used the alias ${this.as} in two separate associations. Aliased associations must have unique aliases.`,
        ),
      );
    }
  }

  /** The model that has the foreign key. */
  protected abstract get holder(): ModelClass;

  abstract get(owner: Instance | readonly Instance[], options?: Options): Promise<unknown>;

  // Sequelize's names for the keys. Of a composite key, each gives the first part.

  get foreignKey(): string {
    return this.foreignKeys[0];
  }

  get identifier(): string {
    return this.foreignKeys[0];
  }

  get identifierField(): string {
    return fieldOf(this.holder, this.foreignKeys[0]);
  }

  get foreignKeyField(): string {
    return this.identifierField;
  }

  get foreignKeyAttribute(): Values {
    const [written] = [this.options.foreignKey].flat();
    return typeof written === 'object' ? written : {};
  }

  get sourceKey(): string {
    return this.sourceKeys[0];
  }

  get sourceKeyAttribute(): string {
    return this.sourceKeys[0];
  }

  get sourceKeyField(): string {
    return fieldOf(this.source, this.sourceKeys[0]);
  }

  get targetKey(): string {
    return this.targetKeys[0];
  }

  get targetKeyField(): string {
    return fieldOf(this.target, this.targetKeys[0]);
  }

  get associationAccessor(): string {
    return this.as;
  }

  get sequelize(): ModelClass['sequelize'] {
    return this.source.sequelize;
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.as;
  }
}

export function fieldOf(model: ModelClass, name: string): string {
  return model.rawAttributes[name]?.field ?? name;
}
