import { definitionOf, type Instance, isInstance, type ModelClass, type Values } from '../definition';
import type { AssociationSettings } from '../definition/association';
import { capitalize, singularize } from '../definition/naming';
import { isChanged } from '../instance/changes';
import { inSteps, lacksTransactions, severalWrites, type Step } from '../operation/atomic';
import { checkRelatives } from '../operation/filters/related-instances';
import { areWholeNumbers } from '../operation/keys/equal-keys';
import type { Options } from '../views/operation-options';
import { createTarget, findRelated, lookupOptions } from '../operation/related/related-rows';
import {
  freedValues,
  type Key,
  keyOf,
  keyOfGiven,
  primaryKeyNames,
  valuesFor,
} from '../operation/keys/row-keys';
import { handedOn } from '../statement/hand-on';
import { isAbsent, tupleText } from '../support/values';
import { addForeignKey, keyParts, namesakes, referencedKeys } from './foreign-keys';
import { rewriteIfStale } from '../operation/write/stale-values';
import { showsPlainArguments } from '../operation/write/save-hooks';
import { QueryableAssociation } from './queryable';

/** A to-one association whose foreign key is on the target. */
export class HasOne extends QueryableAssociation {
  readonly associationType = 'HasOne';

  constructor(source: ModelClass, target: ModelClass, options: AssociationSettings) {
    super(source, target, options, false);
    this.sourceKeys = referencedKeys(source, 'sourceKey', options.sourceKey, options.foreignKey);
    const parts = keyParts(
      options.foreignKey,
      singularize(this.isAliased ? this.as : source.name),
      namesakes(source, this.sourceKeys),
    );
    this.targetKeys = this.foreignKeys = parts.map(({ name }) => name);
    addForeignKey(this, target, parts, source, this.sourceKeys, 'CASCADE');
    const name = capitalize(this.as);
    this.accessors = { get: `get${name}`, set: `set${name}`, create: `create${name}` };
  }

  protected get holder(): ModelClass {
    return this.target;
  }

  get(owner: Instance | readonly Instance[], options?: Options): Promise<unknown> {
    return findRelated(this, owner, options);
  }

  /** Frees the row that the owner has, and ties another to it, or none. */
  async set(owner: Instance, given: unknown, written: Options = {}): Promise<Instance | null> {
    checkRelatives(owner, given, written);
    const inTurn = async (options: Options): Promise<(Instance | null)[]> => {
      const results = [];
      for (const step of await this.stepsOfSet(owner, given, options)) results.push(await step(options));
      return results;
    };
    // A stale version shows only in a write's result, when a batch can no longer be undone.
    const batches = lacksTransactions(this.source) && !definitionOf(this.target).managed.version;
    const results = batches
      ? await inSteps(this.source, { ...written }, await this.stepsOfSet(owner, given, written))
      : await severalWrites(
          this.source,
          written,
          inTurn,
          `${this.accessors.set}() of a model with a version`,
        );
    return results.at(-1) ?? null;
  }

  private async stepsOfSet(
    owner: Instance,
    given: unknown,
    options: Options,
  ): Promise<Step<Instance | null>[]> {
    const key = isAbsent(given) ? undefined : keyOfGiven(given, primaryKeyNames(this.target));
    const old = (await findRelated(this, owner, { ...handedOn(options), scope: false })) as Instance | null;
    if (old && key && (await this.isKeyOf(old, key, options))) return [];
    const steps: Step<Instance | null>[] = [];
    if (old) steps.push((settled) => this.free(old, settled));
    if (key) steps.push((settled) => this.tie(owner, given, key, settled));
    return steps;
  }

  private async free(old: Instance, options: Options): Promise<null> {
    old.set(freedValues(this.target, this.foreignKeys));
    await old.save({
      ...options,
      fields: [...this.foreignKeys],
      allowNull: this.foreignKeys,
      association: true,
    });
    return null;
  }

  private async tie(owner: Instance, given: unknown, key: Key, options: Options): Promise<Instance> {
    const row = isInstance(given)
      ? given
      : this.target.build(valuesFor(primaryKeyNames(this.target), key), {
          isNewRecord: false,
          raw: showsPlainArguments(this.target, false),
        });
    const tie = { ...this.scope, ...valuesFor(this.foreignKeys, keyOf(owner, this.sourceKeys)) };
    row.set(tie);
    // The row is not the owner's, whatever an instance from earlier still holds.
    const unwritten = Object.keys(tie).filter((name) => !isChanged(row, name));
    await rewriteIfStale(row, unwritten, () => unwritten.length > 0);
    return await row.save(options);
  }

  private async isKeyOf(row: Instance, key: Key, options: Options): Promise<boolean> {
    const names = primaryKeyNames(this.target);
    const stored = keyOf(row, names);
    if (tupleText(stored) === tupleText(key)) return true;
    if (key.some(isAbsent) || areWholeNumbers([stored, key])) return false;
    const where = [valuesFor(names, stored), valuesFor(names, key)];
    const find = { ...lookupOptions(options), where, attributes: names, hooks: false };
    return !!(await this.target.unscoped().findOne(find));
  }

  async create(owner: Instance, values?: Values, options?: Options): Promise<Instance> {
    checkRelatives(owner, undefined, options);
    return await createTarget(
      this,
      values,
      valuesFor(this.foreignKeys, keyOf(owner, this.sourceKeys)),
      options,
    );
  }
}
