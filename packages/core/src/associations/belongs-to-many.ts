import { type Instance, type ModelClass, sameModel, type Values } from '../definition';
import { type AssociationSettings, fieldOf, type Through } from '../definition/association';
import { singularize } from '../definition/naming';
import { removeAttribute } from '../definition/state';
import { AssociationError } from '../errors';
import { refusal } from '../errors/refusal';
import { severalWrites } from '../operation/atomic';
import { checkRelatives } from '../operation/filters/related-instances';
import { JoinRows } from '../operation/related/join-rows';
import type { Options } from '../views/operation-options';
import { createTarget } from '../operation/related/related-rows';
import { givenRows } from '../operation/keys/row-keys';
import { CollectionAssociation } from './collection';
import { type KeyPart, keyParts, referencedKeys } from './foreign-keys';
import { addJoinKeys, settleThrough } from './join-table';

/** A many-to-many association through a join table. */
export class BelongsToMany extends CollectionAssociation {
  readonly associationType = 'BelongsToMany';
  declare readonly through: Through;
  /** The association from the target back through the same table. */
  paired: BelongsToMany | undefined;
  private readonly foreignParts: KeyPart[];

  constructor(source: ModelClass, target: ModelClass, options: AssociationSettings) {
    super(source, target, options);
    this.through = settleThrough(source, target, options);
    if (this.isSelfAssociation && !this.isAliased)
      throw refusal(
        'ROWAN_INVALID_ASSOCIATION',
        new AssociationError("'as' must be defined for many-to-many self-associations"),
      );
    this.paired = this.findPair();
    this.foreignParts = this.settleSourceSide(options);
    const otherParts = this.settleTargetSide(options);
    const isKeyed = this.isPrimaryKeyOfJoinTable(options);
    const replacesKey = !!this.paired && (this.paired.pairWith(this) || isKeyed);
    addJoinKeys(
      this,
      this.through,
      { parts: this.foreignParts, model: source, keys: this.sourceKeys },
      { parts: otherParts, model: target, keys: this.targetKeys },
      replacesKey,
    );
  }

  /** Decides the keys that tie the join table to the source. What is not given comes from the other direction. */
  private settleSourceSide(options: AssociationSettings): KeyPart[] {
    const { source, paired } = this;
    const sourceKey = options.sourceKey ?? paired?.options.targetKey;
    const foreignKey = options.foreignKey ?? (this.isSelfAssociation ? undefined : paired?.options.otherKey);
    this.sourceKeys = referencedKeys(source, 'sourceKey', sourceKey, foreignKey);
    const parts = keyParts(foreignKey, source.options.name.singular, this.sourceKeys);
    this.foreignKeys = parts.map(({ name }) => name);
    return parts;
  }

  /** The same, for the keys that tie it to the target. */
  private settleTargetSide({ targetKey, otherKey }: AssociationSettings): KeyPart[] {
    const { target, paired } = this;
    this.targetKeys = referencedKeys(target, 'targetKey', targetKey ?? paired?.sourceKeys, otherKey);
    const prefix = this.isSelfAssociation ? singularize(this.as) : target.options.name.singular;
    const mirrors = paired && !otherKey && paired.foreignKeys.join() !== this.foreignKeys.join();
    const parts = mirrors
      ? paired.foreignParts.map(({ name }) => ({ name, options: {} }))
      : keyParts(otherKey, prefix, this.targetKeys);
    this.otherKeys = parts.map(({ name }) => name);
    return parts;
  }

  /**
   * A pair that the other direction made the primary key needs no unique key as well, unless one is named.
   * A pair that the model declares as its primary key gets one all the same, because Sequelize stores one.
   */
  private isPrimaryKeyOfJoinTable({ uniqueKey }: AssociationSettings): boolean {
    const isKey = (name: string): boolean => {
      const attribute = this.through.model.rawAttributes[name];
      return !!attribute?.primaryKey && !attribute.unique;
    };
    return !uniqueKey && [...this.foreignKeys, ...this.otherKeys].every(isKey);
  }

  protected get holder(): ModelClass {
    return this.through.model;
  }

  protected get rowKeys(): readonly string[] {
    return this.targetKeys;
  }

  get throughModel(): ModelClass {
    return this.through.model;
  }

  get otherKey(): string {
    return this.otherKeys[0];
  }

  get foreignIdentifier(): string {
    return this.otherKeys[0];
  }

  get foreignIdentifierField(): string {
    return fieldOf(this.through.model, this.otherKeys[0]);
  }

  /** Makes these rows the owner's only ones. */
  async set(owner: Instance, rows: unknown, options: Options = {}): Promise<unknown[]> {
    checkRelatives(owner, rows, options);
    return await new JoinRows(this, this.through, owner, options).link(rows, true);
  }

  /** Resolves with the rows that it added to the join table. */
  async add(owner: Instance, rows: unknown, options: Options = {}): Promise<unknown> {
    checkRelatives(owner, rows, options);
    if (!rows && rows !== 0) return undefined;
    const [first] = await new JoinRows(this, this.through, owner, options).link(rows, false);
    return first;
  }

  async remove(owner: Instance, rows: unknown, options: Options = {}): Promise<number> {
    checkRelatives(owner, rows, options);
    return await new JoinRows(this, this.through, owner, options).remove(
      [...givenRows(rows, this.targetKeys).values()].map(({ key }) => key),
    );
  }

  create(owner: Instance, values?: Values, written: Options | string[] = {}): Promise<Instance> {
    return severalWrites(
      this.source,
      Array.isArray(written) ? { fields: written } : written,
      async (options) => {
        checkRelatives(owner, undefined, options);
        const row = await createTarget(this, values, {}, options);
        const { fields, include, ...forLink } = options;
        await this.add(owner, row, forLink);
        return row;
      },
      `${this.accessors.create}()`,
    );
  }

  private findPair(): BelongsToMany | undefined {
    return Object.values(this.target.associations).findLast(
      (other): other is BelongsToMany =>
        other instanceof BelongsToMany &&
        sameModel(other.target, this.source) &&
        sameModel(other.through.model, this.through.model),
    );
  }

  /** What this association had to guess of the far side, the one that points back knows. True if a guess was in the primary key. */
  private pairWith(other: BelongsToMany): boolean {
    this.paired = other;
    if (this.options.otherKey || other.foreignKeys.join() === this.foreignKeys.join()) return false;
    const { model } = this.through;
    const inUse = [...other.foreignKeys, ...other.otherKeys, ...this.foreignKeys];
    const wrong = this.otherKeys.filter((name) => !inUse.includes(name));
    const inPrimaryKey = wrong.some((name) => model.rawAttributes[name]?.primaryKey);
    for (const name of wrong) removeAttribute(model, name);
    this.otherKeys = other.foreignKeys;
    if (!this.options.targetKey) this.targetKeys = other.sourceKeys;
    return inPrimaryKey;
  }
}
