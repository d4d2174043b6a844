// JavaScript from values. Names from a database reach generated code only through here, and so stay text.

const WIDTH = 100;
const IDENTIFIER = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** Code that is written as it stands, such as `DataTypes.TEXT`. */
export class Code {
  constructor(readonly text: string) {}
}

export class Call {
  readonly args: readonly unknown[];

  constructor(
    readonly callee: string,
    ...args: unknown[]
  ) {
    this.args = args;
  }
}

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name) && name !== '__proto__';
}

export function quoted(text: string): string {
  const double = JSON.stringify(text).replace(
    /[\u2028\u2029]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16)}`,
  );
  if (text.includes("'") && !text.includes('"')) return double;
  return `'${double.slice(1, -1).replace(/\\.|'/g, (part) => (part === '\\"' ? '"' : part === "'" ? "\\'" : part))}'`;
}

/** A comment of one line, whatever the text holds. */
export function comment(text: string): string {
  return `// ${text.replace(/[\r\n\u2028\u2029]+/g, ' ')}`;
}

function keyOf(name: string): string {
  if (name === '__proto__') return `[${quoted(name)}]`;
  return isIdentifier(name) ? name : quoted(name);
}

/** Brackets, and the items between them with what goes before each. Absent for a value without parts. */
function partsOf(value: unknown): { open: string; close: string; items: [string, unknown][] } | undefined {
  const bare = (items: readonly unknown[]): [string, unknown][] => items.map((item) => ['', item]);
  if (value instanceof Call) return { open: `${value.callee}(`, close: ')', items: bare(value.args) };
  if (Array.isArray(value)) return { open: '[', close: ']', items: bare(value) };
  if (typeof value !== 'object' || value === null || value instanceof Code) return undefined;
  const items = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]): [string, unknown] => [
      item instanceof Code && item.text === key ? '' : `${keyOf(key)}: `,
      item,
    ]);
  return { open: '{', close: '}', items };
}

function oneLine(value: unknown): string {
  const parts = partsOf(value);
  if (!parts)
    return value instanceof Code ? value.text : typeof value === 'string' ? quoted(value) : String(value);
  const inside = parts.items.map(([key, item]) => key + oneLine(item)).join(', ');
  return parts.open + (parts.open === '{' && inside ? ` ${inside} ` : inside) + parts.close;
}

/** A value after `lead`, on one line if it fits. Properties that are `undefined` are left out. */
export function source(value: unknown, indent = '', lead = ''): string {
  const flat = lead + oneLine(value);
  const parts = partsOf(value);
  if (!parts || indent.length + flat.length < WIDTH) return flat;
  const { open, close, items } = parts;
  const shapes = items.map(([, item]) => partsOf(item)?.open);
  if (value instanceof Call && shapes.indexOf('{') === items.length - 1) {
    const before = value.args.slice(0, -1).map((arg) => `${oneLine(arg)}, `);
    return source(value.args.at(-1), indent, lead + open + before.join('')) + close;
  }
  const inner = `${indent}  `;
  const lines = items.map(([key, item]) => `${inner}${source(item, inner, key)},\n`);
  return `${lead}${open}\n${lines.join('')}${indent}${close}`;
}

/** Which of Rowan's exports the values use. */
export function exportsUsedBy(value: unknown): string[] {
  const own = value instanceof Code ? value.text : value instanceof Call ? value.callee : '';
  const inner = partsOf(value)?.items.flatMap(([, item]) => exportsUsedBy(item)) ?? [];
  return [...new Set([...(/^(DataTypes|Deferrable|literal)\b/.exec(own)?.slice(1) ?? []), ...inner])].sort();
}
