import { inspect } from '../../support/node';
import { refusal } from '../../errors/refusal';
import { literal, type SequelizeMethod, sql } from '../../language/builders';
import { selectRows, updateRows } from '../../operation/write/table-rows';
import { pause } from '../../support/timers';
import type { TableName } from '../../tree/statements';
import type { Options } from '../../views/operation-options';
import type { QueryOptions } from '../../views/query-options';
import { dryRunOf } from '../apply/dry-run';
import type { ColumnSchema, TableSchema } from '../contract';
import { isUniqueKey, primaryKeyOf } from '../contract/constraints';
import { tableLabel } from '../contract/names';
import { Comparer } from '../diff/compare';
import { uniqueColumns } from '../diff/diff-table';
import { limiterOf, optionsOf } from '../session';
import { existingTable, type Workspace } from '../workspace';

const DEFAULT_BATCH_SIZE = 2000;

/** How far a backfill has come. */
export interface BackfillProgress {
  /** The rows that this call has given a value. */
  readonly filled: number;
  /** About how many rows it has passed, with or without a value. */
  readonly passed: number;
  /** About how many the table had at the start, if the database can tell. */
  readonly total: number | undefined;
  readonly done: boolean;
}

export interface BackfillSettings {
  /** How many rows one statement covers. The default is 2,000. */
  batchSize?: number;
  /** Milliseconds to rest after each batch, as for replicas to catch up. The default is 0. */
  pause?: number;
  /** Called after each batch. */
  onProgress?(progress: BackfillProgress): unknown;
}

type Key = readonly unknown[];

/** The columns by which a table can be walked: its primary key, or a unique key without NULL. */
export function walkingKey(table: TableSchema): ColumnSchema[] | undefined {
  const columnsOf = (names: readonly string[]): ColumnSchema[] =>
    names.flatMap((name) => table.columns.find((each) => each.name === name) ?? []);
  const primary = primaryKeyOf(table);
  if (primary) return columnsOf(primary.columns);
  return [
    ...table.constraints.filter(isUniqueKey).map(({ columns }) => columns),
    ...table.indexes.map((index) => uniqueColumns(index) ?? []),
  ]
    .map(columnsOf)
    .find((columns) => columns.length > 0 && columns.every(({ nullable }) => !nullable));
}

/**
 * Cuts a table into ranges of its key. The first is open below, the last is open above, and each starts where the
 * one before it ends. So they cover every row, even if a key does not come back exactly as it is stored.
 */
class KeyRanges {
  private readonly names: SequelizeMethod[];

  constructor(
    private readonly work: Workspace,
    private readonly table: TableName,
    private readonly key: readonly ColumnSchema[],
  ) {
    this.names = key.map(({ name }) => literal(work.engine.compiler.quoteIdentifier(name)));
  }

  /** The key that is `size` rows on. Absent if fewer are left. */
  async endAfter(start: Key | undefined, size: number): Promise<Key | undefined> {
    const { sequelize, session, live } = this.work;
    const attributes = this.key.map((column, at) => [
      live ? literal(live.exactKey(column)) : this.names[at],
      `rowan_key_${at}`,
    ]);
    const [row] = await selectRows(sequelize, this.table, {
      ...optionsOf(session),
      attributes,
      where: this.between(start, undefined),
      order: this.names,
      offset: size - 1,
      limit: 1,
    } as Options);
    return row && Object.values(row);
  }

  between(start: Key | undefined, end: Key | undefined): SequelizeMethod {
    const nullable = this.names.filter((_, at) => this.key[at].nullable);
    const conditions = [
      ...(start ? [this.compared(start, '>', '>')] : []),
      ...(end ? [this.compared(end, '<', '<=')] : []),
      ...nullable.map((name) => sql`${name} IS NOT NULL`),
    ];
    return conditions.reduce((all, next) => sql`${all} AND ${next}`, literal('1 = 1'));
  }

  /** Some databases let a primary key hold NULL, which is in no range. */
  outside(): SequelizeMethod[] {
    return this.names.filter((_, at) => this.key[at].nullable).map((name) => sql`${name} IS NULL`);
  }

