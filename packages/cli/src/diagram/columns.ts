// Arranges boxes in columns. dagre chooses each box's column and a first order, but it joins boxes at their middles.
// The lines here end at rows, so the order is improved and the heights are chosen with those in mind.
import { Graph, layout } from '@dagrejs/dagre';

/** A box, or the lane in which a line passes through a column. */
export interface Item {
  column: number;
  y: number;
  readonly width: number;
  readonly height: number;
}

/** Where a line meets an item, in pixels below the item's top. */
export interface Pin {
  readonly item: Item;
  readonly offset: number;
}

/** A stretch of a line, from one column to the next. */
export interface Link {
  readonly left: Pin;
  readonly right: Pin;
}

const SWEEPS = 8;
const GAP = { boxes: 36, lane: 24, lanes: 14 };

export const heightOf = ({ item, offset }: Pin): number => item.y + offset;

/** Sets `column` and a first `y` of each box, so that parents are left of their children unless they form a cycle. */
export function assignColumns(
  boxes: readonly Item[],
  parentsAndChildren: readonly (readonly Item[])[],
): void {
  const graph = new Graph().setGraph({ rankdir: 'LR' }).setDefaultEdgeLabel(() => ({}));
  const ids = new Map(boxes.map((box, at) => [box, `table${at}`]));
  for (const [{ height }, id] of ids) graph.setNode(id, { width: 1, height });
  for (const [parent, child] of parentsAndChildren) graph.setEdge(ids.get(parent)!, ids.get(child)!);
  layout(graph);
  const places = boxes.map((box) => graph.node(ids.get(box)!) as { x: number; y: number });
  const lefts = [...new Set(places.map(({ x }) => x))].sort((a, b) => a - b);
  boxes.forEach((box, at) => {
    box.column = lefts.indexOf(places[at].x);
    box.y = Math.round(places[at].y - box.height / 2);
  });
}

function gapBetween(above: Item, below: Item): number {
  if (above.height > 0 && below.height > 0) return GAP.boxes;
  return above.height > 0 || below.height > 0 ? GAP.lane : GAP.lanes;
}

function median(numbers: readonly number[]): number {
  return numbers.toSorted((a, b) => a - b)[(numbers.length - 1) >> 1];
}

/** Puts each item as near the heights that it wishes for as the order allows. Neighbours that collide move as one. */
function stack(column: readonly Item[], wishesOf: (item: Item) => number[] = ({ y }) => [y]): void {
  let below = 0;
  const packed = column.map((item, at) => {
    const top = at === 0 ? 0 : below + gapBetween(column[at - 1], item);
    below = top + item.height;
    return top;
  });
  const runs: { from: number; shifts: number[] }[] = [];
  column.forEach((item, at) => {
    let run = { from: at, shifts: wishesOf(item).map((wish) => wish - packed[at]) };
    while (runs.length > 0 && median(runs.at(-1)!.shifts) > median(run.shifts)) {
      const { from, shifts } = runs.pop()!;
      run = { from, shifts: [...shifts, ...run.shifts] };
    }
    runs.push(run);
  });
  runs.forEach(({ from, shifts }, at) => {
    const shift = median(shifts);
    for (let each = from; each < (runs[at + 1]?.from ?? column.length); each++)
      column[each].y = packed[each] + shift;
  });
}

function cross(a: Link, b: Link): boolean {
  return (heightOf(a.left) - heightOf(b.left)) * (heightOf(a.right) - heightOf(b.right)) < 0;
}

type Side = keyof Link;

/** The items in their columns, with the links between them. */
export class Columns {
  readonly columns: Item[][] = [];
  /** At each column's number, the links to the next. */
  private readonly channels: Link[][] = [];
  /** For each item, its links to the left and to the right. */
  private readonly toward = new Map<Item, Record<Side, Link[]>>();

  constructor(items: readonly Item[], links: readonly Link[]) {
    for (const item of items) {
      (this.columns[item.column] ??= []).push(item);
      this.toward.set(item, { left: [], right: [] });
    }
    for (const link of links) {
      (this.channels[link.left.item.column] ??= []).push(link);
      this.toward.get(link.left.item)!.right.push(link);
      this.toward.get(link.right.item)!.left.push(link);
    }
    this.sortByHeight();
  }

  /** Orders each column for few crossings, and then moves the items so that many lines are straight. */
  arrange(): void {
    let best = { crossings: Infinity, heights: new Map<Item, number>() };
    for (let sweep = 0; sweep <= SWEEPS && best.crossings > 0; sweep++) {
      if (sweep > 0) this.followNeighbours(sweep % 2 === 0 ? 'left' : 'right');
      for (const column of this.columns) this.swapNeighbours(column);
      const crossings = this.crossings();
      if (crossings < best.crossings)
        best = { crossings, heights: new Map(this.columns.flat().map((item) => [item, item.y])) };
    }
    for (const [item, y] of best.heights) item.y = y;
    this.sortByHeight();

    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      const side = sweep % 2 === 0 ? 'right' : 'left';
      for (const column of this.awayFrom(side)) stack(column, (item) => this.wishes(item, [side]));
    }
    for (const column of this.columns) stack(column, (item) => this.wishes(item, ['left', 'right']));
  }

  private awayFrom(side: Side): Item[][] {
    return side === 'left' ? this.columns : this.columns.toReversed();
  }

  private sortByHeight(): void {
    for (const column of this.columns)
      stack(column.sort((a, b) => a.y + a.height / 2 - (b.y + b.height / 2)));
  }

  /** The tops at which an item would have a straight line to those sides, or else to any. */
  private wishes(item: Item, sides: readonly Side[]): number[] {
    const links = this.toward.get(item)!;
    const tops = sides.flatMap((side) =>
      links[side].map((link) => heightOf(link[side]) - link[side === 'left' ? 'right' : 'left'].offset),
    );
    if (tops.length > 0) return tops;
    return sides.length === 1 ? this.wishes(item, ['left', 'right']) : [item.y];
  }

  private followNeighbours(side: Side): void {
    for (const column of this.awayFrom(side)) {
      const meanOf = (item: Item): number => {
        const links = this.toward.get(item)![side];
        if (links.length === 0) return item.y + item.height / 2;
        return links.reduce((sum, link) => sum + heightOf(link[side]), 0) / links.length;
      };
      stack(column.sort((a, b) => meanOf(a) - meanOf(b)));
    }
  }

  private swapNeighbours(column: Item[]): void {
    const crossings = (above: Item, below: Item): number => {
      let count = 0;
      for (const side of ['left', 'right'] as const)
        for (const upper of this.toward.get(above)![side])
          for (const lower of this.toward.get(below)![side])
            if (heightOf(upper[side]) > heightOf(lower[side])) count++;
      return count;
    };
    for (let start = 1; start < column.length; start++)
      for (
        let at = start;
        at > 0 && crossings(column[at], column[at - 1]) < crossings(column[at - 1], column[at]);
        at--
      )
        column.splice(at - 1, 2, column[at], column[at - 1]);
    stack(column);
  }

  private crossings(): number {
    let count = 0;
    for (const links of this.channels.filter(Boolean))
      for (const [at, link] of links.entries())
        for (let other = 0; other < at; other++) if (cross(link, links[other])) count++;
    return count;
  }
}
