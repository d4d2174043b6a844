// The rows of a `belongsToMany`, and those of its join table.

import { definitionOf, type Instance, type Values } from '../../definition';
import type { Through } from '../../definition/association';
import { bothConditions } from '../../definition/scopes';
import { isSoftDeleted } from '../../instance/identity';
import { setDataValue } from '../../instance/set-values';
import { withLifted } from '../../support/lifted-filters';
import { rowsByKey } from '../bulk/rows-by-key';
import { createTogether, updateTogether } from '../bulk/save-together';
import { liveValue } from '../cascade/soft-cascade';
import { unsharedFilters } from '../filters/linked-rows';
import { type Key, keyOf, valuesFor } from '../keys/row-keys';
import type { Branch } from './branches';
import { type GraphRow, rowsUnder } from './graph-rows';
import { ownerKey, storedOwnerKeys } from './owned-rows';
import { changeBelow, givenTwice, setDecided, setDiffering, writable } from './row-changes';
import { linkable, saveShared } from './shared-rows';
import { destroyRows, type GraphSave, groupedByKey, lockedAgain } from './stored-rows';

export async function saveLinked(save: GraphSave, rows: readonly GraphRow[], branch: Branch): Promise<void> {
  const { owners, given } = rowsUnder(rows, branch);
  if (owners.length === 0) return;
  await saveShared(save, branch, given);
  await new Links(save, branch, branch.association.through!).save(owners, given);
}

/** A link that the graph no longer has. */
interface Dropped {
  readonly owner: GraphRow;
  readonly link: Instance;
}

class Links {
  private readonly created: Instance[] = [];
  private readonly changed: Instance[] = [];

  constructor(
    private readonly graph: GraphSave,
    private readonly branch: Branch,
    private readonly through: Through,
  ) {}

  async save(owners: readonly GraphRow[], given: readonly GraphRow[]): Promise<void> {
    const { branch, through } = this;
    const { options } = this.graph;
    const { foreignKeys, otherKeys } = branch.association;
    const model = through.model.unscoped();
    const ownerKeys = storedOwnerKeys(owners, branch);
    const lookup = { where: bothConditions(through.scope, branch.through.where), paranoid: false };
    const links = await lockedAgain(
      model,
      await rowsByKey(model, foreignKeys, ownerKeys, lookup, options),
      lookup,
      options,
    );
    const linksOf = await groupedByKey(model, foreignKeys, links, ownerKeys, options);
    const targets = new Map(given.map((row) => [row.instance, this.targetKey(row)]));
    const linksTo = await groupedByKey(model, otherKeys, links, [...targets.values()], options);
    const targetOf = new Map(
      [...targets].flatMap(([target, key]) => linksTo(key).map((link) => [link, target] as const)),
    );

    const dropped = owners.flatMap((owner) => this.relink(owner, linksOf(ownerKey(owner, branch)), targetOf));
    const unlinked = await this.drop(dropped);
    await updateTogether(model, this.changed, options);
    await createTogether(model, this.created, options);
    if (branch.destroysOrphans) await this.destroyOrphans(unlinked);
  }

  private targetKey({ instance }: GraphRow): Key {
    return keyOf(instance, this.branch.association.targetKeys);
  }

  /** Gives each of an owner's rows a link, and gives back the links that are left over. */
  private relink(
    owner: GraphRow,
    links: readonly Instance[],
    targetOf: ReadonlyMap<Instance, Instance>,
  ): Dropped[] {
    const isPaired = (link: Instance): boolean => !this.isDeleted(link) || this.holdsKey();
    // Of several links to one target, a live one is kept.
    const sorted = links
      .filter(isPaired)
      .sort((left, right) => Number(this.isDeleted(right)) - Number(this.isDeleted(left)));
    const stored = new Map(sorted.map((link) => [targetOf.get(link), link]));
    const wanted = new Map<Instance | undefined, GraphRow>();
    for (const row of owner.nested.get(this.branch)!) {
      const earlier = wanted.get(row.instance);
      if (earlier) throw givenTwice(earlier, row, 'A list links a row once.');
      wanted.set(row.instance, row);
      row.link = this.linkFor(owner, row, stored.get(row.instance));
    }
    return links
      .filter((link) => !this.isDeleted(link) && !wanted.has(targetOf.get(link)))
      .map((link) => ({ owner, link }));
  }

  private isDeleted(link: Instance): boolean {
    return !!definitionOf(this.through.model).managed.deletedAt && isSoftDeleted(link);
  }

  /** Whether a deleted link still holds a unique key, and so has to be brought back instead of repeated. */
  private holdsKey(): boolean {
    const { otherKeys } = this.branch.association;
    return (
      this.through.unique !== false ||
      definitionOf(this.through.model).primaryKey.some(({ name }) => otherKeys.includes(name))
    );
  }

  private linkFor(owner: GraphRow, row: GraphRow, stored: Instance | undefined): Instance {
    const { branch } = this;
    const { model, scope } = this.through;
    const { foreignKeys, otherKeys } = branch.association;
    const values = writable(model, row.joinValues, branch.through.fields);
    const ties: Values = {
      ...scope,
      ...valuesFor(foreignKeys, ownerKey(owner, branch)),
      ...valuesFor(otherKeys, this.targetKey(row)),
    };
    if (!stored) {
      changeBelow(owner);
      const link = model.build(values);
      setDecided(link, ties);
      this.created.push(link);
      return link;
    }
    if (this.isDeleted(stored))
      setDataValue(stored, definitionOf(model).managed.deletedAt!, liveValue(model));
    if (setDiffering(stored, values, ties)) {
      changeBelow(owner);
      this.changed.push(stored);
    }
    return stored;
  }

  /** A find does not show a link to a row that is out of sight, so its absence asks for nothing. Gives the rows that lost a link. */
  private async drop(dropped: readonly Dropped[]): Promise<Instance[]> {
    const { branch, through } = this;
    const { options } = this.graph;
    const { otherKeys, targetKeys } = branch.association;
    const keys = dropped.map(({ link }) => keyOf(link, otherKeys));
    const targets = await rowsByKey(branch.model, targetKeys, keys, linkable(branch), options);
    const withKey = await groupedByKey(branch.model, targetKeys, targets, keys, options);
    const seen = dropped.filter((_each, at) => withKey(keys[at]).length > 0);
    for (const { owner } of seen) changeBelow(owner);
    await destroyRows(
      through.model,
      seen.map(({ link }) => link),
      options,
    );
    return targets;
  }

  /** A row that another owner still links is no orphan, even if a filter hides that link. */
  private async destroyOrphans(unlinked: readonly Instance[]): Promise<void> {
    const { options } = this.graph;
    const { model, association } = this.branch;
    const joinModel = this.through.model.unscoped();
    const targets = await lockedAgain(model, unlinked, linkable(this.branch), options);
    const keys = targets.map((target) => keyOf(target, association.targetKeys));
    const everyLink = withLifted(options, unsharedFilters(joinModel, [model], options));
    const links = await rowsByKey(joinModel, association.otherKeys, keys, { attributes: [] }, everyLink);
    const linksTo = await groupedByKey(joinModel, association.otherKeys, links, keys, options);
    await destroyRows(
      model,
      targets.filter((_target, at) => linksTo(keys[at]).length === 0),
      options,
    );
  }
}
