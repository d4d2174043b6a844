import { inspect } from '../../support/node';
import type { DialectContext } from '../../dialect/context';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { isPlainObject } from '../../support/objects';
import type { AlterClauses } from '../contract';

const WORDS = new Map<string, readonly unknown[]>([
  ['algorithm', ['INSTANT', 'NOCOPY', 'INPLACE', 'COPY', undefined]],
  ['lock', ['NONE', 'SHARED', 'EXCLUSIVE', undefined]],
]);

/** The option `alterWith`, whose words go into DDL unquoted. */
export function alterClausesOf(
  { capabilities, title }: DialectContext,
  options: object | null | undefined,
): AlterClauses | undefined {
  const { alterWith } = (options ?? {}) as { alterWith?: unknown };
  if (alterWith === undefined) return undefined;
  if (!capabilities.alterClauses) throw new UnsupportedFeatureError('The option alterWith', title);
  if (
    isPlainObject(alterWith) &&
    Object.entries(alterWith).every(([name, word]) => WORDS.get(name)?.includes(word))
  )
    return { ...alterWith };
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(
      `alterWith cannot be ${inspect(alterWith)}. Its algorithm is INSTANT, NOCOPY, INPLACE or COPY, and its lock is NONE, SHARED or EXCLUSIVE.`,
    ),
  );
}
