// What a request may give for an attribute of each data type. Text is no number: '5' is no INTEGER.
import type { DataType } from '../../data-types';
import type { NumberOptions } from '../../data-types/numbers';
import { isUuid, type StringType } from '../../data-types/strings';
import type { SpatialOptions } from '../../data-types/structures';
import { isVector, type VectorOptions } from '../../data-types/vector';
import { types } from '../../support/node';
import { isPlainObject } from '../../support/objects';
import { bigWholeNumber, decimalNumber, floatingNumber, wholeNumber } from './number-shapes';
import { ANYTHING, revived, type Shape } from './shape';

const DAY = /^\d{4}-\d\d-\d\d$/;
const CLOCK = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?$/;
const MOMENT = /^(.{10})T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/;
const DEEPEST_DOCUMENT = 100;

/** PostgreSQL cannot store the character zero, and would answer with an error of the server. */
const isText = (value: unknown): value is string => typeof value === 'string' && !value.includes('\0');
const isRealDate = (value: unknown): boolean => types.isDate(value) && !Number.isNaN(value.getTime());

/** JavaScript would take the 30th of February for a day in March. No database has a year zero. */
function isDay(value: unknown): boolean {
  if (typeof value !== 'string' || !DAY.test(value) || value.startsWith('0000')) return false;
  return new Date(value).toJSON()?.startsWith(value) ?? false;
}

function isMoment(value: unknown): boolean {
  return typeof value === 'string' ? isDay(MOMENT.exec(value)?.[1]) : isRealDate(value);
}

function text(maxLength?: number): Shape {
  // Databases and JSON Schema count characters, where `length` counts an emoji as two.
  const fits = (value: string): boolean =>
    !maxLength ||
    value.length <= maxLength ||
    (value.length <= 2 * maxLength && [...value].length <= maxLength);
  return {
    expected: maxLength ? `text of at most ${maxLength} characters` : 'text',
    accepts: (value) => isText(value) && fits(value),
    json: { type: 'string', ...(maxLength && { maxLength }) },
  };
}

function boundedText(type: DataType): Shape {
  const { length, options } = type as StringType;
  const shape = text(length === 'MAX' ? undefined : length);
  if (!options.binary) return shape;
  const fits = (bytes: Buffer): boolean => length === 'MAX' || bytes.length <= length;
  return { ...shape, accepts: (value) => (Buffer.isBuffer(value) ? fits(value) : shape.accepts(value)) };
}

function passesOwnCheck(type: DataType, value: unknown): boolean {
  try {
    return type.validate?.(value) !== false;
  } catch {
    return false;
  }
}

function checkedText(expected: string): (type: DataType) => Shape {
  return (type) => ({ expected, accepts: (value) => passesOwnCheck(type, value), json: { type: 'string' } });
}

function isDocument(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object') return isText(value) || typeof value === 'boolean' || Number.isFinite(value);
  if (value === null || isRealDate(value)) return true;
  if (depth >= DEEPEST_DOCUMENT || !(Array.isArray(value) || isPlainObject(value))) return false;
  return Object.entries(value).every(
    ([key, part]) => isText(key) && (part === undefined || isDocument(part, depth + 1)),
  );
}

const DOCUMENT: Shape = {
  expected: `a JSON value that is at most ${DEEPEST_DOCUMENT} levels deep`,
  accepts: (value) => isDocument(value),
  json: {},
};

function listOf(element: Shape): Shape {
  return {
    expected: `a list in which each item is ${element.expected}`,
    accepts: (value) => Array.isArray(value) && Array.from(value).every((item) => element.accepts(item)),
    revive: (list: unknown[]) => list.map((item) => revived(element, item)),
    json: { type: 'array', items: element.json },
  };
}

function rangeOf(bound: Shape): Shape {
  const isValue = (value: unknown): boolean => value === null || bound.accepts(value);
  const isEnd = (end: unknown): boolean =>
    isPlainObject(end)
      ? isValue(end.value) && ['undefined', 'boolean'].includes(typeof end.inclusive)
      : isValue(end);
  return {
    expected: `an empty list, or a lower and an upper bound, each null or ${bound.expected}`,
    accepts: (value) =>
      Array.isArray(value) && [0, 2].includes(value.length) && Array.from(value).every(isEnd),
    json: { type: 'array', maxItems: 2 },
  };
}

