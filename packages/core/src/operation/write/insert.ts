import { QueryTypes } from '../../constants';
import { isIntegerType } from '../../data-types/families';
import type { Instance, Values } from '../../definition';
import { UnsupportedFeatureError } from '../../errors';
import { columnArrays } from '../../resolve/column-arrays';
import type { Environment } from '../../resolve/environment';
import { resolveWhere } from '../../resolve/where';
import { cell, type WrittenColumn } from '../../resolve/cells';
import type { Returned } from '../../resolve/write-request';
import { keyText } from '../../support/values';
import type { Expression } from '../../tree/expressions';
import type { Insert, OnConflict } from '../../tree/statements';
import { allOrNothing, inSteps } from '../atomic';
import type { Options } from '../../views/operation-options';
import { conflictGuard, explainFailedGuard } from '../filters/conflict-guard';
import { copyRows, mayCopy } from './copy-rows';
import { canShare, inGivenOrder, pairedByKey, pairingKey } from './returned-order';
import type { TableWriter, Written } from './table-writer';
import { computedClause, type ComputedUpdate } from './conflict-updates';
import { looseRows } from './loose-values';
import { wrappedInsert } from './wrapped-writes';

/** What to do with a row that breaks a unique key. */
export interface Conflict {
  /** Columns. Empty means any key. */
  readonly target: readonly string[];
  /** The attributes to take from the new row. With none, and no `values`, the stored row is left alone. */
  readonly take: readonly string[];
  /** Values to set instead. */
  readonly values?: Values;
  /** Present if the application has given `values`, or a condition, that may name the stored row and the new one. */
  readonly computed?: ComputedUpdate;
  readonly where?: unknown;
}

export interface Insertion {
  /** The attributes to write. A row may leave any of them undefined. */
  readonly names: readonly string[];
  readonly returned?: Returned;
  readonly conflict?: Conflict;
  readonly instance?: Instance;
}

export interface Inserted extends Omit<Written, 'rows'> {
  /** For each row that was given, what the database made of it, where that is certain. */
  readonly stored: (Values | undefined)[];
}

const DEFAULT: Expression = { kind: 'keyword', word: 'default' };
const NULL: Expression = { kind: 'keyword', word: 'null' };

/** Inserts any number of rows, in one statement or else in one transaction or atomic batch. */
export function insert(
  writer: TableWriter,
  rows: readonly Values[],
  insertion: Insertion,
  options: Options,
): Promise<Inserted> {
  const { instance } = insertion;
  const method = !instance ? 'bulkInsert' : options.instance === instance ? 'upsert' : 'insert';
  const model = writer.wrappedModel(method);
  if (!model) return insertAll(writer, rows, insertion, options);
  return wrappedInsert(model, method, [rows, insertion], options, (...args) => insertAll(writer, ...args));
}

function insertAll(
  writer: TableWriter,
  rows: readonly Values[],
  insertion: Insertion,
  options: Options,
): Promise<Inserted> {
  const filters = writer.filters(options);
  if (!filters) return insertInBatches(writer, rows, insertion, options);
  const { names, conflict } = insertion;
  const admitted = rows.map((row) => filters.admit(row, names));
  if (conflict && conflict.take.length + Object.keys(conflict.values ?? {}).length > 0) {
    for (const row of admitted) {
      const taken = Object.fromEntries(conflict.take.map((name) => [name, row[name]]));
      filters.checkChanges({ ...taken, ...conflict.values });
    }
  }
  return insertInBatches(
    writer,
    admitted,
    { ...insertion, names: filters.withStamped(names) },
    options,
  ).catch((error: unknown) => explainFailedGuard(writer.definition!.name, error));
}

function insertInBatches(
  writer: TableWriter,
  rows: readonly Values[],
  insertion: Insertion,
  options: Options,
): Promise<Inserted> {
  const batches = rows.length === 1 ? undefined : batchesOf(writer, rows, insertion);
  if (!batches || batches.length === 1) return insertBatch(writer, rows, insertion, options);
  const steps = batches.map((batch) => (atomic: Options) => insertBatch(writer, batch, insertion, atomic));
  return inSteps(writer, options, steps, allOrNothing).then((results) => ({
    stored: results.flatMap(({ stored }) => stored),
    insertIds: results.flatMap(({ insertIds }) => insertIds ?? []),
    lastId: results.at(-1)?.lastId,
    affectedRows: results.reduce((sum, result) => sum + result.affectedRows, 0),
  }));
}

/** A generated column that is given NULL is left to the database too. */
function isGiven(column: WrittenColumn, row: Values): boolean {
  const value = row[column.attribute];
  return value !== undefined && (value !== null || !column.autoIncrement);
}

