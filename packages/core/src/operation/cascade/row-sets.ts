// The rows that a cascade reaches, as conditions. Each set is named through the one above it, so nothing is read
// until the associations come round to a model again, which no subquery of a fixed depth could follow.

import { definitionOf, type ModelClass, sameModel, type Values } from '../../definition';
import { type Cascade, type CascadeEnd, cascadesFrom } from '../../definition/soft-cascades';
import { Op } from '../../language/operators';
import { engineOf } from '../../loaded-dialect/engine';
import { outerAttributes } from '../../resolve/composed/attribute-ref';
import { Exists, Subquery } from '../../resolve/composed/subquery';
import { addToContext } from '../../statement/call-context';
import { executionOptions } from '../../statement/hand-on';
import { equalDeep, tupleText } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { keyNamesFor } from '../keys/given-keys';
import { type Key, whereKeys } from '../keys/row-keys';
import { findAll } from '../read/find';
import { inBatches, KEYS_AT_ONCE } from '../write/read-back';

export interface RowSet {
  /** Without its scope. */
  readonly model: ModelClass;
  readonly where: unknown;
  /** Whether it has only those of the condition's rows that are not deleted. */
  readonly liveOnly: boolean;
  /** Present if the condition is just these primary keys. */
  readonly keys?: readonly Key[];
  /** The models that the condition reads, with its own. */
  readonly chain: readonly ModelClass[];
  /** What led to it. */
  readonly cascade?: Cascade;
}

export type Direction = 'delete' | 'restore';

/** Databases plan deeper subqueries badly. */
const LONGEST_CHAIN = 6;
const SINGLE_KEYS_AT_ONCE = 10_000;

export function deletedAtOf(model: ModelClass): string {
  return definitionOf(model).managed.deletedAt!;
}

/** A find that no scope and no hook has a say in. */
export async function findPlain(model: ModelClass, find: Options, options: Options): Promise<Values[]> {
  const own = {
    ...executionOptions(options),
    ...find,
    hooks: false,
    raw: true,
    useMaster: true,
    rejectOnEmpty: false,
  };
  return (await findAll(
    model,
    addToContext(own, { scopeApplied: true, ownRead: true, aimsWrite: true }),
  )) as Values[];
}

export function lockOn(model: ModelClass): unknown {
  return engineOf(model.sequelize).capabilities.rowLocks ? { level: 'NO KEY UPDATE', of: model } : undefined;
}

/** The primary keys of a find's rows, which stay locked. */
export async function lockedKeys(model: ModelClass, find: Options, options: Options): Promise<Key[]> {
  const names = keyNamesFor('softCascade', model);
  const rows = await findPlain(model, { ...find, attributes: names, lock: lockOn(model) }, options);
  return rows.map((row) => names.map((name) => row[name]));
}

export function setsOfKeys(model: ModelClass, keys: readonly Key[], cascade?: Cascade): RowSet[] {
  const names = keyNamesFor('softCascade', model);
  return inBatches(keys, names.length === 1 ? SINGLE_KEYS_AT_ONCE : KEYS_AT_ONCE).map((batch) => ({
    model,
    where: whereKeys(names, batch),
    liveOnly: false,
    keys: batch,
    chain: [model],
    cascade,
  }));
}

/** The model at the far end of a cascade. If both were declared in one schema, it follows the set into another. */
export function farModel({ model }: RowSet, near: CascadeEnd, far: CascadeEnd): ModelClass {
  const moved = model._schema !== near.model._schema && far.model._schema === near.model._schema;
  return (moved ? far.model.schema(model._schema!, model._schemaDelimiter) : far.model).unscoped();
}

function sameAsOuter(model: ModelClass, inner: readonly string[], outer: readonly string[]): Values {
  const row = outerAttributes(model) as Values;
  return Object.fromEntries(inner.map((name, at) => [name, row[outer[at]]]));
}

/** The conditions for the rows at the far end of a cascade that are tied to a set at its near end. */
export function tiedTo(set: RowSet, near: CascadeEnd, far: CascadeEnd): unknown[] {
  const scope = far.scope ?? {};
  const primary = definitionOf(set.model).primaryKey.map(({ name }) => name);
  if (set.keys && !near.scope && equalDeep(near.keys, primary)) return [whereKeys(far.keys, set.keys), scope];
  const rows = (more: Values, attributes?: string[]): Subquery =>
    new Subquery(set.model, {
      where: [set.where, near.scope ?? {}, more],
      paranoid: set.liveOnly,
      attributes,
    });
  // A list lets an index find the rows. Of a composite key it can hold only one part.
  const listed = { [far.keys[0]]: { [Op.in]: rows({}, [near.keys[0]]) } };
  if (far.keys.length === 1) return [listed, scope];
  return [listed, new Exists(rows(sameAsOuter(far.model, near.keys, far.keys))), scope];
}

/** Whether a child has the time of deletion that its parent has. */
function wentWithParent(parents: ModelClass, { parent, child }: Cascade): unknown {
  const alike = sameAsOuter(
    child.model,
    [...parent.keys, deletedAtOf(parents)],
    [...child.keys, deletedAtOf(child.model)],
  );
  return new Exists(new Subquery(parents, { where: alike, paranoid: false }));
}

/** Every set below some roots. Each comes after the one that it is named through, and so has to be written before it. */
export async function setsBelow(
  roots: readonly RowSet[],
  direction: Direction,
  options: Options,
): Promise<RowSet[]> {
  const liveOnly = direction === 'delete';
  const seen = new Set<string>();
  const isFirstVisit = (model: ModelClass, key: Key): boolean => {
    const { size } = seen;
    return seen.add(`${model.name}\0${tupleText(key)}`).size > size;
  };
  for (const { model, keys = [] } of roots) for (const key of keys) isFirstVisit(model, key);

  const sets = [...roots];
  for (const set of sets) {
    for (const cascade of cascadesFrom(set.model)) {
      const model = farModel(set, cascade.parent, cascade.child);
      const where = tiedTo(set, cascade.parent, cascade.child);
      if (!liveOnly) where.push(wentWithParent(set.model, cascade));
      if (set.chain.length < LONGEST_CHAIN && !set.chain.some((each) => sameModel(each, model))) {
        sets.push({ model, where, liveOnly, chain: [...set.chain, model], cascade });
        continue;
      }
      const keys = await lockedKeys(model, { where, paranoid: liveOnly }, options);
      sets.push(
        ...setsOfKeys(
          model,
          keys.filter((key) => isFirstVisit(model, key)),
          cascade,
        ),
      );
    }
  }
  return sets.slice(roots.length);
}
