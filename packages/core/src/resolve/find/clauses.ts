import { IndexHints, TableHints } from '../../constants';
import { DataTypes } from '../../data-types';
import { definitionOf, isModel } from '../../definition';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import type { Options } from '../../views/operation-options';
import { isPlainObject } from '../../support/objects';
import type { Integer, Slot } from '../../tree/expressions';
import type { IndexHint, Lock } from '../../tree/statements';
import type { Bindings, Environment } from '../environment';
import type { Page } from './request';

const COUNT = DataTypes.BIGINT();

/**
 * A limit up to this is part of a query's shape. Behind a parameter, a server cannot tell that a plan for a few
 * rows will always do, and plans each run afresh, which takes longer than reading a small page.
 */
const LARGEST_WRITTEN_LIMIT = 250;

/** A `limit` or `offset`, which often arrives as text from a query string. */
export function rowCount(name: string, value: unknown): number | undefined {
  if (value === undefined || value === null || (name === 'limit' && value === Infinity)) return undefined;
  const count =
    typeof value === 'bigint' || (typeof value === 'string' && /^\d+$/.test(value)) ? Number(value) : value;
  if (typeof count === 'number' && Number.isSafeInteger(count) && count >= 0) return count;
  throw refusal(
    'ROWAN_INVALID_LIMIT',
    new TypeError(
      `The option ${name} must be a whole number, zero or more, but is ${typeof value === 'object' ? 'an object' : `"${String(value)}"`}.`,
    ),
  );
}

export function countSlot(bindings: Bindings, count: number): Slot {
  return bindings.slot(count, COUNT);
}

export function resolvePage(bindings: Bindings, options: Options): Page | undefined {
  const limit = rowCount('limit', options.limit);
  const skipped = rowCount('offset', options.offset) || undefined;
  const offset = skipped === undefined ? undefined : countSlot(bindings, skipped);
  if (limit === undefined) return offset && { offset };
  const size: Integer | Slot =
    limit <= LARGEST_WRITTEN_LIMIT ? { kind: 'integer', value: limit } : countSlot(bindings, limit);
  if (skipped === undefined) return { limit: size, end: size };
  return {
    limit: size,
    offset,
    end: countSlot(bindings, Math.min(limit + skipped, Number.MAX_SAFE_INTEGER)),
  };
}

const LOCK_LEVELS: readonly unknown[] = ['UPDATE', 'SHARE', 'KEY SHARE', 'NO KEY UPDATE'];

/**
 * Where the database has no row locks, or no weaker or narrower one, the nearest that is at least as strong
 * stands in. Skipping locked rows has no stand-in, and nor has failing on them.
 */
export function resolveLock(
  { bindings, tables }: Environment,
  { lock, skipLocked, noWait }: Options,
): Lock | undefined {
  if (!lock) return undefined;
  const { capabilities } = bindings.engine;
  const { level = true, of } = isPlainObject(lock) ? lock : { level: lock, of: undefined };
  const granted = lockLevel(level, capabilities.keyLocks);
  checkWaiting(bindings, !!skipLocked, !!noWait);
  if (!capabilities.rowLocks) return undefined;
  const alias = lockedAlias(tables, of);
  return {
    level: granted,
    of: capabilities.lockOf ? alias : undefined,
    skipLocked: !!skipLocked,
    noWait: !!noWait,
  };
}

function checkWaiting(
  { engine: { capabilities, title } }: Bindings,
  skipLocked: boolean,
  noWait: boolean,
): void {
  if (skipLocked && noWait)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new Error('skipLocked passes over a locked row, and noWait fails on one. Give only one of the two.'),
    );
  if (skipLocked && !capabilities.skipLocked)
    throw new UnsupportedFeatureError('The option skipLocked', title);
  if (noWait && !capabilities.noWait) throw new UnsupportedFeatureError('The option noWait', title);
}

/** Without key locks, a level becomes the next stronger one. */
function lockLevel(given: unknown, keyLocks: boolean): Lock['level'] {
  const asked = given === true ? 'UPDATE' : given;
  if (!LOCK_LEVELS.includes(asked))
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new Error(`"${String(asked)}" is not a lock. Use true or one of Transaction.LOCK.`),
    );
  if (keyLocks) return asked as Lock['level'];
  return String(asked).endsWith('SHARE') ? 'SHARE' : 'UPDATE';
}

function lockedAlias(tables: Environment['tables'], of: unknown): string | undefined {
  const locked = isModel(of)
    ? [...(tables?.values() ?? [])].find((table) => table.definition === definitionOf(of))
    : undefined;
  if (of && !locked)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new Error('The option lock.of must be a model that the query reads.'),
    );
  return locked?.alias;
}

/** Hints change no result, so a database without them does without. */
export function resolveIndexHints({ engine }: Bindings, written: unknown): IndexHint[] | undefined {
  if (!written || !engine.capabilities.indexHints) return undefined;
  return (written as { type: IndexHint['type']; values: string[] }[]).map(({ type, values }) => {
    if (Object.hasOwn(IndexHints, type) && Array.isArray(values))
      return { type, indexes: values.map(String) };
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new Error('An index hint is { type, values }, with a type from IndexHints and the names of indexes.'),
    );
  });
}

export function resolveTableHint({ engine }: Bindings, written: unknown): string | undefined {
  if (!written || !engine.capabilities.tableHints) return undefined;
  if (typeof written === 'string' && Object.hasOwn(TableHints, written)) return written;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new Error(`"${String(written)}" is not a table hint. Use one of TableHints.`),
  );
}
