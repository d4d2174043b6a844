import { put, refusal } from '@rowan-orm/core/dialect';

type Pairs = Record<string, string | null>;

interface HstoreFormat {
  stringify(pairs: Pairs): string;
  parse(text: string): Pairs;
}

let format: HstoreFormat | undefined;

function hstoreFormat(): HstoreFormat {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded only by programs that use hstore
  return (format ??= (require('pg-hstore') as () => HstoreFormat)());
}

/**
 * Sequelize stores some apostrophes doubled, so the reader takes two for one. Text that really has two in a row
 * is therefore stored with each doubled, and all other text as it is.
 */
function escapeText(text: string): string {
  return (text.includes("''") ? text.replaceAll("'", "''") : text).replace(/["\\]/g, '\\$&');
}

function valueText(key: string, value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return String(value);
  throw refusal(
    'ROWAN_INVALID_VALUE',
    new TypeError(
      `Invalid value for HSTORE: the key ${JSON.stringify(key)} holds no single value. Turn it into a string, or use JSONB.`,
    ),
  );
}

export function hstoreText(value: object): string {
  const pairs = Object.create(null) as Pairs;
  for (const [key, item] of Object.entries(value)) {
    if (item !== undefined) pairs[escapeText(key)] = item === null ? null : escapeText(valueText(key, item));
  }
  return hstoreFormat().stringify(pairs);
}

export function parseHstore(text: string): Pairs {
  if (!text.includes('__proto__')) return hstoreFormat().parse(text);
  // The library would lose that key. NUL can stand in for it, since no stored text has one.
  const pairs: Pairs = {};
  for (const [key, value] of Object.entries(hstoreFormat().parse(text.replaceAll('__proto__', '\0')))) {
    put(pairs, key.replaceAll('\0', '__proto__'), value && value.replaceAll('\0', '__proto__'));
  }
  return pairs;
}
