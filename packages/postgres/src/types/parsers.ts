// Reads the server's text by each column's OID. Raw queries have nothing else to go by.

import type { DialectContext } from '@rowan-orm/core/dialect';
import pgTypes from 'pg-types';
import { init as listStockParsers } from 'pg-types/lib/textParsers';
import { parseArray, type TextParser } from './array-text';
import { parseDay, parseTimestamp } from './date-text';
import { parseHstore } from './hstore';
import { parseRange } from './range-text';
import { parseGeometry } from './spatial';

/** Parsers by OID, such as `pg.types`. */
export interface ParserSource {
  getTypeParser(oid: number, format?: 'text' | 'binary'): TextParser;
}

export interface ResultField {
  readonly dataTypeID: number;
}

/** Runs SQL without parameters on a free connection, and gives its rows by position. */
export type CatalogQuery = (sql: string) => Promise<unknown[][]>;

/**
 * `getTypeParser` reads the types that every database has, and leaves the rest as text: enums, and those of
 * extensions, whose OIDs must be looked up. `parseRest` then reads those.
 */
export interface TypeParsers extends ParserSource {
  /** Whether `parseRest` needs a `lookUp` first. */
  hasUnknown(fields: readonly ResultField[]): boolean;
  /** Learns every type that the database has now. Any of `fields` that is not among them stays text. */
  lookUp(query: CatalogQuery, fields?: readonly ResultField[]): Promise<void>;
  /** Changes the rows in place. */
  parseRest(fields: readonly ResultField[], rows: unknown[][]): void;
}

const FIRST_USER_OID = 16384;

const OID = { bigint: 20, integer: 23, date: 1082, timestamp: 1114, timestamptz: 1184, numeric: 1700 };

/** Each built-in range, its array, and the type of its bounds. */
const RANGES = [
  [3904, 3905, OID.integer],
  [3906, 3907, OID.numeric],
  [3908, 3909, OID.timestamp],
  [3910, 3911, OID.timestamptz],
  [3912, 3913, OID.date],
  [3926, 3927, OID.bigint],
];

/** The arrays that `pg` would read in the process's time zone, or inexactly, and their elements. */
const ARRAYS = [
  [1182, OID.date],
  [1115, OID.timestamp],
  [1185, OID.timestamptz],
  [1231, OID.numeric],
];

const EXTENSIONS = new Map<string, TextParser>([
  ['hstore', parseHstore],
  ['geometry', parseGeometry],
  ['geography', parseGeometry],
]);

// As one text value, so that no parser of the application's can change the answer.
const USER_TYPES = `SELECT json_build_object(
  'oid', t.oid::bigint, 'name', t.typname, 'delimiter', t.typdelim::text, 'element', e.oid::bigint,
  'base', nullif(t.typbasetype, 0)::bigint, 'bound', r.rngsubtype::bigint)::text
FROM pg_catalog.pg_type t
LEFT JOIN pg_catalog.pg_type e ON e.typarray = t.oid
LEFT JOIN pg_catalog.pg_range r ON r.rngtypid = t.oid
WHERE t.oid >= ${FIRST_USER_OID} AND coalesce(e.typtype, t.typtype) <> 'c'`;

interface UserType {
  oid: number;
  name: string;
  delimiter: string;
  element: number | null;
  base: number | null;
  bound: number | null;
}

const stockParsers = new Map<number, TextParser>();
listStockParsers((oid, parser) => stockParsers.set(oid, parser));

const sources = new WeakMap<TextParser, string>();

function sourceOf(parser: TextParser): string {
  let source = sources.get(parser);
  if (source === undefined) sources.set(parser, (source = String(parser)));
  return source;
}

/** By source text, since the application's `pg` may have its own copy of these functions. */
function isSameFunction(left: TextParser, right: TextParser): boolean {
  return left === right || sourceOf(left) === sourceOf(right);
}

/** Whether a parser is the one that `pg` has for `integer`, whose work a reader of bytes can do itself. */
export function isStockIntegerParser(parser: TextParser): boolean {
  return isSameFunction(parser, stockParsers.get(OID.integer)!);
}

/** @param source Where the application registers parsers of its own. Those win over Rowan's. */
export function createTypeParsers(
  context: DialectContext,
  source: ParserSource = pgTypes as ParserSource,
): TypeParsers {
  const builtIn = new Map<number, TextParser>([
    [OID.date, parseDay],
    [OID.timestamp, (text) => parseTimestamp(text, context.settings.timezone)],
    [OID.timestamptz, (text) => parseTimestamp(text, context.settings.timezone)],
  ]);
  for (const [array, element] of ARRAYS) builtIn.set(array, arrayOf(element));
  for (const [range, array, bound] of RANGES) builtIn.set(range, rangeOf(bound)).set(array, arrayOf(range));

  /** `undefined` for a type that is known and stays text. */
  const learned = new Map<number, TextParser | undefined>();

  function arrayOf(element: number, delimiter?: string): TextParser {
    return (text) => parseArray(text, parserOf(element), delimiter);
  }

  function rangeOf(bound: number): TextParser {
    return (text) => parseRange(text, parserOf(bound), context.settings);
  }

  function isOverridden(oid: number): boolean {
    // No type has the OID 0, so that gives the parser of types without one.
    return !isSameFunction(source.getTypeParser(oid), stockParsers.get(oid) ?? source.getTypeParser(0));
  }

  function parserOf(oid: number): TextParser {
    const own = builtIn.get(oid) ?? learned.get(oid);
    return own && !isOverridden(oid) ? own : source.getTypeParser(oid);
  }

  function userParser({ name, delimiter, element, base, bound }: UserType): TextParser | undefined {
    if (element !== null) return arrayOf(element, delimiter);
    if (bound !== null) return rangeOf(bound);
    return base === null ? EXTENSIONS.get(name) : (text) => parserOf(base)(text);
  }

  return {
    getTypeParser: (oid, format) =>
      format === 'binary' || oid >= FIRST_USER_OID ? source.getTypeParser(oid, format) : parserOf(oid),

    hasUnknown: (fields) =>
      fields.some(({ dataTypeID }) => dataTypeID >= FIRST_USER_OID && !learned.has(dataTypeID)),

    async lookUp(query, fields = []) {
      for (const [row] of await query(USER_TYPES)) {
        const type = JSON.parse(row as string) as UserType;
        learned.set(type.oid, userParser(type));
      }
      for (const { dataTypeID } of fields) if (!learned.has(dataTypeID)) learned.set(dataTypeID, undefined);
    },

    parseRest(fields, rows) {
      for (let column = 0; column < fields.length; column++) {
        const { dataTypeID } = fields[column];
        const parse = dataTypeID >= FIRST_USER_OID ? learned.get(dataTypeID) : undefined;
        if (!parse || isOverridden(dataTypeID)) continue;
        for (const row of rows)
          if (typeof row[column] === 'string') row[column] = parse(row[column] as string);
      }
    },
  };
}
