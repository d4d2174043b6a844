import { definitionOf, type Instance, isInstance, type Values } from '../../definition';
import type { Association, Through } from '../../definition/association';
import { formerThroughValues } from '../../legacy/through-values';
import { isAbsent, tupleText } from '../../support/values';
import { inSteps, type Step } from '../atomic';
import { reachableTargets, refuseUnreachableTargets } from '../filters/linked-rows';
import { areWholeNumbers, equalKeys, type Keys } from '../keys/equal-keys';
import type { Options } from '../../views/operation-options';
import { lookupOptions } from './related-rows';
import { givenRows, type Key, keyOf, valuesFor, whereKeys } from '../keys/row-keys';
import { correctionsOf } from '../../loaded-dialect/engine';
import { givesPlainResults } from '../plain-results';

/** A row of a join table, by its target's key as that row spells it. */
interface Link {
  readonly key: Key;
  readonly deleted: boolean;
  readonly row: Values;
}

function keysOf(rows: ReadonlyMap<string, { key: Key }>): Keys {
  return new Map(Array.from(rows, ([text, { key }]) => [text, key]));
}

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
    const given = keysOf(wanted);
    await refuseUnreachableTargets(association, [...given.values()], options);
    const compared = only ? [] : this.comparedNames([...wanted.values()].map(({ row }) => row));
    const all = await this.stored(only ? undefined : [...given.values()], compared);
    const kept = only ? await this.among(all, given) : all;
    const stored = await this.linksOf(given, kept);
    const { deletedAt } = definitionOf(model).managed;
    const steps: Step[] = [];

    const dropped = [...all]
      .filter(([text, { deleted }]) => !kept.has(text) && !deleted)
      .map(([, { key }]) => key);
    const obsolete = await reachableTargets(association, dropped, options);
    if (obsolete.length > 0) steps.push((settled) => this.unlink(obsolete, settled));

    const unlinked = await this.eachOnce(new Map([...given].filter(([text]) => !stored.has(text))));
    const missing = unlinked.map(([text, key]) => this.newRow(key, wanted.get(text)!.row));
    if (missing.length > 0)
      steps.push((settled) => model.bulkCreate(missing, { validate: true, ...settled }));

    const updates: Step[] = [];
    for (const [text, { key, row }] of wanted) {
      const revived = stored.get(text)?.deleted && deletedAt ? { [deletedAt]: null } : undefined;
      const values = { ...this.ownValues(row), ...revived };
      const link = stored.get(text);
      if (
        !link ||
        Object.keys(values).every((name) => compared.includes(name) && link.row[name] === values[name])
      )
        continue;
      const where = { ...this.fixed, ...valuesFor(association.otherKeys, key) };
      updates.push((settled) => model.unscoped().update(values, { ...settled, where, paranoid: false }));
    }
    const updatesFirst = only && !givesPlainResults(model.sequelize);
    return await inSteps(model, options, updatesFirst ? [...updates, ...steps] : [...steps, ...updates]);
  }

  /** Unlinks some targets, and resolves with the number of links that it removed. */
  async remove(keys: readonly Key[]): Promise<number> {
    const { association, options } = this;
    return await this.unlink(await reachableTargets(association, keys, options), options);
  }

  private unlink(keys: readonly Key[], options: Options): Promise<number> {
    return this.through.model.unscoped().destroy({ ...options, where: this.whereTargets(keys) });
  }

  /** The values of a new row for a target. */
  newRow(key: Key, target: unknown): Values {
    return { ...this.ownValues(target), ...valuesFor(this.association.otherKeys, key), ...this.fixed };
  }

  /** Sequelize 6 neither writes nor counts a link that is added again with the values that it holds. */
  private comparedNames(targets: readonly unknown[]): string[] {
    const { model } = this.through;
    if (correctionsOf(model.sequelize).isOn('plainResults')) return [];
    const { attributes } = definitionOf(model);
    const names = new Set(targets.flatMap((target) => Object.keys(this.ownValues(target))));
    return [...names].filter((name) => attributes.get(name)?.virtual === false);
  }

  /** The links that are to one of some targets. */
  private async among(links: Map<string, Link>, targets: Keys): Promise<Map<string, Link>> {
    const others = [...links].filter(([text]) => !targets.has(text)).map(([, { key }]) => key);
    const certain =
      others.length === 0 ||
      targets.size === 0 ||
      (areWholeNumbers(others) && areWholeNumbers(targets.values()));
    return certain
      ? new Map([...links].filter(([text]) => targets.has(text)))
      : await this.stored([...targets.values()]);
  }

  /** Each target's link, by the text of the key as it was given. One that is not deleted goes first. */
  private async linksOf(targets: Keys, links: Map<string, Link>): Promise<Map<string, Link>> {
    const columns = { model: this.through.model, names: this.association.otherKeys };
    const found = new Map<string, Link>();
    for (const [stored, texts] of await equalKeys(
      columns,
      keysOf(links),
      targets,
      lookupOptions(this.options),
    )) {
      for (const text of texts) if (found.get(text)?.deleted !== false) found.set(text, links.get(stored)!);
    }
    return found;
  }

  /** Of several spellings of one target's key, the first. */
  private async eachOnce(targets: Keys): Promise<[string, Key][]> {
    const { target: model, targetKeys: names } = this.association;
    const equals = await equalKeys({ model, names }, targets, targets, lookupOptions(this.options));
    const taken = new Set<string>();
    return [...targets].filter(([text]) => {
      if (taken.has(text)) return false;
      for (const same of equals.get(text)!) taken.add(same);
      return true;
    });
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
    compared: readonly string[] = [],
  ): Promise<Map<string, Link>> {
    const { model, unique } = this.through;
    const { otherKeys } = this.association;
    const { managed, primaryKey } = definitionOf(model);
    const holdsKey = unique !== false || primaryKey.some(({ name }) => otherKeys.includes(name));
    const corrections = correctionsOf(model.sequelize);
    const looks = corrections.isOn('restoredLinks') || (corrections.isWatched('restoredLinks') && !!keys);
    const deletedAt = holdsKey && looks ? managed.deletedAt : undefined;
    const rows = (await model.unscoped().findAll({
      ...lookupOptions(this.options),
      attributes: [...new Set([...otherKeys, ...(deletedAt ? [deletedAt] : []), ...compared])],
      where: keys ? this.whereTargets(keys) : this.fixed,
      paranoid: !deletedAt,
    })) as unknown as Values[];
    const entries = rows.map((row) => ({
      key: otherKeys.map((name) => row[name]),
      deleted: !!deletedAt && !isAbsent(row[deletedAt]),
      row,
    }));
    const restores = entries.some(({ deleted }) => deleted) && corrections.decide('restoredLinks');
    return new Map(
      entries.filter(({ deleted }) => restores || !deleted).map((entry) => [tupleText(entry.key), entry]),
    );
  }
}
