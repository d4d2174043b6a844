import { type Connection, type DriverResult, refusal } from '@rowan-orm/core/dialect';
import type { Outcome } from './library';
import { scan } from './scan';

type Callback = (this: unknown, error: Error | null, result?: unknown) => void;

function rowsOf({ columns, rows }: DriverResult): object[] {
  return rows.map((row) => Object.fromEntries(columns.map((column, at) => [column, row[at]])));
}

function valuesIn(args: unknown[]): unknown[] {
  const values = args.flat();
  if (values.some((value) => value && Object.getPrototypeOf(value) === Object.prototype))
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new Error(
        'Only sqlite3 takes values by name here, and it did not load. Give them as a list, for each `?`.',
      ),
    );
  return values;
}

/**
 * Hooks such as `afterConnect` are given the driver's own connection, and applications call the methods of `sqlite3`
 * on it. Where another driver stands in without having been asked for, it gains the common ones. They take their turn
 * among Rowan's statements, so they run in the order of the calls.
 */
export function addSqlite3Methods(connection: Connection): void {
  const { native } = connection;
  // A text of several statements takes a turn for each, so later calls wait for it to end.
  let several: Promise<unknown> | undefined;
  const send = (sql: string, parameters: unknown[]): Promise<DriverResult> => {
    const query = (): Promise<DriverResult> => connection.query({ sql, parameters, reusable: false });
    const running = several ? several.then(query) : query();
    if (scan(sql).length > 1) several = running.catch(() => {});
    return running;
  };
  const method =
    (answer?: (result: DriverResult) => unknown) =>
    (sql: string, ...args: unknown[]): object => {
      const callback = typeof args.at(-1) === 'function' ? (args.pop() as Callback) : undefined;
      const settle: Callback = callback ?? ((error) => error && process.emitWarning(error));
      send(sql, valuesIn(args)).then(
        (result) => {
          const { changes, lastID } = result.native as Outcome;
          settle.call({ changes, lastID }, null, answer?.(result));
        },
        (error: Error) => settle.call({}, error),
      );
      return native;
    };
  const atOnce = (work?: () => void): object => (work?.(), native);
  Object.assign(native, {
    run: method(),
    exec: method(),
    all: method(rowsOf),
    get: method((result) => rowsOf(result)[0]),
    serialize: atOnce,
    parallelize: atOnce,
  });
}
