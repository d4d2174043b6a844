// PostgreSQL's text form of ranges: [1,5), ("2024-03-09 00:00:00+00",) or empty.

import { type Converter, type DialectSettings, type RangeBound, rangeBounds } from '@rowan-orm/core/dialect';
import { itemText, malformed, type TextParser } from './array-text';

const UNBOUNDED = '';

export function rangeText(range: unknown, encode: Converter): string {
  const bounds = rangeBounds(range);
  if (bounds.length === 0) return 'empty';
  const [lower, upper] = bounds.map(({ value }) => (value === null ? UNBOUNDED : itemText(encode(value))));
  return `${bounds[0].inclusive ? '[' : '('}${lower},${upper}${bounds[1].inclusive ? ']' : ')'}`;
}

function parseBounds(text: string, parseBound: TextParser): RangeBound[] {
  if (text === 'empty') return [];
  const last = text.length - 1;
  if (last < 2 || !'[('.includes(text[0]) || !'])'.includes(text[last])) throw malformed('a range');

  const values: unknown[] = [];
  let at = 1;
  while (at <= last) {
    const start = at;
    let value = '';
    let quoted = false;
    for (; at < last && (quoted || text[at] !== ','); at++) {
      if (text[at] === '\\' || (quoted && text[at] === '"' && text[at + 1] === '"')) value += text[++at];
      else if (text[at] === '"') quoted = !quoted;
      else value += text[at];
    }
    if (quoted || at > last) throw malformed('a range');
    values.push(at === start ? null : parseBound(value));
    at++;
  }
  if (values.length !== 2) throw malformed('a range');
  return [
    { value: values[0], inclusive: text[0] === '[' },
    { value: values[1], inclusive: text[last] === ']' },
  ];
}

/** Bounds in the form that the option `rangeFormat` asks for. */
export function presentRange(
  bounds: RangeBound[],
  { rangeFormat }: Pick<DialectSettings, 'rangeFormat'>,
): unknown[] {
  if (rangeFormat === 'bounds') return bounds;
  const values = bounds.map((bound) => bound.value);
  return Object.assign(values, { inclusive: bounds.map((bound) => bound.inclusive) });
}

export function parseRange(
  text: string,
  parseBound: TextParser,
  settings: Pick<DialectSettings, 'rangeFormat'>,
): unknown[] {
  return presentRange(parseBounds(text, parseBound), settings);
}