  private compared(values: Key, strictly: string, lastly: string): SequelizeMethod {
    const { names } = this;
    if (names.length > 1 && this.work.live?.seeksByRows) {
      const list = (items: Key): unknown => items.reduce((all, next) => sql`${all}, ${next}`);
      return sql`(${list(names)}) ${literal(lastly)} (${list(values)})`;
    }
    const from = (at: number): SequelizeMethod =>
      at === names.length - 1
        ? sql`${names[at]} ${literal(lastly)} ${values[at]}`
        : sql`(${names[at]} ${literal(strictly)} ${values[at]} OR (${names[at]} = ${values[at]} AND ${from(at + 1)}))`;
    return from(0);
  }
}

function checkArguments(value: unknown, { batchSize, pause: rest }: BackfillSettings): void {
  if (value === undefined || value === null || typeof value === 'function')
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError(`backfill needs a value, or an expression such as literal(…), not ${inspect(value)}.`),
    );
  for (const [name, given, least] of [
    ['batchSize', batchSize, 1],
    ['pause', rest, 0],
  ] as const) {
    if (given !== undefined && !(Number.isSafeInteger(given) && given >= least))
      throw refusal(
        'ROWAN_INVALID_OPTION',
        new TypeError(`${name} must be a whole number of at least ${least}, not ${inspect(given)}.`),
      );
  }
}

function columnAndKey(work: Workspace, table: TableSchema, name: string): [ColumnSchema, ColumnSchema[]] {
  const label = tableLabel(table.name);
  const column = new Comparer(work).findColumn(table, name);
  if (!column)
    throw refusal('ROWAN_UNKNOWN_COLUMN', new Error(`Table ${label} doesn't have the column ${name}`));
  const key = walkingKey(table);
  if (!key)
    throw refusal(
      'ROWAN_NO_PRIMARY_KEY',
      new Error(
        `backfill goes through ${label} by its primary key, and it has none. Add one, or use bulkUpdate, which writes all the rows at once.`,
      ),
    );
  return [column, key];
}

/** Gives a value to the rows that have NULL in a column, a range of keys at a time, and says how many they were. */
export async function backfill(
  work: Workspace,
  table: TableName,
  name: string,
  value: unknown,
  settings: BackfillSettings,
): Promise<number> {
  checkArguments(value, settings);
  const { sequelize, session, engine, live } = work;
  const { batchSize = DEFAULT_BATCH_SIZE, pause: rest = 0, onProgress } = settings;
  const [column, key] = columnAndKey(work, await existingTable(work, table), name);
  const ranges = new KeyRanges(work, table, key);
  // The database tests this as it writes each row, so a value that another has written meanwhile stays.
  const isEmpty = literal(`${engine.compiler.quoteIdentifier(column.name)} IS NULL`);
  const write = (range: SequelizeMethod, options: QueryOptions): ReturnType<typeof updateRows> =>
    updateRows(sequelize, table, { [column.name]: value }, sql`${range} AND ${isEmpty}`, options as Options);
  const fill = async (range: SequelizeMethod): Promise<number> =>
    (await limiterOf(session).batch(optionsOf(session), (options) => write(range, options))).affectedRows;

  const dryRun = dryRunOf(sequelize);
  if (dryRun) {
    const step = { kind: 'backfill', table, column: column.name, value: inspect(value) } as const;
    return await dryRun.standingFor(step, () => fill(literal('/* in batches */ 1 = 1')));
  }

  const total = onProgress && (await live?.estimateSize(session, table))?.rows;
  let [filled, passed] = [0, 0];
  for (const range of ranges.outside()) filled += await fill(range);
  for (let start: Key | undefined, size = batchSize; ;) {
    const end = await ranges.endAfter(start, size);
    // A key that was read inexactly can end its own range. A longer stride gets past it.
    if (end && inspect(end) === inspect(start)) {
      size *= 2;
      continue;
    }
    const count = await fill(ranges.between(start, end));
    filled += count;
    passed += end ? size : count;
    await onProgress?.({ filled, passed, total, done: !end });
    if (!end) return filled;
    [start, size] = [end, batchSize];
    if (rest > 0) await pause(rest);
  }
}
