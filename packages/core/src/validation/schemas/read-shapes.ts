// What a stored row gives for each data type. Lengths and ranges are not checked, since old rows may exceed them.
import type { DataType } from '../../data-types';
import type { StringType } from '../../data-types/strings';
import { ANYTHING, orNull, revived, type Shape } from './shape';
import { ANY_MOMENT, writtenShape } from './written-shapes';

const TEXT: Shape = {
  expected: 'text',
  accepts: (value) => typeof value === 'string',
  json: { type: 'string' },
};
const WHOLE: Shape = { expected: 'a whole number', accepts: Number.isInteger, json: { type: 'integer' } };
const NUMBER: Shape = {
  expected: 'a number',
  accepts: (value) => typeof value === 'number',
  json: { type: 'number' },
};
const LONG_NUMBER: Shape = {
  expected: 'a number, or its digits as text',
  accepts: (value) => ['string', 'number', 'bigint'].includes(typeof value),
  json: { anyOf: [TEXT.json, NUMBER.json] },
};
const LIST: Shape = { expected: 'a list', accepts: Array.isArray, json: { type: 'array' } };

const KEYS_BY_SHAPE: readonly (readonly [Shape, readonly string[]])[] = [
  [TEXT, ['STRING', 'CHAR', 'TEXT', 'CITEXT', 'TSVECTOR', 'UUID', 'CIDR', 'INET', 'MACADDR', 'TIME']],
  [WHOLE, ['TINYINT', 'SMALLINT', 'MEDIUMINT', 'INTEGER']],
  [NUMBER, ['FLOAT', 'REAL', 'DOUBLE PRECISION']],
  [LONG_NUMBER, ['BIGINT', 'DECIMAL']],
  [LIST, ['RANGE']],
  [ANY_MOMENT, ['DATE']],
];
const READ_AS_WRITTEN = ['ENUM', 'BOOLEAN', 'DATEONLY', 'HSTORE', 'VECTOR'];

function listOf(element: Shape): Shape {
  return {
    expected: `a list in which each item is null or ${element.expected}`,
    accepts: (value) => Array.isArray(value) && value.every((item) => item === null || element.accepts(item)),
    revive: (list: unknown[]) => list.map((item) => revived(element, item)),
    json: { type: 'array', items: orNull(element.json) },
  };
}

export function readShape(type: DataType | undefined): Shape {
  if (!type || (type as StringType).options?.binary) return ANYTHING;
  if (type.key === 'VIRTUAL') return readShape(type.returnType);
  if (type.key === 'ARRAY') return listOf(readShape(type.type));
  if (READ_AS_WRITTEN.includes(type.key)) return writtenShape(type);
  return KEYS_BY_SHAPE.find(([, keys]) => keys.includes(type.key))?.[0] ?? ANYTHING;
}
