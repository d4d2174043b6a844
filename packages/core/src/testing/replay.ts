import { definitionOf, type ModelClass, tableOf } from '../definition';
import type { DriverRequest, DriverResult } from '../dialect/driver';
import type { Engine } from '../loaded-dialect/engine';
import { isDeepStrictEqual } from '../support/node';
import type { Meaning } from './read-statement';

/** A statement that a transaction has run, with what the application was told. A failed one has no result. */
export interface Step {
  readonly request: DriverRequest;
  readonly meaning: Meaning;
  readonly result: DriverResult | undefined;
}

type Send = (request: DriverRequest) => Promise<DriverResult>;

/** It holds copies, since readers decode rows in place, and the application may fill a buffer anew. */
export function stepOf(request: DriverRequest, meaning: Meaning, result: DriverResult): Step {
  const parameters = request.parameters.map((value) => (Buffer.isBuffer(value) ? Buffer.from(value) : value));
  return {
    request: { ...request, parameters },
    meaning,
    result: { ...result, rows: result.rows.map((row) => [...row]) },
  };
}

function keysIn({ columns, rows, insertIds }: DriverResult, column: string): readonly unknown[] {
  const at = columns.indexOf(column);
  return at < 0 ? (insertIds ?? []) : rows.map((row) => row[at]);
}

/** The database makes new keys when an insert is run again. The application has the old ones, so the rows get them back. */
async function restoreKeys(engine: Engine, send: Send, step: Step, again: DriverResult): Promise<void> {
  const model = step.request.model as ModelClass;
  const { autoIncrement, primaryKey } = definitionOf(model);
  const column = (autoIncrement ?? (primaryKey.length === 1 ? primaryKey[0] : undefined))?.field;
  if (!column || !(autoIncrement || again.columns.includes(column))) return;
  const sql = engine.sessionCompiler.changeKey(tableOf(model), column);
  const made = keysIn(again, column);
  const changes = keysIn(step.result!, column).map((known, at) => [known, made[at]]);
  // Where a rollback also takes back the counter, the old keys can overlap the new ones from above.
  for (const parameters of changes.reverse()) {
    if (!isDeepStrictEqual(parameters[0], parameters[1])) await send({ sql, parameters, reusable: false });
  }
}

/** Runs a step again, and says whether that came to what the application was told the first time. */
export async function replay(engine: Engine, send: Send, step: Step): Promise<boolean> {
  const { request, meaning, result } = step;
  if (!result) {
    // The statement might not fail a second time, but the transaction has to be aborted again.
    const sql = engine.sessionCompiler.rollbackToSavepoint('rowan_absent');
    await send({ sql, parameters: [], reusable: false, origin: 'session' }).catch(() => {});
    return true;
  }
  const again = await send(request);
  if (meaning === 'other') return true;
  // Some drivers report a raw insert's key beside its rows, and without a model the row cannot be given it back.
  if (request.origin === 'application' && !isDeepStrictEqual(again.insertIds, result.insertIds)) return false;
  if (meaning === 'lock' || request.origin || !request.model)
    return again.affectedRows === result.affectedRows && isDeepStrictEqual(again.rows, result.rows);
  if (again.affectedRows !== result.affectedRows) return false;
  if (request.type === 'INSERT' || request.type === 'UPSERT') await restoreKeys(engine, send, step, again);
  return true;
}
