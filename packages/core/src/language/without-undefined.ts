import { checkDepth } from '../support/limits';
import { isPlainObject, keysOf } from '../support/objects';
import { Op } from './operators';

/** A condition whose members are never `undefined`. `~keys` lets the checker refuse a key that the model lacks. */
export type WithoutUndefined<Written> = Defined<Written> & { readonly '~keys'?: keyof Written & string };

type Defined<Written> = Written extends Record<PropertyKey, unknown> | readonly unknown[]
  ? Written extends readonly unknown[]
    ? { readonly [At in keyof Written]: Defined<Written[At]> }
    : { [Key in keyof Written]?: Defined<Written[Key]> }
  : Written;

const LOGIC: readonly unknown[] = [Op.and, Op.or, Op.not];

/** The results that had conditions and lost them all. */
const emptied = new WeakSet<object>();

/** Nothing comes back for a group that loses all its members, so that it is left out too. An empty one stays as it is. */
function pruned(condition: unknown, isLogic: boolean, depth: number): unknown {
  checkDepth('where', depth);
  if (isLogic && Array.isArray(condition)) {
    const kept = condition.map((each) => pruned(each, true, depth + 1)).filter((each) => each !== undefined);
    return kept.length === 0 && condition.length > 0 ? undefined : kept;
  }
  if (!isPlainObject(condition)) return condition;
  const keys = keysOf(condition);
  const kept = keys
    .map((key) => [key, pruned(condition[key], LOGIC.includes(key), depth + 1)] as const)
    .filter(([, value]) => value !== undefined);
  return kept.length === 0 && keys.length > 0 ? undefined : Object.fromEntries(kept);
}

/**
 * A copy of a `where` without the conditions whose value is `undefined`, for filters that are optional.
 *
 * @example Book.findAll({ where: withoutUndefined({ title, year: { [Op.gte]: from, [Op.lte]: to } }) })
 */
export function withoutUndefined<const Written extends object>(where: Written): WithoutUndefined<Written> {
  const kept = pruned(where, true, 0);
  const result = kept ?? {};
  if (kept === undefined) emptied.add(result);
  return result as WithoutUndefined<Written>;
}

/** Whether `withoutUndefined` left nothing of this `where`, or of every condition that it combines. */
export function lostEveryCondition(where: unknown, depth = 0): boolean {
  if (emptied.has(where as object)) return true;
  checkDepth('where', depth);
  const parts = conjoined(where);
  return parts.length > 0 && parts.every((part) => lostEveryCondition(part, depth + 1));
}

/** The conditions of a list, or of an object that has only `Op.and`. */
function conjoined(where: unknown): readonly unknown[] {
  if (Array.isArray(where)) return where;
  return isPlainObject(where) && Op.and in where && keysOf(where).length === 1 ? [where[Op.and]] : [];
}
