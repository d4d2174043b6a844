import type { Instance, ModelClass, Values } from '../definition';
import type { AssociationSettings } from '../definition/association';
import { refusal } from '../errors/refusal';
import { inSteps, type Step } from '../operation/atomic';
import { checkRelatives } from '../operation/filters/related-instances';
import { areWholeNumbers, byText, equalKeys } from '../operation/keys/equal-keys';
import type { Options } from '../views/operation-options';
import { createTarget, findRelated, lookupOptions } from '../operation/related/related-rows';
import {
  freedValues,
  givenRows,
  type Key,
  keyOf,
  primaryKeyNames,
  valuesFor,
  whereKeys,
  withCondition,
} from '../operation/keys/row-keys';
import { tupleText } from '../support/values';
import { CollectionAssociation } from './collection';
import { addForeignKey, keyParts, namesakes, referencedKeys } from './foreign-keys';
import { givesPlainResults } from '../operation/plain-results';
import { showsPlainArguments } from '../operation/write/save-hooks';
import { hasHooks } from '../hooks/hooks';

const UPDATE_HOOKS = ['beforeValidate', 'afterValidate', 'beforeBulkUpdate', 'afterBulkUpdate'] as const;

/** A to-many association whose foreign key is on the target. */
export class HasMany extends CollectionAssociation {
  readonly associationType = 'HasMany';

  constructor(source: ModelClass, target: ModelClass, options: AssociationSettings) {
    super(source, target, options);
    if (options.through)
      throw refusal(
        'ROWAN_INVALID_ASSOCIATION',
        new Error('N:M associations are not supported with hasMany. Use belongsToMany instead'),
      );
    this.sourceKeys = referencedKeys(source, 'sourceKey', options.sourceKey, options.foreignKey);
    const parts = keyParts(
      options.foreignKey,
      source.options.name.singular,
      namesakes(source, this.sourceKeys),
    );
    this.targetKeys = this.foreignKeys = parts.map(({ name }) => name);
    addForeignKey(this, target, parts, source, this.sourceKeys, 'CASCADE');
  }

  protected get holder(): ModelClass {
    return this.target;
  }

  protected get rowKeys(): readonly string[] {
    return primaryKeyNames(this.target);
  }

  /** Makes these rows the owner's, and frees the others. */
  async set(owner: Instance, rows: unknown, options: Options = {}): Promise<Instance> {
    checkRelatives(owner, rows, options);
    const wanted = byText(keysOf(givenRows(rows, this.rowKeys)));
    const current = await this.currentKeys(owner, undefined, options);
    let obsolete = current.filter((key) => !wanted.delete(tupleText(key)));
    if (obsolete.length > 0 && wanted.size > 0 && !areWholeNumbers([...obsolete, ...wanted.values()])) {
      // Some may be the same rows, in another spelling.
      const kept = byText(
        await this.currentKeys(owner, whereKeys(this.rowKeys, [...wanted.values()]), options),
      );
      const columns = { model: this.target, names: this.rowKeys };
      const equals = await equalKeys(columns, kept, wanted, lookupOptions(options));
      for (const texts of equals.values()) for (const text of texts) wanted.delete(text);
      obsolete = obsolete.filter((key) => !kept.has(tupleText(key)));
    }
    const steps: Step[] = [];
    if (obsolete.length > 0)
      steps.push((settled) => this.free(owner, obsolete, settled, this.retestsOwner()));
    if (wanted.size > 0) steps.push((settled) => this.tie(owner, [...wanted.values()], settled));
    await inSteps(this.source, options, steps);
    return owner;
  }

  async add(owner: Instance, rows: unknown, options: Options = {}): Promise<Instance> {
    checkRelatives(owner, rows, options);
    const keys = keysOf(givenRows(rows, this.rowKeys));
    if (this.updates(rows, keys)) await this.tie(owner, keys, options);
    return owner;
  }

  async remove(owner: Instance, rows: unknown, options: Options = {}): Promise<Instance> {
    checkRelatives(owner, rows, options);
    const keys = keysOf(givenRows(rows, this.rowKeys));
    if (this.updates(rows, keys)) await this.free(owner, keys, options);
    // The accessor is declared to give nothing.
    return givesPlainResults(this.source.sequelize) ? owner : (this as unknown as Instance);
  }

  async create(owner: Instance, values?: Values, options?: Options): Promise<Instance> {
    checkRelatives(owner, undefined, options);
    return await createTarget(this, values, this.ownerValues(owner), options);
  }

  /** Sequelize 6 calls `update` for an empty list too, which only a hook can tell. */
  private updates(given: unknown, keys: readonly Key[]): boolean {
    if (keys.length > 0) return true;
    const hooked = Array.isArray(given) && UPDATE_HOOKS.some((type) => hasHooks(this.target, type));
    return hooked && !showsPlainArguments(this.target, true);
  }

  private async currentKeys(owner: Instance, where: Values | undefined, options: Options): Promise<Key[]> {
    const names = this.rowKeys;
    const found = await findRelated(this, owner, {
      ...lookupOptions(options),
      scope: false,
      attributes: names,
      where,
    });
    return (found as Values[]).map((row) => names.map((name) => row[name]));
  }

  private ownerValues(owner: Instance): Values {
    return valuesFor(this.foreignKeys, keyOf(owner, this.sourceKeys));
  }

  private async tie(owner: Instance, keys: readonly Key[], options: Options): Promise<void> {
    await this.target
      .unscoped()
      .update(
        { ...this.ownerValues(owner), ...this.scope },
        { ...options, where: whereKeys(this.rowKeys, keys) },
      );
  }

  /** Sequelize 6's setter frees rows by their keys alone, and that is the condition which its hooks see. */
  private retestsOwner(): boolean {
    const hooked = hasHooks(this.target, 'beforeBulkUpdate') || hasHooks(this.target, 'afterBulkUpdate');
    return !hooked || showsPlainArguments(this.target, true);
  }

  private async free(owner: Instance, keys: readonly Key[], options: Options, ifOwned = true): Promise<void> {
    const owned = ifOwned ? { ...this.scope, ...this.ownerValues(owner) } : {};
    const where = withCondition(owned, whereKeys(this.rowKeys, keys));
    await this.target
      .unscoped()
      .update(freedValues(this.target, this.foreignKeys), { ...options, where, allowNull: this.foreignKeys });
  }
}

function keysOf(rows: ReturnType<typeof givenRows>): Key[] {
  return [...rows.values()].map(({ key }) => key);
}