function batchesOf(writer: TableWriter, rows: readonly Values[], insertion: Insertion): Values[][] {
  const { maxParameters, maxInsertRows, mixedIdentityInsert } = writer.engine.capabilities;
  const columns = givenColumns(writer, rows, insertion);
  // Some parameters are kept back for a conflict clause.
  const size =
    columns.length === 0
      ? 1
      : Math.max(1, Math.min(maxInsertRows, Math.floor((maxParameters - 20) / columns.length)));
  const identity = mixedIdentityInsert ? undefined : columns.find((column) => column.autoIncrement);
  const batches: Values[][] = [];
  for (const row of rows) {
    const last = batches[batches.length - 1];
    const fits =
      last &&
      last.length < size &&
      canShare(writer, insertion, last[0], row) &&
      (!identity ||
        writer.generatesFor(row[identity.attribute]) === writer.generatesFor(last[0][identity.attribute]));
    if (fits) last.push(row);
    else batches.push([row]);
  }
  return batches;
}

async function insertBatch(
  writer: TableWriter,
  rows: readonly Values[],
  insertion: Insertion,
  options: Options,
): Promise<Inserted> {
  const { conflict, instance } = insertion;
  const columns = givenColumns(writer, rows, insertion);
  const values = looseRows(writer.engine, columns, rows);
  if (!conflict && !insertion.returned && mayCopy(writer, columns, values, options)) {
    const copied = await copyRows(writer, columns, values, options);
    if (copied !== undefined) return { stored: rows.map(() => undefined), affectedRows: copied };
  }
  const env = writer.environment(options);
  const statement = insertStatement(writer, env, values, columns, conflict);
  const updatesOnConflict = !!statement.onConflict?.update.length;
  const { key, maySkip, returned } = pairingOf(writer, rows, columns, insertion, statement);
  const type = instance && updatesOnConflict ? QueryTypes.UPSERT : QueryTypes.INSERT;
  const request = { statement, returned, definition: writer.definition };
  const written = await writer.run(env, request, type, options, instance);
  const { affectedRows, insertIds, lastId, created } = written;
  const stored =
    key && !maySkip
      ? pairedByKey(rows, written.rows, key)
      : storedRows(writer, rows, columns, key ? inGivenOrder(rows, written, key) : written, !!conflict);
  return { stored, affectedRows, insertIds, lastId, created };
}

/** The columns for which some row has a value. */
function givenColumns(writer: TableWriter, rows: readonly Values[], { names }: Insertion): WrittenColumn[] {
  return names
    .map((name) => writer.column(name))
    .filter((column) => rows.some((row) => isGiven(column, row)));
}

function insertStatement(
  writer: TableWriter,
  env: Environment,
  rows: readonly Values[],
  columns: readonly WrittenColumn[],
  conflict: Conflict | undefined,
): Insert {
  const missing = writer.engine.capabilities.defaultKeyword ? DEFAULT : NULL;
  const arrays = columnArrays(env, columns, rows);
  const cells = (arrays ? [] : rows).map((row) =>
    columns.map((column) => (isGiven(column, row) ? cell(env, column, row[column.attribute]) : missing)),
  );
  return {
    kind: 'insert',
    table: writer.table,
    columns,
    rows: cells,
    arrays,
    // A row of defaults has nothing to conflict on that it could name.
    onConflict: conflict && columns.length > 0 ? conflictClause(writer, env, conflict, columns) : undefined,
    identity: writer.definition?.autoIncrement?.field ?? columns.find((column) => column.autoIncrement)?.name,
    hasTrigger: writer.hasTrigger,
  };
}

/** How the rows that come back are paired with those that were given. */
interface Pairing {
  /** The columns that tell the rows apart, on a database that returns them in any order. */
  readonly key?: readonly WrittenColumn[];
  /** Whether the database may skip rows, which are then recognised by all of their values. */
  readonly maySkip: boolean;
  readonly returned: Returned | undefined;
}

function pairingOf(
  writer: TableWriter,
  rows: readonly Values[],
  columns: readonly WrittenColumn[],
  insertion: Insertion,
  { onConflict }: Insert,
): Pairing {
  const { returned } = insertion;
  if (rows.length < 2) return { maySkip: false, returned };
  const maySkip = !!returned && onConflict?.update.length === 0;
  const key = pairingKey(writer, insertion, rows[0]);
  const identifying = maySkip ? columns : key;
  return {
    key,
    maySkip,
    returned: identifying ? withColumns(writer, returned ?? [], identifying) : returned,
  };
}

