import { isInstance, type ModelClass, requireDefined, type Values } from '../../definition';
import { refusal } from '../../errors/refusal';
import { hasHooks } from '../../hooks/hooks';
import { Interruption } from '../../statement/interruption';
import { isPlainObject } from '../../support/objects';
import { isReplaced } from '../../support/undecorated';
import type { Options } from '../../views/operation-options';
import { allOrNothing } from '../atomic';
import { closingOnFailure, type Source } from './load-source';
import { requireValues } from './row-values';
import { TableWriter } from './table-writer';

const DEFAULT_BATCH_SIZE = 5000;
/** A batch also ends at about this many bytes. Some servers take no statement of more than 4 MB. */
const MOST_BYTES = 1_000_000;
const DEEPEST = 20;

/** Stores the rows of a source in one transaction, a batch at a time, and gives their number. */
export async function bulkLoad(model: ModelClass, source: Source, given: Options = {}): Promise<number> {
  requireDefined(model);
  const { batchSize = DEFAULT_BATCH_SIZE, ...options } = given;
  checkSource(source);
  checkOptions(batchSize, options);
  const writer = TableWriter.of(model);
  return await closingOnFailure(source, async (onRead) => {
    await writer.engine.ready();
    const load = (atomic: Options): Promise<number> => {
      onRead();
      const forBatches = showsInstances(model, atomic) ? atomic : { ...atomic, returning: false };
      return loadBatches(model, source, batchSize, forBatches);
    };
    return await allOrNothing(writer, options, load, 'bulkLoad');
  });
}

function checkSource(source: unknown): void {
  if (typeof source === 'object' && source && (Symbol.iterator in source || Symbol.asyncIterator in source))
    return;
  const hint = typeof source === 'function' ? ' Call the generator, and pass what it gives.' : '';
  throw refusal(
    'ROWAN_INVALID_ARGUMENT',
    new TypeError(
      `bulkLoad takes an iterable or an async iterable of rows, such as an array or a stream.${hint}`,
    ),
  );
}

function checkOptions(batchSize: unknown, options: Options): asserts batchSize is number {
  if (!Number.isSafeInteger(batchSize) || (batchSize as number) < 1)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(`batchSize must be a whole number of at least 1, not ${String(batchSize)}.`),
    );
  const refused = ['returning', 'include'].find((name) => options[name]);
  if (refused)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError(
        `bulkLoad keeps no rows, so it does not take the option ${refused}. Use bulkCreate for that.`,
      ),
    );
}

/** Whether the application's code sees the instances after their insert, and so needs their generated keys. */
function showsInstances(model: ModelClass, { hooks, individualHooks }: Options): boolean {
  return (
    !!individualHooks ||
    (hooks !== false && hasHooks(model, 'afterBulkCreate')) ||
    isReplaced(model.bulkCreate)
  );
}

/** The source is not asked for more while a batch is being stored. */
async function loadBatches(
  model: ModelClass,
  source: Source,
  size: number,
  options: Options,
): Promise<number> {
  // The option `timeout` is for each statement, but a signal also ends the wait for the source.
  const interruption = Interruption.of({ signal: options.signal as AbortSignal | undefined }, '');
  const batches = batchesOf(source, size, interruption);
  let count = 0;
  try {
    for (;;) {
      const { value: rows } = await (interruption ? interruption.wait(batches.next()) : batches.next());
      if (interruption?.error) throw interruption.error;
      if (!rows) return count;
      await model.bulkCreate(rows, options);
      count += rows.length;
    }
  } finally {
    // The first error is the one to report. A source that has stalled is closed whenever it wakes.
    const closing = batches.return().catch(() => {});
    if (!interruption?.error) await closing;
    interruption?.dispose();
  }
}

async function* batchesOf(
  source: Source,
  size: number,
  interruption: Interruption | undefined,
): AsyncGenerator<Values[], void> {
  let rows: Values[] = [];
  let bytes = 0;
  const fills = (given: unknown): boolean => {
    const row = rowOf(given);
    bytes += sizeOf(row, 0);
    return rows.push(row) >= size || bytes >= MOST_BYTES || !!interruption?.error;
  };
  const take = (): Values[] => {
    const full = rows;
    [rows, bytes] = [[], 0];
    return full;
  };
  // Awaiting each row of a source that has them ready would cost more than storing it.
  if (Symbol.asyncIterator in source) {
    for await (const row of source) if (fills(row)) yield take();
  } else {
    for (const row of source) if (fills(row)) yield take();
  }
  if (rows.length > 0) yield rows;
}

/** It is a copy, since a source may fill one object again for each row. */
function rowOf(given: unknown): Values {
  if (isInstance(given)) return { ...given.dataValues };
  requireValues('bulkLoad', given);
  // A stream that is not in object mode gives bytes, and an array of promises gives promises.
  if (!given || ArrayBuffer.isView(given) || given instanceof Promise)
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError(
        "bulkLoad takes each row's values as an object, such as { name: value }. Parse bytes, and await promises, before the source gives them.",
      ),
    );
  return { ...given };
}

function sizeOf(value: unknown, depth: number): number {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null || depth > DEEPEST) return 8;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  let size = 8;
  if (depth === 0 || Array.isArray(value) || isPlainObject(value))
    for (const name in value) size += sizeOf((value as Values)[name], depth + 1);
  return size;
}
