import { definitionOf, type Instance, isInstance, type Values } from '../definition';
import type { Association, Through } from '../definition/association';
import { formerThroughValues } from '../legacy/through-values';
import { isAbsent, tupleText } from '../support/values';
import { inSteps, type Step } from './atomic';
import type { Options } from './options';
import { lookupOptions } from './related-rows';
import { givenRows, type Key, keyOf, valuesFor, whereKeys } from './row-keys';

/** One owner's rows in a join table. */
export class JoinRows {
  /** What each of these rows holds. */
  private readonly fixed: Values;

  constructor(
    private readonly association: Association,
    private readonly through: Through,
    owner: Instance,
    private readonly options: Options,
  ) {
    this.fixed = {
      ...valuesFor(association.foreignKeys, keyOf(owner, association.sourceKeys)),
      ...this.through.scope,
    };
  }

  /** Links the targets that are not linked, and updates the others' rows. With `only`, unlinks all the rest. */
  async link(targets: unknown, only: boolean): Promise<unknown[]> {
    const { association, options } = this;
    const { model } = this.through;
    const wanted = givenRows(targets, association.targetKeys);
    const stored = await this.stored(only ? undefined : [...wanted.values()].map(({ key }) => key));
    const { deletedAt } = definitionOf(model).managed;
    const steps: Step[] = [];

    const obsolete = [...stored]
      .filter(([text, { deleted }]) => !wanted.has(text) && !deleted)
      .map(([, { key }]) => key);
    if (only && obsolete.length > 0) steps.push((settled) => this.unlink(obsolete, settled));

    const missing = [...wanted]
      .filter(([text]) => !stored.has(text))
      .map(([, { key, row }]) => this.newRow(key, row));
    if (missing.length > 0)
      steps.push((settled) => model.bulkCreate(missing, { validate: true, ...settled }));

    for (const [text, { key, row }] of wanted) {
      const revived = stored.get(text)?.deleted && deletedAt ? { [deletedAt]: null } : undefined;
      const values = { ...this.ownValues(row), ...revived };
      if (!stored.has(text) || Object.keys(values).length === 0) continue;
      const where = { ...this.fixed, ...valuesFor(association.otherKeys, key) };
      steps.push((settled) => model.unscoped().update(values, { ...settled, where, paranoid: false }));
    }
    return await inSteps(model, options, steps);
  }

  unlink(keys: readonly Key[], options = this.options): Promise<number> {
    return this.through.model.unscoped().destroy({ ...options, where: this.whereTargets(keys) });
  }

  /** The values of a new row for a target. */
  newRow(key: Key, target: unknown): Values {
    return { ...this.ownValues(target), ...valuesFor(this.association.otherKeys, key), ...this.fixed };
  }

  private whereTargets(keys: readonly Key[]): Values {
    const targets = whereKeys(this.association.otherKeys, keys);
    return { ...this.fixed, ...targets };
  }

  /** The option `through`, under what the target carries by the join table's name. A loaded row there is no request. */
  private ownValues(target: unknown): Values {
    const carried =
      typeof target === 'object' && target !== null ? (target as Values)[this.through.model.name] : undefined;
    return {
      ...((this.options.through as Values) ??
        formerThroughValues(definitionOf(this.through.model), this.options)),
      ...(isInstance(carried) ? undefined : (carried as Values)),
    };
  }

  /** A deleted row of a paranoid join table still holds its unique key, so it is brought back instead of repeated. */
  private async stored(
    keys: readonly Key[] | undefined,
  ): Promise<Map<string, { key: Key; deleted: boolean }>> {
    const { model, unique } = this.through;
    const { otherKeys } = this.association;
    const { managed, primaryKey } = definitionOf(model);
    const holdsKey = unique !== false || primaryKey.some(({ name }) => otherKeys.includes(name));
    const deletedAt = holdsKey ? managed.deletedAt : undefined;
    const rows = (await model.unscoped().findAll({
      ...lookupOptions(this.options),
      attributes: deletedAt ? [...otherKeys, deletedAt] : otherKeys,
      where: keys ? this.whereTargets(keys) : this.fixed,
      paranoid: !deletedAt,
    })) as unknown as Values[];
    const entries = rows.map((row) => ({
      key: otherKeys.map((name) => row[name]),
      deleted: !!deletedAt && !isAbsent(row[deletedAt]),
    }));
    return new Map(entries.map((entry) => [tupleText(entry.key), entry]));
  }
}
