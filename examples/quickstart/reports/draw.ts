/** Gives a function that draws from a list, in the same order on every run. */
export function drawing(seed: number) {
  let state = seed;
  return <Item>(items: readonly Item[]): Item => {
    state = (state * 48271) % 2147483647;
    return items[state % items.length];
  };
}

/** The whole numbers from `first` to `last`. */
export const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);
