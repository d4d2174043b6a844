import ELK, { type ElkNode, type ElkPoint, type ElkPort } from 'elkjs';
import type { Entity, Graph, Relation } from './graph';

// Sizes in pixels. The font has a fixed width, so text is measured by counting.
export const FONT_SIZE = 13;
export const HEADER = 32;
export const ROW = 22;
export const PADDING = 10;
const CHARACTER = FONT_SIZE * 0.61;
/** With room for a font that is wider than the one asked for. */
const GAP = 4 * CHARACTER;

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
  readonly points: readonly ElkPoint[];
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly Box[];
  readonly routes: readonly Route[];
}

const OPTIONS = {
  'elk.algorithm': 'layered',
  'elk.direction': 'RIGHT',
  'elk.edgeRouting': 'ORTHOGONAL',
  'elk.padding': '[top=24,left=24,bottom=24,right=24]',
  'elk.spacing.nodeNode': '36',
  'elk.spacing.componentComponent': '48',
  'elk.spacing.edgeNode': '24',
  'elk.spacing.nodeSelfLoop': '44',
  'elk.layered.spacing.nodeNodeBetweenLayers': '72',
  'elk.layered.spacing.edgeNodeBetweenLayers': '34',
  'elk.layered.spacing.edgeEdgeBetweenLayers': '14',
  'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
};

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

/** Places parents left of their children, with each line between the rows of its two columns. */
export async function layOut({ entities, relations }: Graph): Promise<Layout> {
  const children = entities.map((entity, at) => ({
    id: `table${at}`,
    ...sizeOf(entity),
    ports: [] as ElkPort[],
    layoutOptions: { 'elk.portConstraints': 'FIXED_POS' },
  }));
  const port = (table: string, column: string, side: 'EAST' | 'WEST'): string => {
    const at = entities.findIndex(({ name }) => name === table);
    const row = entities[at].fields.findIndex(({ name }) => name === column);
    const { id: owner, ports, width } = children[at];
    const id = `${owner}-${row}-${side}`;
    const place = { x: side === 'EAST' ? width : 0, y: HEADER + (row + 0.5) * ROW };
    if (!ports.some((each) => each.id === id))
      ports.push({ id, ...place, width: 0, height: 0, layoutOptions: { 'elk.port.side': side } });
    return id;
  };
  const edges = relations.map(({ parent, referencedColumns, child, columns }, at) => {
    // Of a composite key, the last part is the likeliest to be its own: the first is often shared.
    const from = port(parent, referencedColumns.at(-1)!, 'EAST');
    return {
      id: `key${at}`,
      sources: [from],
      targets: [port(child, columns.at(-1)!, parent === child ? 'EAST' : 'WEST')],
    };
  });

  const placed: ElkNode = await new ELK().layout({ id: 'root', layoutOptions: OPTIONS, children, edges });
  return {
    width: Math.ceil(placed.width!),
    height: Math.ceil(placed.height!),
    boxes: placed.children!.map(({ x, y }, at) => ({
      entity: entities[at],
      x: x!,
      y: y!,
      ...sizeOf(entities[at]),
    })),
    routes: placed.edges!.map(({ sections }, at) => {
      const [{ startPoint, bendPoints = [], endPoint }] = sections!;
      return { relation: relations[at], points: [startPoint, ...bendPoints, endPoint] };
    }),
  };
}
