import type { DateType, SpatialType, StringType, TimeType } from '@rowan-orm/core';
import {
  type DataType,
  declaredAs,
  type DialectContext,
  type DialectTypes,
  formatDateTime,
  text,
  toBoolean,
  type TypeMapping,
} from '@rowan-orm/core/dialect';
import { escape, escapeString } from './escape';
import { numberMappings } from './numbers';
import { parseGeometry, storedGeometry } from './spatial';

const MILLISECONDS = '.000';

/** A date with 0 for its month or its day. The server's mode says whether one may be stored. */
const ZERO_DAY = /^\d{4}-(?:00-\d\d|\d\d-00)$/;
const ZERO_MOMENT = /^\d{4}-(?:00-\d\d|\d\d-00)(?: \d\d:\d\d:\d\d(?:\.\d{1,6})?)?$/;

function characters(name: string): TypeMapping<StringType> {
  return {
    columnType: ({ length, options }) =>
      `${length === 'MAX' ? 'LONGTEXT' : `${name}(${length})`}${options.binary ? ' BINARY' : ''}`,
  };
}

function sized(name: string): TypeMapping {
  return {
    columnType: ({ options }: DataType) =>
      `${(options as { length?: string }).length?.toUpperCase() ?? ''}${name}`,
  };
}

function withFraction(name: string): TypeMapping<DateType | TimeType> {
  return { columnType: ({ options: { length } }) => (length ? `${name}(${length})` : name) };
}

function sendsMilliseconds({ capabilities, corrections }: DialectContext): boolean {
  return (
    !!capabilities.sequelizeHabits?.includes('sentMilliseconds') && !corrections.decide('declaredPrecision')
  );
}

function dateMapping(context: DialectContext): TypeMapping<DateType> {
  return {
    ...withFraction('DATETIME'),
    holds: (given) => ZERO_MOMENT.test(given),
    // Digits that the column lacks are cut here, because MySQL would round them up into the next second.
    encoder({ options: { length = 0 }, inferred }) {
      const surplus = inferred || length >= 3 ? 0 : length === 0 ? MILLISECONDS.length : 3 - length;
      return (value) => {
        const clock = formatDateTime(value as Date, context.settings.timezone);
        const cut = inferred && clock.endsWith(MILLISECONDS) ? MILLISECONDS.length : surplus;
        const isInexact = cut > 0 && Number(clock.slice(-cut)) > 0;
        return isInexact && sendsMilliseconds(context) ? clock : clock.slice(0, clock.length - cut);
      };
    },
  };
}

/** What `*` selects has been parsed already, if the server marked it as JSON. */
function parseDocument(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

const json: TypeMapping = {
  columnType: () => 'JSON',
  // MariaDB marks a column as JSON in some queries and not in others. As plain text it is parsed exactly once.
  select: (column) => text`CAST(${column} AS CHAR)`,
  decoder: () => parseDocument,
};

const geometry = (context: DialectContext): TypeMapping<SpatialType> => ({
  columnType: ({ options }) => options.type?.toUpperCase() ?? 'GEOMETRY',
  encoder: (type) => (shape) => storedGeometry(shape, type.srid, context),
  // A geometry that went through an aggregate or a temporary table may arrive as plain bytes.
  decoder: () => (value) => (Buffer.isBuffer(value) ? parseGeometry(value) : value),
});

/** The types of a client that reads a `DECIMAL` as a number where that is exact. */
export function createNumericTypes(context: DialectContext): DialectTypes {
  const types = createTypes(context);
  const uncorrected: TypeMapping['uncorrected'] = () => {
    const { bigNumberStrings, supportBigNumbers } = context.settings.dialectOptions ?? {};
    return bigNumberStrings || supportBigNumbers === false
      ? undefined
      : { correction: 'exactNumbers', decode: roundedFraction };
  };
  return { ...types, mappings: { ...types.mappings, DECIMAL: { ...types.mappings.DECIMAL!, uncorrected } } };
}

/** Sequelize keeps the digits only of a number whose whole part is too long. */
function roundedFraction(value: unknown): unknown {
  return typeof value === 'string' && Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER
    ? Number(value)
    : value;
}

/** Dates, floats and 64-bit integers need no decoder: the driver reads them by their columns' own types. */
export function createTypes(context: DialectContext): DialectTypes {
  return {
    escape,
    mappings: {
      STRING: characters('VARCHAR'),
      CHAR: characters('CHAR'),
      TEXT: sized('TEXT'),
      BLOB: sized('BLOB'),
      UUID: declaredAs('CHAR(36) BINARY'),
      ENUM: {
        columnType: ({ values = [] }) =>
          `ENUM(${values.map((label) => escapeString(String(label))).join(', ')})`,
      },
      ...numberMappings(context),
      BOOLEAN: {
        columnType: () => 'TINYINT(1)',
        decoder: () => toBoolean,
        uncorrected: () => ({ correction: 'decodedRows' }),
      },
      DATE: dateMapping(context),
      DATEONLY: { ...declaredAs('DATE'), holds: (given) => ZERO_DAY.test(given) },
      TIME: withFraction('TIME'),
      JSON: json,
      GEOMETRY: geometry(context),
    },
  };
}
