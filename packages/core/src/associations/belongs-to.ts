import { type Instance, type ModelClass, modelOf, type Values } from '../definition';
import type { AssociationSettings } from '../definition/association';
import { capitalize } from '../definition/naming';
import { isChanged } from '../instance/changes';
import { severalWrites } from '../operation/atomic';
import { checkRelatives } from '../operation/filters/related-instances';
import type { Options } from '../views/operation-options';
import { createTarget, findRelated, lookupOptions } from '../operation/related/related-rows';
import { freedValues, keyOfGiven, valuesFor, withCondition } from '../operation/keys/row-keys';
import { isAbsent } from '../support/values';
import { addForeignKey, keyParts, namesakes, referencedKeys } from './foreign-keys';
import { rewriteIfStale } from '../operation/write/stale-values';
import { QueryableAssociation } from './queryable';

/** A to-one association whose foreign key is on the source. */
export class BelongsTo extends QueryableAssociation {
  readonly associationType = 'BelongsTo';

  constructor(source: ModelClass, target: ModelClass, options: AssociationSettings) {
    super(source, target, options, false);
    this.targetKeys = referencedKeys(target, 'targetKey', options.targetKey, options.foreignKey);
    const parts = keyParts(options.foreignKey, this.as, namesakes(target, this.targetKeys));
    this.sourceKeys = this.foreignKeys = parts.map(({ name }) => name);
    addForeignKey(this, source, parts, target, this.targetKeys, 'NO ACTION');
    const name = capitalize(this.as);
    this.accessors = { get: `get${name}`, set: `set${name}`, create: `create${name}` };
  }

  protected get holder(): ModelClass {
    return this.source;
  }

  get targetIdentifier(): string {
    return this.targetKeyField;
  }

  get(owner: Instance | readonly Instance[], options?: Options): Promise<unknown> {
    return findRelated(this, owner, options);
  }

  /** Points the owner at a row, or at none, and saves that unless `save` is false. */
  async set(owner: Instance, row: unknown, options: Options = {}): Promise<unknown> {
    if (options.save !== false) checkRelatives(owner, row, options);
    const values = isAbsent(row)
      ? freedValues(this.source, this.foreignKeys)
      : valuesFor(this.foreignKeys, keyOfGiven(row, this.targetKeys));
    owner.set(values);
    if (options.save === false) return undefined;
    await rewriteIfStale(owner, this.foreignKeys, () => this.isStale(owner, values, options));
    return await owner.save({
      fields: [...this.foreignKeys],
      allowNull: this.foreignKeys,
      association: true,
      ...options,
    });
  }

  /** Whether the owner holds these values as saved, and its row has others. Writing anyway would move `updatedAt`. */
  private async isStale(owner: Instance, values: Values, options: Options): Promise<boolean> {
    if (owner.isNewRecord || this.foreignKeys.some((name) => isChanged(owner, name))) return false;
    const own = owner.where();
    // An owner that does not know its key is for `save` to refuse.
    if (Object.values(own).includes(undefined)) return false;
    const where = withCondition(own, values);
    const find = {
      ...lookupOptions(options),
      where,
      attributes: this.foreignKeys,
      hooks: false,
      paranoid: false,
    };
    return !(await modelOf(owner).unscoped().findOne(find));
  }

  create(owner: Instance, values?: Values, given: Options = {}): Promise<Instance> {
    return severalWrites(
      this.source,
      given,
      async (options) => {
        checkRelatives(owner, undefined, options);
        const row = await createTarget(this, values, {}, options);
        const { fields, include, ...forOwner } = options;
        await this.set(owner, row, forOwner);
        return row;
      },
      `${this.accessors.create}()`,
    );
  }
}
