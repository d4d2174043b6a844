import {
  type ColumnLimits,
  type DataType,
  type DialectContext,
  type DialectTypes,
  formatDay,
  formatTimestamp,
  isNumericType,
  parseDateTime,
  refusal,
  text,
  type TypeMapping,
  UTC,
} from '@rowan-orm/core/dialect';
import { escape } from './escape';
import { decodeSingle, encodeDecimal, encodeDouble, encodeInteger, encodeSingle } from './numbers';
import { TypedText } from './typed-text';

interface Sizes {
  readonly length?: number | string;
  readonly decimals?: number;
  readonly binary?: boolean;
}

const PRINTABLE_ASCII = /^[ -~]*$/;
const BEYOND_LATIN_1 = /[\u0100-\uffff]/;

function sizesOf(type: DataType): Sizes {
  return type.options ?? {};
}

/** The length in parentheses, which is `MAX` past what the type can state. */
function lengthOf(type: DataType, longest: number): string {
  const length = sizesOf(type).length || 255;
  return `(${Number(length) <= longest ? length : 'MAX'})`;
}

const encodeUnicode = (value: unknown): string => String(value);

function encodeAsciiIfPossible(value: unknown): unknown {
  const given = String(value);
  return PRINTABLE_ASCII.test(given) ? new TypedText('ascii', given) : given;
}

const encodeBytes = (value: unknown): unknown => (typeof value === 'string' ? Buffer.from(value) : value);

function characters(declare: (type: DataType) => string, encode: (value: unknown) => unknown): TypeMapping {
  return {
    columnType(type) {
      if (!sizesOf(type).binary) return declare(type);
      const length = lengthOf(type, 8000);
      return length === '(MAX)' ? 'VARBINARY(MAX)' : `BINARY${length}`;
    },
    encoder: (type) => (sizesOf(type).binary ? encodeBytes : encode),
  };
}

/** VARCHAR would store a question mark for each character that its code page lacks. */
export function enumType(labels: readonly string[]): string {
  return BEYOND_LATIN_1.test(labels.join('')) ? 'NVARCHAR(255)' : 'VARCHAR(255)';
}

function integer(name: string): TypeMapping {
  return { columnType: () => name, encoder: () => encodeInteger };
}

/** `FLOAT(n)` counts bits, and up to 24 of them it is a `REAL`. */
function floatBits(type: DataType): number | undefined {
  const { length, decimals } = sizesOf(type);
  return length && !decimals ? Number(length) : undefined;
}

const isSingle = (type: DataType): boolean => (floatBits(type) ?? 53) <= 24;

/** The server would read empty text as false. */
function encodeBit(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  throw refusal(
    'ROWAN_INVALID_VALUE',
    new TypeError('Invalid value for BOOLEAN: got text that is neither true nor false. Give a boolean.'),
  );
}

function encodeMoment(date: Date, timezone: string): TypedText {
  const [day, time, offset] = formatTimestamp(date, timezone).split(' ');
  if (!/^(?!0000)\d{4}-/.test(day))
    throw refusal(
      'ROWAN_INVALID_VALUE',
      new TypeError('Invalid value for DATE: SQL Server stores the years 1 to 9999. Use a date within them.'),
    );
  // With Z, the text also fits a DATETIME column.
  return new TypedText('moment', `${day}T${time}${offset === UTC ? 'Z' : offset}`);
}

function timeIn1970(value: unknown): unknown {
  return typeof value === 'string' ? parseDateTime(`1970-01-01 ${value}`, UTC) : value;
}

const NULL_TYPES: readonly (readonly [keys: RegExp, type: string])[] = [
  [/^(?:STRING|CHAR|TEXT|ENUM|UUID|JSON|DATEONLY|TIME)$/, 'VARCHAR(1)'],
  [/^BOOLEAN$/, 'BIT'],
  [/^DATE$/, 'DATETIMEOFFSET'],
  [/^BLOB$/, 'VARBINARY(1)'],
];

