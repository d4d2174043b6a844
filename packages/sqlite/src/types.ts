import type { DataType, DecimalType, NumberType, StringType } from '@rowan-orm/core';
import {
  type Converter,
  declaredAs,
  type DialectContext,
  type DialectTypes,
  formatTimestamp,
  type Fragment,
  parseDateTime,
  readClock,
  refusal,
  text,
  toBoolean,
  type TypeMapping,
  UTC,
  withStoredValue,
} from '@rowan-orm/core/dialect';

const SAFE = String(Number.MAX_SAFE_INTEGER);
const WHOLE = /^[+-]?\d+$/;
/** Any decimal of this many digits survives as a double. */
const EXACT_DIGITS = 15;

/** A statement ends at a NUL, so text with one is written as bytes. */
export function escapeString(value: string): string {
  const quoted = `'${value.replaceAll("'", "''")}'`;
  if (!value.includes('\0')) return quoted;
  return `(CAST(X'${Buffer.from(value).toString('hex')}' AS TEXT))`;
}

function escape(encoded: unknown): string {
  if (Buffer.isBuffer(encoded)) return `X'${encoded.toString('hex')}'`;
  return typeof encoded === 'number' || typeof encoded === 'bigint'
    ? String(encoded)
    : escapeString(String(encoded));
}

function inexact(type: DataType, reason: string): RangeError {
  return refusal('ROWAN_INVALID_VALUE', new RangeError(`Invalid value for ${type.key}: SQLite ${reason}`));
}

function fits64Bits(numeral: string): boolean {
  return WHOLE.test(numeral) && BigInt.asIntN(64, BigInt(numeral)) === BigInt(numeral);
}

function significantDigits(numeral: string): string {
  const digits = numeral.replace(/e.*|\D/gi, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^0+/, '');
}

/** Lets through what SQLite keeps exactly. It would store NaN as NULL, and round the rest in silence. */
function exactNumber(
  { corrections }: DialectContext,
  type: DataType,
  isKept: (numeral: string) => boolean,
  limit: string,
): Converter {
  const refuses = (): boolean => corrections.decide('exactValues', `SQLite cannot keep this ${type.key}.`);
  return (value) => {
    if (typeof value === 'number') {
      if (Number.isFinite(value)) return value;
      if (Number.isNaN(value) && !refuses()) return null;
      throw inexact(type, 'has no NaN or Infinity of this type. Use null, or the type DOUBLE.');
    }
    const numeral = String(value);
    if (
      numeral.length <= EXACT_DIGITS ||
      Number.isNaN(Number(numeral)) ||
      fits64Bits(numeral) ||
      isKept(numeral) ||
      !refuses()
    )
      return value;
    throw inexact(
      type,
      `keeps ${limit}, and would round this value. Round it yourself, or use the type STRING.`,
    );
  };
}

/** The `sqlite3` driver reads every integer as a double, so the long ones are read as text. */
function selectExactly(column: Fragment, { computed, key }: DataType): Fragment {
  // An expression may be a subquery, which should run only once.
  if (computed) return key === 'BIGINT' ? text`CAST(${column} AS TEXT)` : column;
  return text`CASE WHEN ${column} NOT BETWEEN -${SAFE} AND ${SAFE} AND typeof(${column}) = 'integer' THEN CAST(${column} AS TEXT) ELSE ${column} END`;
}

const rounded: TypeMapping['uncorrected'] = () => ({
  correction: 'exactNumbers',
  decode: (value) => (typeof value === 'string' && WHOLE.test(value) ? Number(value) : value),
});

const undecoded: TypeMapping['uncorrected'] = () => ({ correction: 'decodedRows' });

const integer = (context: DialectContext): TypeMapping<NumberType> => ({
  columnType: (type) => `${type.key}${type.sizeSql}`,
  encoder: (type) => exactNumber(context, type, (numeral) => !WHOLE.test(numeral), 'integers of 64 bits'),
});

