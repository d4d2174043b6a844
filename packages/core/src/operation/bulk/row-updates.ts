// Updates that give each row values of its own, by joining the table to a list of rows.

import type { Values } from '../../definition';
import { bothConditions, enclosed, isNoCondition } from '../../definition/scopes';
import { SequelizeMethod } from '../../language/builders';
import { Op } from '../../language/operators';
import { cell, type WrittenColumn } from '../../resolve/cells';
import type { Environment } from '../../resolve/environment';
import { keyText } from '../../support/values';
import { allOf, equal, ONE } from '../../tree/build';
import type { Column, Expression } from '../../tree/expressions';
import type { Assignment, JoinedColumn } from '../../tree/statements';
import type { Options } from '../../views/operation-options';
import { allOrNothing, inSteps } from '../atomic';
import { looseValue } from '../write/loose-values';
import { inBatches } from '../write/read-back';
import type { Aim, ListedRows, TableWriter, Written } from '../write/table-writer';

/** What one row is to take. */
export interface RowUpdate {
  /** The values by which it is found: its primary key, and perhaps its version. */
  readonly match: Values;
  readonly values: Values;
}

export interface Updated {
  readonly affectedRows: number;
  /** Whether every row is known to have been found. */
  readonly complete: boolean;
}

const ALIAS = 'rowan_rows';
const NULL: Expression = { kind: 'keyword', word: 'null' };
const ZERO: Expression = { kind: 'integer', value: 0 };

/** Kept back for the statement's condition. */
const SPARE_PARAMETERS = 50;

/** Writes the rows in as few statements as the database allows, and several in one transaction. */
export async function updateRows(
  writer: TableWriter,
  updates: readonly RowUpdate[],
  aim: Aim,
  options: Options,
): Promise<Updated> {
  const filters = writer.filters(options);
  if (filters) for (const { values } of updates) filters.checkChanges(values);
  // A method of the query interface that the application has replaced can be told of only one set of values.
  const joins = writer.engine.capabilities.updateFromRows && !writer.wrappedModel('bulkUpdate');
  // Two calls that take their rows in one order do not deadlock.
  const sorted = updates.toSorted(byMatch);
  const batches = joins
    ? groupsOf(sorted).flatMap((group) => batchesOf(writer, group))
    : inBatches(sorted, 1);
  const steps = batches.map((batch) => (settled: Options) => updateBatch(writer, batch, aim, settled));
  const results = await inSteps(writer, { ...options, returning: false }, steps, allOrNothing);
  const affectedRows = results.reduce((sum, written) => sum + written.affectedRows, 0);
  return { affectedRows, complete: affectedRows >= updates.length };
}

function byMatch({ match: left }: RowUpdate, { match: right }: RowUpdate): number {
  for (const name in left) {
    const [first, second] = [left[name], right[name]];
    if (first === second) continue;
    if (typeof first === 'number' && typeof second === 'number') return first - second;
    return keyText(first) < keyText(second) ? -1 : 1;
  }
  return 0;
}

/** An expression may read the table, which a list of rows cannot. So a statement's rows share their expressions. */
function groupsOf(updates: readonly RowUpdate[]): RowUpdate[][] {
  const numbers = new Map<unknown, number>();
  const groups = new Map<string, RowUpdate[]>();
  for (const update of updates) {
    const traits = Object.keys(update.match);
    for (const [name, value] of Object.entries(update.values)) {
      if (!(value instanceof SequelizeMethod)) continue;
      if (!numbers.has(value)) numbers.set(value, numbers.size);
      traits.push(`${numbers.get(value)} ${name}`);
    }
    const text = traits.sort().join('\0');
    const group = groups.get(text);
    if (group) group.push(update);
    else groups.set(text, [update]);
  }
  return [...groups.values()];
}

function namesIn(updates: readonly RowUpdate[]): string[] {
  const names = new Set<string>();
  for (const { values } of updates) for (const name in values) names.add(name);
  return [...names];
}

/** The values that every row takes alike, and the names of the others. */
function sharedAndOwn(updates: readonly RowUpdate[]): { shared: Values; own: string[] } {
  const [{ values: first }] = updates;
  const names = namesIn(updates);
  const own = names.filter((name) => updates.some(({ values }) => !Object.is(values[name], first[name])));
  const shared = names.filter((name) => !own.includes(name)).map((name) => [name, first[name]]);
  return { shared: Object.fromEntries(shared) as Values, own };
}

function batchesOf({ engine }: TableWriter, group: readonly RowUpdate[]): RowUpdate[][] {
  const { maxParameters, maxJoinedRows = Infinity } = engine.capabilities;
  const { shared, own } = sharedAndOwn(group);
  const room = maxParameters - SPARE_PARAMETERS - Object.keys(shared).length;
  const width = Object.keys(group[0].match).length + own.length;
  return inBatches(group, Math.max(1, Math.min(maxJoinedRows, Math.floor(room / width))));
}

function updateBatch(
  writer: TableWriter,
  batch: readonly RowUpdate[],
  aim: Aim,
  options: Options,
): Promise<Written> {
  const [{ match, values }] = batch;
  if (batch.length === 1)
    return writer.update(values, { ...aim, where: bothConditions(match, aim.where) }, options);
  const { shared, own } = sharedAndOwn(batch);
  const listed = (env: Environment): ListedRows => listedRows(writer, env, batch, own);
  // Enclosed, an `OR` in a literal cannot reach beyond the listed keys.
  const where = isNoCondition(aim.where) ? undefined : { [Op.and]: [enclosed(aim.where)] };
  return writer.updateListed(shared, listed, { ...aim, where }, options);
}

function listedRows(
  writer: TableWriter,
  env: Environment,
  batch: readonly RowUpdate[],
  own: readonly string[],
): ListedRows {
  const columns: JoinedColumn[] = [];
  const rows = batch.map((): Expression[] => []);
  const list = (
    role: JoinedColumn['role'],
    target: WrittenColumn,
    cellOf: (update: RowUpdate) => Expression,
  ): Column => {
    const name = `rowan_${columns.length}`;
    columns.push({ name, role, target });
    batch.forEach((update, at) => rows[at].push(cellOf(update)));
    return { kind: 'column', table: ALIAS, name };
  };
  const stored = ({ name, type }: WrittenColumn): Column => ({ kind: 'column', name, type });

  const matches = Object.keys(batch[0].match).map((name) => {
    const column = writer.column(name);
    return equal(
      stored(column),
      list('key', column, ({ match }) => env.bindings.slot(match[name], column.type)),
    );
  });
  const set = own.map((name): Assignment => {
    const column = writer.column(name);
    const gives = ({ values }: RowUpdate): boolean => values[name] !== undefined;
    const value = list('value', column, (update) =>
      gives(update) ? cell(env, column, looseValue(writer.engine, column, update.values[name])) : NULL,
    );
    if (batch.every(gives)) return { column, value };
    const when = equal(
      list('flag', column, (update) => (gives(update) ? ONE : ZERO)),
      ONE,
    );
    return { column, value: { kind: 'case', branches: [{ when, value }], otherwise: stored(column) } };
  });
  return { rows: { alias: ALIAS, columns, rows }, set, match: allOf(matches) };
}
