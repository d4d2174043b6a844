// ARRAY and RANGE: the types whose values are made of another type's.

import {
  type ArrayType,
  DataTypes,
  type DataType,
  type RangeType,
  type SpatialType,
  UnsupportedFeatureError,
} from '@rowan-orm/core';
import {
  type Converter,
  type DialectContext,
  rangeBounds,
  text,
  type TypeMapping,
} from '@rowan-orm/core/dialect';
import { arrayText, itemText, parseArray } from './array-text';
import { parseRange, presentRange, rangeText } from './range-text';
import { ewkbText } from './spatial';

const RANGE_TYPES: Readonly<Record<string, string | undefined>> = {
  INTEGER: 'int4range',
  BIGINT: 'int8range',
  DECIMAL: 'numrange',
  DATE: 'tstzrange',
  DATEONLY: 'daterange',
};

/** The arrays that `createTypeParsers` reads by itself, since their OIDs never change. */
const PARSED_ELEMENTS = new Set([
  ...['STRING', 'CHAR', 'TEXT', 'UUID', 'CIDR', 'INET', 'MACADDR', 'BLOB', 'BOOLEAN', 'JSON', 'JSONB'],
  ...[
    'SMALLINT',
    'INTEGER',
    'BIGINT',
    'FLOAT',
    'REAL',
    'DOUBLE PRECISION',
    'DECIMAL',
    'DATE',
    'DATEONLY',
    'TIME',
  ],
]);

const asItIs: Converter = (value) => value;

export function isSpatial(type: DataType): boolean {
  return type instanceof DataTypes.GEOMETRY || type instanceof DataTypes.GEOGRAPHY;
}

/** The innermost type of an array, and how many dimensions are declared around it. */
function elementOf(type: DataType): { element: DataType; dimensions: number } {
  let dimensions = 0;
  let element = type;
  for (; element instanceof DataTypes.ARRAY; element = element.type) dimensions++;
  return { element, dimensions };
}

/** Any array may have more dimensions than it declares, unless an array can itself be an element. */
function dimensionLimit(type: DataType): number {
  const { element, dimensions } = elementOf(type);
  return element instanceof DataTypes.JSON || element instanceof DataTypes.RANGE ? dimensions : Infinity;
}

function delimiterOf(element: DataType): string {
  return isSpatial(element) ? ':' : ',';
}

/** Writes a list of one type as a single value. Lists inside it, up to a depth, are further dimensions. */
export function listEncoder(element: DataType, { codecs }: DialectContext, dimensions = 1): Converter {
  const delimiter = delimiterOf(element);
  const encodeElement = codecs.encoder(element);
  const encode: Converter = isSpatial(element)
    ? (shape) => encodeElement(shape) && ewkbText(shape, (element as SpatialType).srid)
    : encodeElement;
  const write = (item: unknown, depth: number): string =>
    Array.isArray(item) && depth < dimensions
      ? arrayText(item, (inner) => write(inner, depth + 1), delimiter)
      : itemText(encode(item));
  return (items) => write(items, 0);
}

function arrayDecoder(type: DataType, { codecs }: DialectContext): Converter | undefined {
  const { element } = elementOf(type);
  const decode = codecs.decoder(element);
  if (!decode && PARSED_ELEMENTS.has(element.key)) return undefined;
  const limit = dimensionLimit(type);
  const read = (item: unknown, depth: number): unknown => {
    if (Array.isArray(item) && depth < limit) return item.map((inner) => read(inner, depth + 1));
    return item === null || !decode ? item : decode(item);
  };
  return (value) => {
    const items = typeof value === 'string' ? parseArray(value, asItIs, delimiterOf(element)) : value;
    return decode ? read(items, 0) : items;
  };
}

export function arrayMapping(context: DialectContext): TypeMapping<ArrayType> {
  return {
    columnType: (type, site) => `${context.codecs.columnType(type.type, site)}[]`,
    encoder: (type) => listEncoder(elementOf(type).element, context, dimensionLimit(type)),
    decoder: (type) => arrayDecoder(type, context),
    // Beside a column an array takes the column's type. A cast there would cut strings to length in silence.
    write: (value, type) => (type.inferred ? text`${value}::${context.codecs.columnType(type)}` : value),
  };
}

export function rangeMapping(context: DialectContext): TypeMapping<RangeType> {
  return {
    columnType({ subtype }) {
      const name = RANGE_TYPES[subtype.key];
      if (name) return name;
      const remedy = `Use a range of ${Object.keys(RANGE_TYPES).join(', ')}, or extend RANGE with a toSql of your own.`;
      throw new UnsupportedFeatureError(`The data type RANGE(${subtype.key})`, context.title, remedy);
    },
    encoder({ subtype }) {
      const encode = context.codecs.encoder(subtype);
      return (range) => rangeText(range, encode);
    },
    decoder({ subtype }) {
      const decode = context.codecs.decoder(subtype);
      if (!decode && RANGE_TYPES[subtype.key]) return undefined;
      const read = decode ?? asItIs;
      return (range) => {
        if (typeof range === 'string') return parseRange(range, read, context.settings);
        const bounds = rangeBounds(range);
        for (const bound of bounds) if (bound.value !== null) bound.value = read(bound.value);
        return presentRange(bounds, context.settings);
      };
    },
    write: (value, type) => text`${value}::${context.codecs.columnType(type)}`,
  };
}
