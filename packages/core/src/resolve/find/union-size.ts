/** The most selects in a union. Some databases allow no more. */
const MOST_SELECTS = 500;
/** So few selects may repeat any condition, since each of their parents may have a large share of the table. */
const FEW_SELECTS = 10;
/** More values than this take longer to send and parse than the union is likely to save. */
const MOST_VALUES = 5000;

/**
 * Whether a union with a select for each parent would be too long. Every select repeats all of the find's values,
 * except for the list of the parents' keys, which is among `values`.
 */
export function outgrowsUnion(parents: number, values: readonly unknown[]): boolean {
  if (parents <= FEW_SELECTS) return false;
  const count = values.reduce<number>((sum, value) => sum + (Array.isArray(value) ? value.length : 1), 0);
  return parents > MOST_SELECTS || parents * (count - parents) > MOST_VALUES;
}
