import { assignColumns, Columns, heightOf, type Item, type Link, type Pin } from './columns';
import type { Entity, Graph, Relation } from './graph';
import { hasOverlap, orderTrunks, tracksOf, type Trunk } from './tracks';

// Sizes in pixels. The font has a fixed width, so text is measured by counting.
export const FONT_SIZE = 13;
export const HEADER = 32;
export const ROW = 22;
export const PADDING = 10;
const CHARACTER = FONT_SIZE * 0.61;
/** With room for a font that is wider than the one asked for. */
const GAP = 4 * CHARACTER;

const MARGIN = 24;
/** Between a column and the nearest track, which leaves room for a crow's foot. */
const CLEARANCE = 38;
const TRACK = 14;
const SHELF = { gap: 36, width: 1200 };

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Box {
  readonly entity: Entity;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** From the parent to the child. */
export interface Route {
  readonly relation: Relation;
  readonly points: readonly Point[];
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly Box[];
  readonly routes: readonly Route[];
}

/** East Asian characters and emoji take two cells, and combining marks none. */
function widthOf(text: string): number {
  const wide = text.match(
    /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/gu,
  );
  return ([...text.replace(/\p{Mn}/gu, '')].length + (wide?.length ?? 0)) * CHARACTER;
}

/** How far from a box's left side its names start, after the marks of keys. */
export function nameOffset({ fields }: Entity): number {
  return PADDING + Math.max(0, ...fields.map(({ keys }) => widthOf(keys.join(' ')) * 0.8)) + CHARACTER;
}

function sizeOf(entity: Entity): { width: number; height: number } {
  const widest = (part: 'name' | 'type'): number =>
    Math.max(0, ...entity.fields.map((field) => widthOf(field[part])));
  const width = Math.max(
    2 * PADDING + widthOf(entity.name) * 1.1,
    nameOffset(entity) + widest('name') + GAP + widest('type') + PADDING,
  );
  return { width: Math.ceil(width), height: HEADER + entity.fields.length * ROW + 4 };
}

/** A relation's line, as the pins that it passes: the parent's row, a lane in each column between, the child's row. */
interface Line {
  readonly relation: Relation;
  readonly pins: readonly Pin[];
}

/** Lines that leave one row in one direction share their pins, and so run together until they part. */
function linesOf(relations: readonly Relation[], items: ReadonlyMap<Entity, Item>): Line[] {
  const tables = new Map([...items].map(([entity, item]) => [entity.name, { entity, item }]));
  const pinAt = (table: string, columns: readonly string[]): Pin => {
    const { entity, item } = tables.get(table)!;
    // Of a composite key, the last part is the likeliest to be its own: the first is often shared.
    const row = entity.fields.findIndex(({ name }) => name === columns.at(-1));
    return { item, offset: HEADER + (row + 0.5) * ROW };
  };
  const shared = new Map<string, Pin>();
  return relations.map((relation) => {
    const from = pinAt(relation.parent, relation.referencedColumns);
    const to = pinAt(relation.child, relation.columns);
    const step = to.item.column < from.item.column ? -1 : 1;
    const pins = Array.from({ length: Math.abs(to.item.column - from.item.column) || 1 }, (_, at) => {
      const key = JSON.stringify([relation.parent, from.offset, step, at]);
      const lane = { column: from.item.column + at * step, y: heightOf(to), width: 0, height: 0 };
      if (!shared.has(key)) shared.set(key, at === 0 ? from : { item: lane, offset: 0 });
      return shared.get(key)!;
    });
    return { relation, pins: [...pins, to] };
  });
}

/** For each pin that lines leave, the pins that they reach next. */
function branchesOf(lines: readonly Line[]): Map<Pin, Set<Pin>> {
  const branches = new Map<Pin, Set<Pin>>();
  for (const { pins } of lines)
    for (const [at, pin] of pins.slice(0, -1).entries())
      branches.set(pin, (branches.get(pin) ?? new Set<Pin>()).add(pins[at + 1]));
  return branches;
}

function linksOf(branches: ReadonlyMap<Pin, Set<Pin>>): Link[] {
  return [...branches].flatMap(([from, next]) =>
    [...next]
      .filter(({ item }) => item !== from.item)
      .map((to) =>
        from.item.column < to.item.column ? { left: from, right: to } : { left: to, right: from },
      ),
  );
}

/** The trunks in the channel to the right of a column, by the pin that each leaves. */
function trunksBeside(column: number, branches: ReadonlyMap<Pin, Set<Pin>>): Map<Pin, Trunk> {
  const trunks = new Map<Pin, Trunk>();
  for (const [from, next] of branches) {
    const pins = [from, ...next];
    if (Math.min(...pins.map(({ item }) => item.column)) !== column) continue;
    const heightsIn = (side: number): number[] =>
      pins.filter(({ item }) => item.column === side).map(heightOf);
    trunks.set(from, { left: heightsIn(column), right: heightsIn(column + 1) });
  }
  return trunks;
}

/** Gives where each column starts, and where the lines that leave each pin turn. */
function spread(
  columns: readonly Item[][],
  branches: ReadonlyMap<Pin, Set<Pin>>,
): { lefts: number[]; turns: Map<Pin, number> } {
  const lefts = [MARGIN];
  const turns = new Map<Pin, number>();
  for (const [at, column] of columns.entries()) {
    let trunks = trunksBeside(at, branches);
    // Two lines that swap heights overlap in either order, so what is right of them moves down a little.
    for (let tries = 0; tries < 8 && hasOverlap(orderTrunks([...trunks.values()])); tries++) {
      for (const item of columns.slice(at + 1).flat()) item.y += 3;
      trunks = trunksBeside(at, branches);
    }
    const tracks = tracksOf(orderTrunks([...trunks.values()]));
    const first = lefts[at] + Math.max(...column.map(({ width }) => width)) + CLEARANCE;
    for (const [pin, trunk] of trunks) turns.set(pin, first + tracks.get(trunk)! * TRACK);
    lefts.push(first + Math.max(0, ...tracks.values()) * TRACK + CLEARANCE);
  }
  return { lefts, turns };
}

function routeOf({ relation, pins }: Line, { lefts, turns }: ReturnType<typeof spread>): Route {
  const end = (pin: Pin, turn: number): Point => {
    const left = lefts[pin.item.column];
    return { x: turn > left ? left + pin.item.width : left, y: heightOf(pin) };
  };
  const corners = pins.slice(0, -1).flatMap((pin, at) => {
    const heights = [heightOf(pin), heightOf(pins[at + 1])];
    const isStraight = heights[0] === heights[1] && pin.item !== pins[at + 1].item;
    return isStraight ? [] : heights.map((y) => ({ x: turns.get(pin)!, y }));
  });
  const points = [end(pins[0], turns.get(pins[0])!), ...corners, end(pins.at(-1)!, turns.get(pins.at(-2)!)!)];
  return { relation, points };
}

function layOutRelated(
  entities: readonly Entity[],
  relations: readonly Relation[],
): Pick<Layout, 'boxes' | 'routes'> {
  const items = new Map(entities.map((entity) => [entity, { column: 0, y: 0, ...sizeOf(entity) }]));
  const named = new Map([...items].map(([{ name }, item]) => [name, item]));
  const between = relations.filter(({ parent, child }) => parent !== child);
  assignColumns(
    [...items.values()],
    between.map(({ parent, child }) => [named.get(parent)!, named.get(child)!]),
  );

  const lines = linesOf(relations, items);
  const branches = branchesOf(lines);
  const all = [...new Set(lines.flatMap(({ pins }) => pins.map(({ item }) => item)))];
  const arrangement = new Columns(all, linksOf(branches));
  arrangement.arrange();
  const across = spread(arrangement.columns, branches);
  const top = Math.min(...all.map(({ y }) => y));
  for (const item of all) item.y += MARGIN - top;
  return {
    boxes: [...items].map(([entity, { column, ...place }]) => ({
      entity,
      x: across.lefts[column],
      ...place,
    })),
    routes: lines.map((line) => routeOf(line, across)),
  };
}

function extentOf(boxes: readonly Box[], routes: readonly Route[]): Point {
  const corners = boxes.map(({ x, y, width, height }) => ({ x: x + width, y: y + height }));
  return [...corners, ...routes.flatMap(({ points }) => points)].reduce(
    (most, { x, y }) => ({ x: Math.max(most.x, x), y: Math.max(most.y, y) }),
    { x: 0, y: 0 },
  );
}

/** Rows of boxes, below whatever ends at `above`. */
function shelve(entities: readonly Entity[], above: Point): Box[] {
  let [x, y, bottom] = [MARGIN, above.y > 0 ? above.y + SHELF.gap : MARGIN, 0];
  return entities.map((entity) => {
    const size = sizeOf(entity);
    if (x > MARGIN && x + size.width > Math.max(above.x, SHELF.width)) [x, y] = [MARGIN, bottom + SHELF.gap];
    const box = { entity, x, y, ...size };
    [x, bottom] = [x + size.width + SHELF.gap, Math.max(bottom, y + size.height)];
    return box;
  });
}

/** Places parents left of their children, with each line between the rows of its two columns. */
export function layOut({ entities, relations }: Graph): Layout {
  const names = new Set(relations.flatMap(({ parent, child }) => [parent, child]));
  const related = entities.filter(({ name }) => names.has(name));
  const { boxes: joined, routes } =
    related.length > 0 ? layOutRelated(related, relations) : { boxes: [], routes: [] };
  const lone = entities.filter(({ name }) => !names.has(name));
  const boxes = [...joined, ...shelve(lone, extentOf(joined, routes))];
  const { x, y } = extentOf(boxes, routes);
  return { width: x + MARGIN, height: y + MARGIN, boxes, routes };
}
