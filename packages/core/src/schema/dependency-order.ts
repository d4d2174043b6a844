/**
 * Puts each item after those that it needs, and otherwise keeps the order given. In a cycle, one item has
 * to come before something that it needs.
 */
export function inDependencyOrder<Item>(
  items: readonly Item[],
  needs: (item: Item) => readonly Item[],
): { ordered: Item[]; cyclic: boolean } {
  const placed = new Set<Item>();
  const entered = new Set<Item>();
  let cyclic = false;

  const place = (item: Item): void => {
    if (entered.has(item)) {
      cyclic ||= !placed.has(item);
      return;
    }
    entered.add(item);
    for (const needed of needs(item)) if (needed !== item) place(needed);
    placed.add(item);
  };
  items.forEach(place);
  return { ordered: [...placed], cyclic };
}