const decimal = (context: DialectContext): TypeMapping<DecimalType> => ({
  columnType: (type) => `DECIMAL${type.sizeSql}`,
  encoder(type) {
    // Digits beyond the declared precision are lost on any database.
    const short = (type.options.precision ?? Infinity) <= EXACT_DIGITS;
    const isKept = (numeral: string): boolean =>
      short || significantDigits(numeral) === significantDigits(String(Number(numeral)));
    return exactNumber(context, type, isKept, `about ${EXACT_DIGITS} digits of a decimal`);
  },
  select: selectExactly,
  uncorrected: rounded,
});

const NOT_FINITE = new Set(['NaN', 'Infinity', '-Infinity']);

const floating: TypeMapping<NumberType> = {
  columnType: (type) => `${type.key}${type.modifiersSql}${type.sizeSql}`,
  encoder: () => (value) => (typeof value === 'number' && !Number.isFinite(value) ? String(value) : value),
  decoder: () => (value) => (typeof value === 'string' && NOT_FINITE.has(value) ? Number(value) : value),
};

function characters(name: string): TypeMapping<StringType> {
  return {
    columnType: ({ options, length }) =>
      length === 'MAX' ? 'TEXT' : `${name}${options.binary ? ' BINARY' : ''}(${length})`,
  };
}

function json(name: string): TypeMapping {
  // The column's affinity turns the text of a number into a number.
  return {
    columnType: () => name,
    decoder: () => (value) => (typeof value === 'string' ? JSON.parse(value) : value),
    uncorrected: undecoded,
  };
}

const STORED_OFFSET = ` ${UTC}`;

const STORED_LENGTH = '2000-01-01 00:00:00.000'.length + STORED_OFFSET.length;

/** Dates are compared as they are written, so one that another program wrote remembers how. */
function parseDate(value: unknown): unknown {
  if (typeof value !== 'string')
    return typeof value === 'number' ? withStoredValue(new Date(value), value) : value;
  const time = value.endsWith(STORED_OFFSET) ? readClock(value, value.length - STORED_OFFSET.length) : NaN;
  // Text without an offset, such as CURRENT_TIMESTAMP gives, is in UTC.
  if (Number.isNaN(time)) return withStoredValue(parseDateTime(value, UTC), value);
  return value.length === STORED_LENGTH && value[10] === ' '
    ? new Date(time)
    : withStoredValue(new Date(time), value);
}

const mappingsFor = (context: DialectContext): DialectTypes['mappings'] => ({
  STRING: characters('VARCHAR'),
  CHAR: characters('CHAR'),
  TEXT: declaredAs('TEXT'),
  CITEXT: declaredAs('TEXT COLLATE NOCASE'),
  ENUM: declaredAs('TEXT'),
  UUID: declaredAs('UUID'),
  CIDR: declaredAs('CIDR'),
  INET: declaredAs('INET'),
  MACADDR: declaredAs('MACADDR'),
  BLOB: { columnType: (type) => type.toSql() },

  TINYINT: integer(context),
  SMALLINT: integer(context),
  MEDIUMINT: integer(context),
  INTEGER: integer(context),
  BIGINT: { ...integer(context), select: selectExactly, uncorrected: rounded },
  FLOAT: floating,
  REAL: floating,
  'DOUBLE PRECISION': floating,
  DECIMAL: decimal(context),
  BOOLEAN: {
    columnType: () => 'TINYINT(1)',
    encoder: () => (value) => (typeof value === 'boolean' ? Number(value) : value),
    decoder: () => (value) => (value === 1 ? true : value === 0 ? false : toBoolean(value)),
    uncorrected: undecoded,
  },

  DATE: {
    columnType: () => 'DATETIME',
    // Always in UTC, since dates are compared as text.
    encoder: () => (value) => formatTimestamp(value as Date, UTC),
    decoder: () => parseDate,
    uncorrected: undecoded,
  },
  DATEONLY: declaredAs('DATE'),
  TIME: declaredAs('TIME'),

  JSON: json('JSON'),
  JSONB: json('JSONB'),
});

export function createTypes(context: DialectContext): DialectTypes {
  return { mappings: mappingsFor(context), escape };
}