/** A null of the type that this one's values are bound as. */
export function nullOf(type: DataType): string {
  if (isNumericType(type)) return 'CAST(NULL AS TINYINT)';
  const bound = sizesOf(type).binary ? 'VARBINARY(1)' : NULL_TYPES.find(([keys]) => keys.test(type.key))?.[1];
  return bound ? `CAST(NULL AS ${bound})` : 'NULL';
}

export function createTypes({ settings }: DialectContext): DialectTypes {
  const mappings: Record<string, TypeMapping> = {
    STRING: characters((type) => `NVARCHAR${lengthOf(type, 4000)}`, encodeUnicode),
    CHAR: characters((type) => `CHAR${lengthOf(type, 8000)}`, encodeAsciiIfPossible),
    TEXT: {
      columnType: (type) => (sizesOf(type).length === 'tiny' ? 'NVARCHAR(256)' : 'NVARCHAR(MAX)'),
      encoder: () => encodeUnicode,
    },
    ENUM: {
      columnType: ({ values = [] }) => enumType(values),
      encoder: () => encodeAsciiIfPossible,
    },
    UUID: { columnType: () => 'CHAR(36)', encoder: () => encodeAsciiIfPossible },
    BLOB: {
      columnType: (type) => (sizesOf(type).length === 'tiny' ? 'VARBINARY(256)' : 'VARBINARY(MAX)'),
      encoder: () => encodeBytes,
    },

    TINYINT: integer('TINYINT'),
    SMALLINT: integer('SMALLINT'),
    MEDIUMINT: integer('INTEGER'),
    INTEGER: integer('INTEGER'),
    BIGINT: integer('BIGINT'),
    FLOAT: {
      columnType: (type) => (floatBits(type) ? `FLOAT(${floatBits(type)})` : 'FLOAT'),
      encoder: (type) => (isSingle(type) ? encodeSingle : encodeDouble),
      decoder: (type) => (isSingle(type) ? decodeSingle : undefined),
    },
    REAL: { columnType: () => 'REAL', encoder: () => encodeSingle, decoder: () => decodeSingle },
    'DOUBLE PRECISION': { columnType: () => 'DOUBLE PRECISION', encoder: () => encodeDouble },
    DECIMAL: {
      columnType: (type) => type.toSql(),
      encoder: () => encodeDecimal,
      // tedious would round it to a double. Style 2 keeps all four places of a MONEY column.
      select: (column) => text`CONVERT(VARCHAR(41), ${column}, 2)`,
      uncorrected: () => ({ correction: 'exactNumbers', decode: Number }),
    },
    BOOLEAN: {
      columnType: () => 'BIT',
      encoder: () => encodeBit,
      decoder: () => (value) => (typeof value === 'number' ? value !== 0 : value),
    },

    DATE: {
      columnType: () => 'DATETIMEOFFSET',
      encoder: () => (value) => encodeMoment(value as Date, settings.timezone),
      decoder: () => (value) => (typeof value === 'string' ? parseDateTime(value, settings.timezone) : value),
    },
    DATEONLY: {
      columnType: () => 'DATE',
      encoder: () => encodeAsciiIfPossible,
      decoder: () => (value) => (value instanceof Date ? formatDay(value, UTC) : value),
    },
    TIME: {
      columnType: (type) => (sizesOf(type).length === undefined ? 'TIME' : `TIME(${sizesOf(type).length})`),
      uncorrected: () => ({ correction: 'timesAsText', decode: timeIn1970 }),
      encoder: () => encodeAsciiIfPossible,
    },

    JSON: { columnType: () => 'NVARCHAR(MAX)', decoder: () => (value) => JSON.parse(value as string) },
  };
  return { mappings, escape };
}

export function columnLimits(type: DataType): ColumnLimits {
  const { key } = type;
  if (key === 'TEXT' || key === 'BLOB') {
    const most = (type.options as { length?: string }).length === 'tiny' ? 256 : undefined;
    return key === 'TEXT' ? { characters: most } : { bytes: most };
  }
  const singlePrecision = key === 'REAL' || (key === 'FLOAT' && isSingle(type));
  return { unsigned: key === 'TINYINT', precision: 18, singlePrecision };
}
