// Which finds of one shape can share a statement, and that statement. Each must get the rows that it would get alone,
// in the same order, so whatever is not known to be safe is left out.

import type { Association } from '../definition/association';
import type { Engine } from '../loaded-dialect/engine';
import type { FindRequest, IncludeRequest, ParentRequest, TableRequest } from '../resolve/find/request';
import { allOf, conjunctsOf } from '../tree/build';
import type { Column, Comparison, Expression, Slot } from '../tree/expressions';
import { someExpression } from '../tree/inspect';
import { type FindPlan, PARENT_KEYS, planFind } from './find-plan';
import { searchesIndex } from './indexes';

/** One statement for the finds that differ only in a key. Their keys are bound at `PARENT_KEYS`. */
export interface LookupPlan {
  readonly plan: FindPlan;
  readonly column: Column;
  /** Where a find has its key among its values. A hook's `where` may repeat it. */
  readonly slots: readonly number[];
  /** Whether each key has one row at most, so that none costs more than another. */
  readonly unique: boolean;
  /** Whether the statement repeats a limited subquery for each key. */
  readonly limitsEachKey: boolean;
  /**
   * Whether a key may have several rows that no `order` sorts. A database that reads the whole table for many keys, and
   * an index for one, may then give them in another order.
   */
  readonly unordered: boolean;
  /** How many of its key's rows a find takes, where the statement does not see to that. */
  readonly takes?: number;
  /** A result of this many rows has been cut short. */
  readonly mostRows?: number;
}

/** Bounds what is read for `hasOne` getters, in case their table has far more than one row for each key. */
const MOST_ROWS_FOR_FIRSTS = 2000;

/** What depends on one row alone. A function or a literal may fold rows, or have an effect each time that it is run. */
const PLAIN = new Set<Expression['kind']>([
  ...(['slot', 'column', 'integer', 'jsonPath', 'comparison', 'textSearch', 'is', 'between'] as const),
  ...(['inValues', 'in', 'inTuples', 'and', 'or', 'not', 'truth'] as const),
]);

type KeyCondition = Comparison & { readonly left: Column; readonly right: Slot };

/** `association` is present for a getter. Any other find has to fix a unique key. */
export function planLookup(
  engine: Engine,
  request: FindRequest,
  association: Association | undefined,
): LookupPlan | undefined {
  if (!isPlainFind(request)) return undefined;
  const { root, page } = request;
  const limit = page?.limit?.kind === 'integer' ? page.limit.value : undefined;
  if (page && (!limit || page.offset || (request.formerPaging && root.includes?.length))) return undefined;
  const owners = association && ownerConditions(root, association);
  const unique = root.through ? undefined : uniqueKeyConditions(root, owners);
  if (unique) return planned(engine, request, unique, { unique: true, takes: limit });
  if (!owners?.length) return undefined;
  if (hasTotalOrder(request)) {
    if (page && !engine.capabilities.subqueryForEachKey) return undefined;
    return planned(engine, request, owners, { limitsEachKey: !!page });
  }
  if (!comesInTableOrder(request, owners) || (page && limit !== 1)) return undefined;
  const first = page && { takes: 1, mostRows: MOST_ROWS_FOR_FIRSTS };
  return planned(engine, request, owners, { unordered: true, ...first });
}

function planned(
  engine: Engine,
  request: FindRequest,
  keys: readonly KeyCondition[],
  { unique = false, limitsEachKey = false, unordered = false, takes, mostRows }: Partial<LookupPlan>,
): LookupPlan | undefined {
  const { root } = request;
  const [{ left: column }] = keys;
  if (keys.some(({ right }) => right.inline)) return undefined;
  const values: Slot = { kind: 'slot', index: PARENT_KEYS, type: column.type };
  const condition: Expression = { kind: 'inValues', operand: column, values, negated: false };
  const others = conjunctsOf(root.where).filter((each) => !keys.includes(each as KeyCondition));
  const plan = planFind(engine, {
    ...request,
    root: { ...root, where: allOf([condition, ...others]) },
    page: limitsEachKey ? request.page : undefined,
    formerPaging: undefined,
    partition: {
      target: root.target,
      columns: [column],
      condition,
      constrained: false,
      outgrowsUnion: false,
      replacesFinds: true,
      mostRows: mostRows === undefined ? undefined : { kind: 'integer', value: mostRows },
    },
  });
  if (plan.cutsPage || plan.branches.length > 0) return undefined;
  return {
    plan,
    column,
    slots: keys.map(({ right }) => right.index),
    unique,
    limitsEachKey,
    unordered,
    takes,
    mostRows,
  };
}

