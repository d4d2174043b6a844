// Between two columns, each line runs up or down in a track. The order of the tracks decides which lines cross.

/** The lines that leave one row, as they pass between two columns: the heights at which they meet either side. */
export interface Trunk {
  readonly left: number[];
  readonly right: number[];
}

/** Level lines that are nearer than this read as one. */
const NEAR = 5;
const OVERLAP = 1000;

function spanOf({ left, right }: Trunk): [number, number] {
  return [Math.min(...left, ...right), Math.max(...left, ...right)];
}

/** Whether two level lines would lie on each other if `first` had the track further left. */
function overlap(first: Trunk, second: Trunk): boolean {
  return first.right.some((y) => second.left.some((other) => Math.abs(y - other) < NEAR));
}

function cost(first: Trunk, second: Trunk): number {
  const within = (heights: number[], [top, bottom]: number[]): number =>
    heights.filter((y) => top < y && y < bottom).length;
  const crossings = within(first.right, spanOf(second)) + within(second.left, spanOf(first));
  return crossings + (overlap(first, second) ? OVERLAP : 0);
}

function insertCheapest(order: Trunk[], trunk: Trunk): void {
  let [change, least, place] = [0, 0, 0];
  for (const [at, other] of order.entries()) {
    change += cost(other, trunk) - cost(trunk, other);
    if (change < least) [least, place] = [change, at + 1];
  }
  order.splice(place, 0, trunk);
}

/** From left to right. */
export function orderTrunks(trunks: readonly Trunk[]): Trunk[] {
  const order: Trunk[] = [];
  for (const trunk of trunks) insertCheapest(order, trunk);
  for (const trunk of trunks) insertCheapest(order, order.splice(order.indexOf(trunk), 1)[0]);
  return order;
}

export function hasOverlap(order: readonly Trunk[]): boolean {
  return order.some((first, at) => order.slice(at + 1).some((second) => overlap(first, second)));
}

/** The number of each trunk's track. Trunks that are well apart share one. */
export function tracksOf(order: readonly Trunk[]): Map<Trunk, number> {
  const tracks = new Map<Trunk, number>();
  for (const trunk of order) {
    const [top, bottom] = spanOf(trunk);
    const beside = [...tracks].filter(
      ([other]) => spanOf(other)[0] < bottom + 4 * NEAR && top < spanOf(other)[1] + 4 * NEAR,
    );
    tracks.set(trunk, Math.max(-1, ...beside.map(([, track]) => track)) + 1);
  }
  return tracks;
}
