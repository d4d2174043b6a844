import {
  type Connection,
  type DialectContext,
  type DriverRequest,
  type DriverResult,
  needsTransaction,
} from '@rowan-orm/core/dialect';
import type { Outcome, Rows } from '../driver/library';
import { scan, type ScannedStatement } from '../driver/scan';
import type { D1Binding, D1Result, D1Statement } from './binding';

/** D1 does not say which SQLite it runs. */
export const UNKNOWN_VERSION = '0.0.0';

const TRANSACTION_VERBS = new Set([
  'BEGIN',
  'COMMIT',
  'END',
  'ROLLBACK',
  'ROLLBACK TO',
  'SAVEPOINT',
  'RELEASE',
]);

/** D1's own count takes in the rows that triggers and foreign keys have changed. */
const COUNTERS = 'SELECT changes() AS changes, last_insert_rowid() AS lastID';

const NOTHING: Outcome = { columns: [], rows: [], changes: 0 };

interface Prepared {
  readonly statement: D1Statement;
  readonly writesRows: boolean;
  /** Whether it has to be followed by a look at SQLite's counters. */
  readonly counted: boolean;
}

/** D1 binds every number as a double, so that 1 would be stored in a text column as `1.0`. */
function isInteger(value: unknown): boolean {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}

/** D1 gives a blob as an array of bytes. */
function withBuffers(row: readonly unknown[]): unknown[] {
  return row.map((cell) => (Array.isArray(cell) ? Buffer.from(cell) : cell));
}

/** A batch gives rows only as objects. */
function rowsOf({ results }: D1Result): Rows {
  const objects = results as readonly object[];
  return {
    columns: Object.keys(objects[0] ?? {}),
    rows: objects.map((row) => withBuffers(Object.values(row))),
  };
}

function resultOf(outcome: Outcome): DriverResult {
  const { columns, rows, changes, lastID } = outcome;
  return { columns, rows, affectedRows: changes, lastId: lastID, native: outcome };
}

function withoutCounters({ writesRows }: Prepared, read: Rows): Outcome {
  return { ...read, changes: writesRows ? read.rows.length : 0 };
}

/** Gives an error the form that SQLite's other libraries give, from `D1_ERROR: the message: SQLITE_CODE (…)`. */
function rethrow(error: unknown): never {
  const parts =
    error instanceof Error && /^(?:D1_ERROR: )?(.*): (SQLITE_[A-Z]+)(?: \(.*\))?$/s.exec(error.message);
  throw parts ? Object.assign(error, { code: parts[2], message: `${parts[2]}: ${parts[1]}` }) : error;
}

/** Holds no socket, timer or queue, so the requests of a worker can share it. D1 puts their statements in order. */
export class D1Connection implements Connection {
  /** An object of its own, since several instances may have the same binding. */
  readonly native: { readonly binding: D1Binding };
  readonly serverVersion = UNKNOWN_VERSION;
  usable = true;

  constructor(
    private readonly binding: D1Binding,
    private readonly context: DialectContext,
  ) {
    this.native = { binding };
  }

  async query(request: DriverRequest): Promise<DriverResult> {
    const prepared = this.prepare(request);
    if (prepared.length !== 1 || prepared[0].counted) return (await this.send([prepared]))[0];
    const answer = await prepared[0].statement.raw({ columnNames: true }).catch(rethrow);
    const [columns = [], ...rows] = answer as [string[]?, ...unknown[][]];
    return resultOf(withoutCounters(prepared[0], { columns, rows: rows.map(withBuffers) }));
  }

  async atomicBatch(requests: readonly DriverRequest[]): Promise<DriverResult[]> {
    return await this.send(requests.map((request) => this.prepare(request)));
  }

  async close(): Promise<void> {
    this.destroy();
  }

  destroy(): void {
    this.usable = false;
  }

  /** Each text is the statements of one request. */
  private async send(texts: readonly Prepared[][]): Promise<DriverResult[]> {
    const statements = texts
      .flat()
      .flatMap(({ statement, counted }) =>
        counted ? [statement, this.binding.prepare(COUNTERS)] : statement,
      );
    const answers = statements.length > 0 ? await this.binding.batch(statements).catch(rethrow) : [];
    let next = 0;
    const outcomeOf = (prepared: Prepared): Outcome => {
      const read = rowsOf(answers[next++]);
      if (!prepared.counted) return withoutCounters(prepared, read);
      return { ...read, ...(answers[next++].results[0] as Pick<Outcome, 'changes' | 'lastID'>) };
    };
    return texts.map((text) => {
      const [first = resultOf(NOTHING), ...more] = text.map(outcomeOf).map(resultOf);
      return more.length > 0 ? { ...first, more } : first;
    });
  }

  private prepare(request: DriverRequest): Prepared[] {
    const { sql, parameters, origin } = request;
    const placeholder = (index: number): string =>
      isInteger(parameters[index]) ? `(+CAST(?${index + 1} AS INTEGER))` : `?${index + 1}`;
    const statements = scan(sql, parameters.length > 0 ? placeholder : undefined);
    const firstOnly =
      statements.length > 1 &&
      origin === 'application' &&
      !this.context.corrections.decide('severalStatements');
    return (firstOnly ? statements.slice(0, 1) : statements).map((scanned) =>
      this.prepareOne(request, scanned),
    );
  }

  private prepareOne({ parameters, origin }: DriverRequest, scanned: ScannedStatement): Prepared {
    const { text, order, verb, writesRows, returning } = scanned;
    if (TRANSACTION_VERBS.has(verb))
      throw needsTransaction(
        this.context,
        verb,
        'Put the statements in one text, which runs as a whole or not at all.',
      );
    // D1 wants a value for each number up to the highest that the statement has.
    const values = Array.from({ length: Math.max(-1, ...order) + 1 }, (_, index) => {
      const value = parameters[index] ?? null;
      return typeof value === 'bigint' ? String(value) : value;
    });
    const counted = writesRows && (!returning || origin === 'application');
    return { statement: this.binding.prepare(text).bind(...values), writesRows, counted };
  }
}
