import type { Field, Graph } from './graph';
import {
  type Box,
  FONT_SIZE,
  HEADER,
  layOut,
  nameOffset,
  PADDING,
  type Point,
  type Route,
  ROW,
} from './layout';

const FONT = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
const COLOURS = {
  paper: '#ffffff',
  stripe: '#f3f6f9',
  header: '#27405c',
  border: '#9fb0c3',
  line: '#52677f',
  text: '#1c2733',
  type: '#5d6b7a',
  PK: '#a8500a',
  FK: '#1d64b8',
  UK: '#2b7a4b',
};
const CORNER = 6;
const LEGEND = { height: 36, width: 760 };

type Attributes = Record<string, string | number | undefined>;

/** XML cannot hold control characters at all, so those become spaces. */
function escaped(text: string): string {
  return text.replace(/[\p{Cc}\ufffe\uffff]/gu, ' ').replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

const rounded = (number: number): number => Math.round(number * 10) / 10;

function element(name: string, attributes: Attributes, ...children: string[]): string {
  const written = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${typeof value === 'number' ? rounded(value) : escaped(value!)}"`);
  const open = `<${name}${written.join('')}`;
  const gap = name === 'svg' || name === 'g' ? '\n' : '';
  return children.length > 0 ? `${open}>${gap}${children.join(gap)}${gap}</${name}>` : `${open}/>`;
}

const text = (content: string, attributes: Attributes): string =>
  element('text', attributes, escaped(content));

function fieldRow({ name, type, keys, nullable }: Field, at: number, { entity, width }: Box): string[] {
  const top = HEADER + at * ROW;
  const y = top + ROW / 2 + 4.5;
  const marks = keys.map((key) => element('tspan', { fill: COLOURS[key] }, key)).join(' ');
  return [
    at % 2 === 1 && element('rect', { x: 1, y: top, width: width - 2, height: ROW, fill: COLOURS.stripe }),
    marks &&
      element('text', { x: PADDING, y: y - 1, 'font-size': FONT_SIZE * 0.8, 'font-weight': 'bold' }, marks),
    text(name, {
      x: nameOffset(entity),
      y,
      fill: COLOURS.text,
      'font-weight': keys.includes('PK') ? 'bold' : undefined,
    }),
    text(nullable ? `${type}?` : type, { x: width - PADDING, y, fill: COLOURS.type, 'text-anchor': 'end' }),
  ].filter((part): part is string => !!part);
}

function table(box: Box): string {
  const { entity, x, y, width, height } = box;
  const arc = `a${CORNER} ${CORNER} 0 0 1`;
  const header = `M0 ${HEADER}V${CORNER}${arc} ${CORNER} -${CORNER}H${width - CORNER}${arc} ${CORNER} ${CORNER}V${HEADER}z`;
  return element(
    'g',
    { class: 'table', transform: `translate(${rounded(x)} ${rounded(y)})` },
    element('rect', { width, height, rx: CORNER, fill: COLOURS.paper, stroke: COLOURS.border }),
    element('path', { d: header, fill: COLOURS.header, stroke: COLOURS.header }),
    text(entity.name, {
      x: PADDING,
      y: HEADER / 2 + 5,
      fill: COLOURS.paper,
      'font-size': FONT_SIZE * 1.1,
      'font-weight': 'bold',
    }),
    ...entity.fields.flatMap((field, at) => fieldRow(field, at, box)),
  );
}

function pathThrough(points: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${rounded(x)} ${rounded(y)}`;
  const toward = (from: Point, to: Point): Point => {
    const share = Math.min(CORNER / Math.hypot(to.x - from.x, to.y - from.y), 0.5);
    return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
  };
  const corners = points
    .slice(1, -1)
    .map(
      (corner, before) =>
        `L${at(toward(corner, points[before]))}Q${at(corner)} ${at(toward(corner, points[before + 2]))}`,
    );
  return `M${at(points[0])}${corners.join('')}L${at(points.at(-1)!)}`;
}

type Cardinality = 'exactly one' | 'at most one' | 'any number';

/** A crow's foot mark where a level line leaves `end` for `next`. */
function mark(cardinality: Cardinality, end: Point, next: Point): string {
  const near = cardinality === 'any number' ? 'M0 -6L12 0L0 6' : 'M8 -6v12';
  const far =
    cardinality === 'exactly one'
      ? element('path', { d: 'M13 -6v12' })
      : element('circle', { cx: 17, r: 4, fill: COLOURS.paper });
  const transform = `translate(${rounded(end.x)} ${rounded(end.y)}) scale(${next.x < end.x ? -1 : 1} 1)`;
  return element('g', { transform }, element('path', { d: near }), far);
}

function line({ relation, points }: Route): string {
  const { child, columns, parent, referencedColumns } = relation;
  const title = `${child} (${columns.join(', ')}) refers to ${parent} (${referencedColumns.join(', ')})`;
  return element('path', { class: 'key', d: pathThrough(points) }, element('title', {}, escaped(title)));
}

/** Lines that leave one row share its mark, which shows "at most one" if any of them may be missing. */
function marks(routes: readonly Route[]): string[] {
  const place = ({ points: [{ x, y }] }: Route): string => `${x} ${y}`;
  const optionalAt = new Set(routes.filter(({ relation }) => relation.optional).map(place));
  const all = routes.flatMap((route) => [
    mark(optionalAt.has(place(route)) ? 'at most one' : 'exactly one', route.points[0], route.points[1]),
    mark(route.relation.single ? 'at most one' : 'any number', route.points.at(-1)!, route.points.at(-2)!),
  ]);
  return [...new Set(all)];
}

const STROKE = { fill: 'none', stroke: COLOURS.line, 'stroke-width': 1.3 };

function legend(y: number): string[] {
  const words = (content: string, x: number): string =>
    text(content, { x, y: y + 4, fill: COLOURS.type, 'font-size': 12 });
  const samples = (['exactly one', 'at most one', 'any number'] as const).flatMap((cardinality, at) => {
    const [start, end] = [24, 58].map((x) => ({ x: x + at * 150, y }));
    return [
      element('g', STROKE, element('path', { d: pathThrough([start, end]) }), mark(cardinality, end, start)),
      words(cardinality, end.x + 8),
    ];
  });
  return [...samples, words('? may be null', 474), words('UK unique', 600)];
}

export function svgOf(graph: Graph): string {
  const layout = layOut(graph);
  const [width, height] = [Math.max(layout.width, LEGEND.width), layout.height + LEGEND.height];
  const svg = element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      'font-family': FONT,
      'font-size': FONT_SIZE,
    },
    element('rect', { width, height, fill: COLOURS.paper }),
    element('g', STROKE, ...layout.routes.map(line), ...marks(layout.routes)),
    ...layout.boxes.map(table),
    ...legend(layout.height + 8),
  );
  return `${svg}\n`;
}