function isPlain(expression: Expression | undefined): boolean {
  return !expression || !someExpression(expression, ({ kind }) => !PLAIN.has(kind));
}

function isPlainFind(request: FindRequest): boolean {
  const { root, order = [], group, having, distinctOn, partition, lock, tableHint, fold, ownRead } = request;
  if ([group, having, distinctOn, partition, lock, tableHint, fold, ownRead, root.joins].some(Boolean))
    return false;
  return isPlainTable(root) && order.every(({ expression }) => expression.kind === 'column');
}

function isPlainTable({ query, where, outputs = [], through, includes = [] }: ParentRequest): boolean {
  return (
    !query &&
    isPlain(where) &&
    outputs.every(({ expression }) => expression.kind === 'column') &&
    (!through || isPlainTable(through)) &&
    includes.every((include) => joinsOneRow(include) && isPlain(include.always) && isPlainTable(include))
  );
}

/** Where an include can match several rows, their order is that of the join, which other keys could change. */
function joinsOneRow({ association, definition, on, or, right, filterOnly }: IncludeRequest): boolean {
  if (association.isMultiAssociation || on || or || right || filterOnly) return false;
  const fields = association.targetKeys.map((name) => definition.find(name)?.field);
  return definition.candidateKeys.some((key) => key.every((field) => fields.includes(field)));
}

/** The parts of the root's condition that give a column of some table one value. */
function conditionsOn(root: ParentRequest, { alias }: TableRequest, field?: string): KeyCondition[] {
  return conjunctsOf(root.where).filter(
    (each): each is KeyCondition =>
      each.kind === 'comparison' &&
      each.operator === 'eq' &&
      !each.quantifier &&
      !each.nullSafe &&
      each.right.kind === 'slot' &&
      each.left.kind === 'column' &&
      each.left.table === alias &&
      each.left.name === field,
  );
}

/** Of a key of several columns only the last may differ, since the first are mostly a tenant's or a parent's. */
function uniqueKeyConditions(
  root: ParentRequest,
  owners: KeyCondition[] | undefined,
): KeyCondition[] | undefined {
  const isFixed = (field: string): boolean => conditionsOn(root, root, field).length > 0;
  const key = root.definition.candidateKeys.find((fields) => fields.every(isFixed));
  if (!key) return undefined;
  return owners?.length ? owners : conditionsOn(root, root, key.at(-1));
}

function ownerConditions(root: ParentRequest, { foreignKeys, targetKeys }: Association): KeyCondition[] {
  const table = root.through ?? root;
  const name = (root.through ? foreignKeys : targetKeys).at(-1)!;
  return conditionsOn(root, table, table.definition.find(name)?.field);
}

/** Whether no two rows can tie. A join table without a unique key could give one row twice. */
function hasTotalOrder({ root, order = [] }: FindRequest): boolean {
  const isSorted = ({ field }: { field: string }): boolean =>
    order.some(
      ({ expression }) =>
        expression.kind === 'column' && expression.table === root.alias && expression.name === field,
    );
  const { primaryKey } = root.definition;
  return primaryKey.length > 0 && primaryKey.every(isSorted) && (!root.through || linksOnce(root.through));
}

function linksOnce({ definition, association }: NonNullable<ParentRequest['through']>): boolean {
  const names = [...(association?.foreignKeys ?? []), ...(association?.otherKeys ?? [])];
  const fields = names.map((name) => definition.find(name)?.field);
  return definition.candidateKeys.some((key) => key.every((field) => fields.includes(field)));
}

/**
 * Whether the rows of a find without an order come as the table holds them, whichever way the database reads it. They
 * may not through a join, or through an index that has another column.
 */
function comesInTableOrder({ root, order }: FindRequest, keys: readonly KeyCondition[]): boolean {
  const { definition, through, includes } = root;
  if (order?.length || through || includes?.length) return false;
  const indexes = [
    ...definition.candidateKeys,
    ...definition.indexes.map((index) => definition.indexedColumns(index)),
  ];
  const others = conjunctsOf(root.where).filter((each) => !keys.includes(each as KeyCondition));
  return (
    !indexes.some((fields) => fields.length > 1 && fields.includes(keys[0].left.name)) &&
    !searchesIndex(root, allOf(others))
  );
}
