import { refusal } from '../errors/refusal';

/** How deep input may nest. Each is far above real use and far below a stack overflow, and so also ends a cycle. */
export const NESTING_LIMITS = { where: 200, include: 50, json: 500 } as const;

const NAMES = { where: 'A condition or expression', include: 'An include', json: 'A value' };

/** Throws if nesting has gone past the limit for its kind. */
export function checkDepth(kind: keyof typeof NESTING_LIMITS, depth: number): void {
  if (depth <= NESTING_LIMITS[kind]) return;
  throw refusal(
    'ROWAN_TOO_DEEP',
    new Error(
      `${NAMES[kind]} is nested more than ${NESTING_LIMITS[kind]} levels deep, or contains itself. Flatten it or remove the cycle.`,
    ),
  );
}

/** Throws for a value that is too deep to be written as JSON, or that contains itself. */
export function checkNesting(value: unknown, depth = 1): void {
  if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value))
    return;
  checkDepth('json', depth);
  const { toJSON } = value as { toJSON?: unknown };
  const shown: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value;
  if (typeof shown !== 'object' || shown === null) return;
  for (const item of Array.isArray(shown) ? shown : Object.values(shown)) checkNesting(item, depth + 1);
}