function geometry(type: DataType): Shape {
  const kind = (type.options as SpatialOptions).type?.replace(/ ?[ZM]{1,2}$/, '').toUpperCase();
  const isOfKind = (name: unknown): boolean =>
    typeof name === 'string' && [undefined, 'GEOMETRY', name.toUpperCase()].includes(kind);
  return {
    expected: `a GeoJSON ${kind?.toLowerCase() ?? 'geometry'}`,
    accepts: (value) =>
      isPlainObject(value) &&
      isOfKind(value.type) &&
      Array.isArray(value.coordinates ?? value.geometries) &&
      isDocument(value),
    json: { type: 'object', properties: { type: { type: 'string' } }, required: ['type'] },
  };
}

function vector(type: DataType): Shape {
  const { dimensions } = type.options as VectorOptions;
  const fits = (list: unknown): boolean => isVector(list) && (!dimensions || list.length === dimensions);
  return {
    expected: `a list of ${dimensions ?? 'one or more'} numbers`,
    accepts: (value) => fits(type.sanitize!(value)),
    revive: (value) => type.sanitize!(value),
    json: {
      type: 'array',
      items: { type: 'number' },
      minItems: dimensions ?? 1,
      ...(dimensions && { maxItems: dimensions }),
    },
  };
}

const sized = (type: DataType): NumberOptions => type.options ?? {};

const SHAPES: Readonly<Record<string, ((type: DataType) => Shape) | undefined>> = {
  STRING: boundedText,
  CHAR: boundedText,
  TEXT: () => text(),
  CITEXT: () => text(),
  TSVECTOR: () => text(),
  UUID: () => ({ expected: 'a UUID', accepts: isUuid, json: { type: 'string', format: 'uuid' } }),
  CIDR: checkedText('a network'),
  INET: checkedText('an IP address'),
  MACADDR: checkedText('a MAC address'),
  ENUM: ({ values = [] }) => ({
    expected: `one of ${values.map((label) => JSON.stringify(label)).join(', ')}`,
    accepts: (value) => values.includes(value as string),
    json: { type: 'string', enum: [...values] },
  }),
  TINYINT: (type) => wholeNumber(8, sized(type)),
  SMALLINT: (type) => wholeNumber(16, sized(type)),
  MEDIUMINT: (type) => wholeNumber(24, sized(type)),
  INTEGER: (type) => wholeNumber(32, sized(type)),
  BIGINT: (type) => bigWholeNumber(sized(type)),
  FLOAT: (type) => floatingNumber(sized(type)),
  REAL: (type) => floatingNumber(sized(type)),
  'DOUBLE PRECISION': (type) => floatingNumber(sized(type)),
  DECIMAL: (type) => decimalNumber(sized(type)),
  BOOLEAN: () => ({
    expected: 'true or false',
    accepts: (value) => typeof value === 'boolean',
    json: { type: 'boolean' },
  }),
  DATE: () => ({
    expected: 'a date and time with its zone, such as 2030-01-31T09:00:00Z',
    accepts: isMoment,
    revive: (value: string | Date) => (typeof value === 'string' ? new Date(value) : value),
    json: { type: 'string', format: 'date-time' },
  }),
  DATEONLY: () => ({
    expected: 'a day, such as 2030-01-31',
    accepts: isDay,
    json: { type: 'string', format: 'date' },
  }),
  TIME: () => ({
    expected: 'a time of day, such as 09:00:00',
    accepts: (value) => typeof value === 'string' && CLOCK.test(value),
    json: { type: 'string', pattern: CLOCK.source },
  }),
  BLOB: () => ({
    expected: 'bytes or text',
    accepts: (value) => typeof value === 'string' || Buffer.isBuffer(value),
    revive: (value: string | Buffer) => (typeof value === 'string' ? Buffer.from(value) : value),
    json: { type: 'string' },
  }),
  JSON: () => DOCUMENT,
  JSONB: () => DOCUMENT,
  HSTORE: () => ({
    expected: 'an object whose values are text or null',
    accepts: (value) =>
      isPlainObject(value) &&
      Object.entries(value).every(([key, each]) => isText(key) && (each === null || isText(each))),
    json: { type: 'object', additionalProperties: { type: ['string', 'null'] } },
  }),
  ARRAY: ({ type }) => listOf(writtenShape(type)),
  RANGE: ({ subtype }) => rangeOf(writtenShape(subtype)),
  GEOMETRY: geometry,
  GEOGRAPHY: geometry,
  VECTOR: vector,
  VIRTUAL: ({ returnType }) => writtenShape(returnType),
};

/** A custom type is asked through its own `validate`. A column type that is given as text takes anything. */
export function writtenShape(type: DataType | undefined): Shape {
  if (!type) return ANYTHING;
  const known = SHAPES[type.key]?.(type);
  return (
    known ?? { expected: `a valid ${type.key}`, accepts: (value) => passesOwnCheck(type, value), json: {} }
  );
}
