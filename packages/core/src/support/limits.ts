/** How deep input may nest. Each is far above real use and far below a stack overflow, and so also ends a cycle. */
export const NESTING_LIMITS = { where: 200, include: 50, json: 500 } as const;

const NAMES = { where: 'A condition or expression', include: 'An include', json: 'A value' };

export function checkDepth(kind: keyof typeof NESTING_LIMITS, depth: number): void {
  if (depth <= NESTING_LIMITS[kind]) return;
  throw new Error(
    `${NAMES[kind]} is nested more than ${NESTING_LIMITS[kind]} levels deep, or contains itself. Flatten it or remove the cycle.`,
  );
}