function withColumns(
  { definition }: TableWriter,
  returned: Returned,
  columns: readonly WrittenColumn[],
): Returned {
  if (returned.includes('*')) return returned;
  return [...new Set([...returned, ...columns.map(({ name }) => definition?.byField.get(name) ?? name)])];
}

function conflictClause(
  writer: TableWriter,
  env: Environment,
  conflict: Conflict,
  columns: readonly WrittenColumn[],
): OnConflict {
  const { target, take, where } = conflict;
  const computed = computedClause(writer, env, conflict);
  const { capabilities, corrections, title } = writer.engine;
  const update = [
    ...take
      .map((name) => writer.column(name))
      .map((column) => ({ column, value: { kind: 'excluded', name: column.name } as const })),
    ...computed.update,
  ];
  if (update.length > 0 && !capabilities.upsert) throw new UnsupportedFeatureError('An upsert', title);
  if (update.length === 0 && !capabilities.ignoreDuplicates)
    throw new UnsupportedFeatureError('The option ignoreDuplicates', title);
  if (where && !capabilities.conflictWhere)
    throw new UnsupportedFeatureError('The option conflictWhere', title);
  const guard = update.length > 0 ? conflictGuard(env) : undefined;
  // The database must see that the predicate is that of an index, which it cannot through a parameter.
  env.bindings.inlineAll = true;
  const targetWhere = resolveWhere(env, where);
  const keys = [...(target.length > 0 ? [target] : []), ...(writer.definition?.candidateKeys ?? [])];
  const covered = keys.filter((key) => key.every((field) => columns.some(({ name }) => name === field)));
  return {
    target,
    targetWhere,
    uniqueKeys: [...new Map(covered.map((key) => [key.join('\0'), key])).values()],
    update,
    guard,
    updateWhere: update.length > 0 ? computed.updateWhere : undefined,
    lenient:
      update.length + target.length === 0 &&
      !!capabilities.lenientInserts &&
      !corrections.decide('strictIgnoreDuplicates'),
  };
}

function storedRows(
  writer: TableWriter,
  rows: readonly Values[],
  columns: readonly WrittenColumn[],
  written: Written,
  conflicts: boolean,
): Inserted['stored'] {
  if (written.rows.length === rows.length) return written.rows;
  if (written.rows.length > 0) return matchSurvivors(rows, written.rows, columns);
  const generated = writer.definition?.autoIncrement;
  const certain =
    generated &&
    written.insertIds?.length === rows.length &&
    (!conflicts || (rows.length === 1 && written.affectedRows > 0));
  return rows.map((row, at) =>
    certain && writer.generatesFor(row[generated.name])
      ? { [generated.name]: written.insertIds?.[at] }
      : undefined,
  );
}

/** Besides integers, the types whose values come back as they went in. */
const VERBATIM = new Set(['STRING', 'TEXT', 'CITEXT', 'ENUM', 'BOOLEAN', 'DATEONLY', 'UUID']);

/** A database with a type for UUIDs gives each in one spelling, and so does any for a whole number. */
function storedText({ type, attribute }: WrittenColumn, row: Values): string {
  const text = keyText(row[attribute]);
  if (type?.key === 'UUID') return text.toLowerCase().replace(/[-{}]/g, '');
  return isIntegerType(type) ? text.trim().replace(/^\+?0*(?=\d)/, '') : text;
}

/** Pairs the rows that were not skipped with those given, which are in the same order. A doubtful pair is left out. */
function matchSurvivors(
  rows: readonly Values[],
  survivors: readonly Values[],
  columns: readonly WrittenColumn[],
): Inserted['stored'] {
  const verbatim = columns.filter(({ type }) => isIntegerType(type) || VERBATIM.has(type?.key ?? ''));
  const matches = (row: Values, stored: Values): boolean =>
    verbatim.every(
      (column) => !isGiven(column, row) || storedText(column, row) === storedText(column, stored),
    );
  const pair = (given: readonly Values[], kept: readonly Values[]): Inserted['stored'] => {
    let next = 0;
    const pairs = given.map((row) =>
      next < kept.length && matches(row, kept[next]) ? kept[next++] : undefined,
    );
    return next === kept.length ? pairs : given.map(() => undefined);
  };
  const earliest = pair(rows, survivors);
  const latest = pair(rows.toReversed(), survivors.toReversed()).reverse();
  // Of rows that are alike in every unique key, the first is the one that was stored.
  const twins = (stored: Values, at: number): boolean => {
    const other = rows[latest.indexOf(stored)];
    return (
      !!other && columns.every(({ attribute }) => keyText(rows[at][attribute]) === keyText(other[attribute]))
    );
  };
  return earliest.map((stored, at) =>
    stored && (stored === latest[at] || twins(stored, at)) ? stored : undefined,
  );
}
