import type { DataType, DecimalType, EnumType, FloatType, SpatialType, StringType } from '@rowan-orm/core';
import {
  type ColumnLimits,
  checkText,
  type Converter,
  declaredAs,
  type DialectContext,
  type DialectTypes,
  text,
  toBoolean,
  type TypeMapping,
} from '@rowan-orm/core/dialect';
import { arrayMapping, rangeMapping } from './containers';
import { dayText, timestampText } from './date-text';
import { quoteEnumType } from './enum-name';
import { escape } from './escape';
import { hstoreText, parseHstore } from './hstore';
import { geoJsonText, parseGeometry } from './spatial';

/** The OID of an extension's type differs by database, so a driver may have left its values as text. */
function unlessParsed(parse: (text: string) => unknown): Converter {
  return (value) => (typeof value === 'string' ? parse(value) : value);
}

function characters(name: string): TypeMapping<StringType> {
  return {
    columnType: ({ options, length }) =>
      options.binary ? 'BYTEA' : length === 'MAX' ? 'TEXT' : `${name}(${length})`,
    encoder: ({ options }) => (options.binary ? (value) => Buffer.from(value as string) : undefined),
  };
}

function spatial(name: string): TypeMapping<SpatialType> {
  return {
    columnType({ options: { type, srid } }) {
      if (srid) return `${name}(${type ?? 'GEOMETRY'},${srid})`;
      return type ? `${name}(${type})` : name;
    },
    encoder: (type) => (shape) => geoJsonText(shape, type.srid),
    decoder: () => unlessParsed(parseGeometry),
    write: (value) => text`ST_GeomFromGeoJSON(${value}::TEXT)::${name}`,
  };
}

const float: TypeMapping<FloatType> = {
  columnType: ({ options: { length, decimals } }) => (length && !decimals ? `FLOAT(${length})` : 'FLOAT'),
};

const labels: TypeMapping<EnumType> = {
  columnType: ({ options }, site) => (site ? quoteEnumType(site, options) : 'TEXT'),
};

const decimal: TypeMapping<DecimalType> = { columnType: (type) => `DECIMAL${type.sizeSql}` };

/**
 * Every encoder gives a string, a number, a bigint, a boolean or a Buffer, so any driver can bind it. The
 * decoders expect a driver that reads values with `createTypeParsers`.
 */
export function createTypes(context: DialectContext): DialectTypes {
  return {
    escape,
    mappings: {
      STRING: characters('VARCHAR'),
      CHAR: characters('CHAR'),
      TEXT: declaredAs('TEXT'),
      CITEXT: declaredAs('CITEXT'),
      TSVECTOR: declaredAs('TSVECTOR'),
      ENUM: labels,
      UUID: declaredAs('UUID'),
      CIDR: declaredAs('CIDR'),
      INET: declaredAs('INET'),
      MACADDR: declaredAs('MACADDR'),
      BLOB: declaredAs('BYTEA'),

      SMALLINT: declaredAs('SMALLINT'),
      INTEGER: declaredAs('INTEGER'),
      BIGINT: declaredAs('BIGINT'),
      FLOAT: float,
      REAL: declaredAs('REAL'),
      'DOUBLE PRECISION': declaredAs('DOUBLE PRECISION'),
      DECIMAL: decimal,
      // In a table that Rowan did not make, the column may be a number or a byte.
      BOOLEAN: { columnType: () => 'BOOLEAN', decoder: () => toBoolean },

      DATE: {
        columnType: () => 'TIMESTAMP WITH TIME ZONE',
        encoder: () => (value) => timestampText(value as Date | number, context.settings.timezone),
      },
      DATEONLY: { columnType: () => 'DATE', encoder: () => (value) => dayText(value as string | number) },
      TIME: declaredAs('TIME'),

      JSON: declaredAs('JSON'),
      JSONB: declaredAs('JSONB'),
      HSTORE: {
        columnType: () => 'HSTORE',
        encoder: () => (value) =>
          typeof value === 'string' ? value : checkText(hstoreText(value as object), context),
        decoder: () => unlessParsed(parseHstore),
      },
      VECTOR: {
        columnType: (type) => type.toSql(),
        encoder: () => JSON.stringify,
        decoder: () => unlessParsed(JSON.parse),
      },
      ARRAY: arrayMapping(context),
      RANGE: rangeMapping(context),
      GEOMETRY: spatial('GEOMETRY'),
      GEOGRAPHY: spatial('GEOGRAPHY'),
    },
  };
}

/** No column is unsigned. `FLOAT(n)` counts bits, and up to 24 of them it is a `REAL`. */
export function columnLimits(type: DataType): ColumnLimits {
  if (type.key !== 'FLOAT') return { unsigned: false, singlePrecision: type.key === 'REAL' };
  const { length, decimals } = (type as FloatType).options;
  return { singlePrecision: !!length && !decimals && length <= 24 };
}
