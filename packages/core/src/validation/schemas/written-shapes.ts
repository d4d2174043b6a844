// What a request may give for an attribute of each data type. Text is no number: '5' is no INTEGER.
import type { DataType } from '../../data-types';
import type { NumberOptions } from '../../data-types/numbers';
import { isUuid, type StringType } from '../../data-types/strings';
import type { SpatialOptions } from '../../data-types/structures';
import { isVector, type VectorOptions } from '../../data-types/vector';
import type { ColumnLimits } from '../../dialect/types';
import { types } from '../../support/node';
import { isPlainObject } from '../../support/objects';
import { bigWholeNumber, decimalNumber, floatingNumber, wholeNumber } from './number-shapes';
import { ANYTHING, type LimitsOf, revived, type Shape } from './shape';

const DAY = /^\d{4}-\d\d-\d\d$/;
const CLOCK = /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,6})?)?$/;
const MOMENT = /^(.{10})T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/;
const DEEPEST_DOCUMENT = 100;

/** Not every database stores the character zero. Half of a surrogate pair is replaced, or in JSON refused. */
const isText = (value: unknown): value is string =>
  typeof value === 'string' && !value.includes('\0') && !/\p{Cs}/u.test(value);
const isRealDate = (value: unknown): boolean => types.isDate(value) && !Number.isNaN(value.getTime());

/** JavaScript would take the 30th of February for a day in March. No database has a year zero. */
function isDay(value: unknown): boolean {
  if (typeof value !== 'string' || !DAY.test(value) || value.startsWith('0000')) return false;
  return new Date(value).toJSON()?.startsWith(value) ?? false;
}

function isMoment(value: unknown): boolean {
  return typeof value === 'string' ? isDay(MOMENT.exec(value)?.[1]) : isRealDate(value);
}

export const ANY_MOMENT: Shape = {
  expected: 'a date and time with its zone, such as 2030-01-31T09:00:00Z',
  accepts: isMoment,
  revive: (value: string | Date) => (typeof value === 'string' ? new Date(value) : value),
  json: { type: 'string', format: 'date-time' },
};

/** A zone's offset can carry a moment out of the years 1 to 9999. */
const STORABLE_MOMENT: Shape = {
  ...ANY_MOMENT,
  accepts: (value) => isMoment(value) && isDay(new Date(value as string).toJSON().slice(0, 10)),
};

function withinBytes(shape: Shape, bytes: number | undefined): Shape {
  if (!bytes) return shape;
  return {
    ...shape,
    expected: `${shape.expected} of at most ${bytes} bytes`,
    accepts: (value) => shape.accepts(value) && Buffer.byteLength(value as string | Buffer) <= bytes,
    json: { ...shape.json, maxLength: bytes },
  };
}

const BYTES: Shape = {
  expected: 'bytes or text',
  accepts: (value) => typeof value === 'string' || Buffer.isBuffer(value),
  revive: (value: string | Buffer) => (typeof value === 'string' ? Buffer.from(value) : value),
  json: { type: 'string' },
};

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
  // A column keeps no zone of an IPv6 address, which follows a percent sign.
  return (type) => ({
    expected,
    accepts: (value) => passesOwnCheck(type, value) && !String(value).includes('%'),
    json: { type: 'string' },
  });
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

/** A bound as a number. An absent one gives NaN, which is neither above nor below another. */
function positionOf(end: unknown): number {
  const value = (isPlainObject(end) ? end.value : end) ?? NaN;
  return typeof value === 'string' && isDay(value.slice(0, 10)) ? Date.parse(value) : Number(value);
}

function rangeOf(bound: Shape): Shape {
  const isValue = (value: unknown): boolean => value === null || bound.accepts(value);
  const isEnd = (end: unknown): boolean =>
    isPlainObject(end)
      ? isValue(end.value) && ['undefined', 'boolean'].includes(typeof end.inclusive)
      : isValue(end);
  return {
    expected: `an empty list, or a lower and then an upper bound, each null or ${bound.expected}`,
    accepts: (value) =>
      Array.isArray(value) &&
      [0, 2].includes(value.length) &&
      Array.from(value).every(isEnd) &&
      !(positionOf(value[0]) > positionOf(value[1])),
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

type ShapeOf = (type: DataType, limits: ColumnLimits, limitsOf: LimitsOf | undefined) => Shape;

const SHAPES: Readonly<Record<string, ShapeOf | undefined>> = {
  STRING: boundedText,
  CHAR: boundedText,
  TEXT: (_type, { characters, bytes }) => withinBytes(text(characters), bytes),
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
  TINYINT: (type, limits) => wholeNumber(8, sized(type), limits),
  SMALLINT: (type, limits) => wholeNumber(16, sized(type), limits),
  MEDIUMINT: (type, limits) => wholeNumber(24, sized(type), limits),
  INTEGER: (type, limits) => wholeNumber(32, sized(type), limits),
  BIGINT: (type, limits) => bigWholeNumber(sized(type), limits),
  FLOAT: (type, limits) => floatingNumber(sized(type), limits),
  REAL: (type, limits) => floatingNumber(sized(type), limits),
  'DOUBLE PRECISION': (type, limits) => floatingNumber(sized(type), limits),
  DECIMAL: (type, limits) => decimalNumber(sized(type), limits),
  BOOLEAN: () => ({
    expected: 'true or false',
    accepts: (value) => typeof value === 'boolean',
    json: { type: 'boolean' },
  }),
  DATE: () => STORABLE_MOMENT,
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
  BLOB: (_type, { bytes }) => withinBytes(BYTES, bytes),
  JSON: () => DOCUMENT,
  JSONB: () => DOCUMENT,
  HSTORE: () => ({
    expected: 'an object whose values are text or null',
    accepts: (value) =>
      isPlainObject(value) &&
      Object.entries(value).every(([key, each]) => isText(key) && (each === null || isText(each))),
    json: { type: 'object', additionalProperties: { type: ['string', 'null'] } },
  }),
  ARRAY: ({ type }, _limits, limitsOf) => listOf(writtenShape(type, limitsOf)),
  RANGE: ({ subtype }) => rangeOf(writtenShape(subtype)),
  GEOMETRY: geometry,
  GEOGRAPHY: geometry,
  VECTOR: vector,
  VIRTUAL: ({ returnType }) => writtenShape(returnType),
};

/** A custom type is asked through its own `validate`. A column type that is given as text takes anything. */
export function writtenShape(type: DataType | undefined, limitsOf?: LimitsOf): Shape {
  if (!type) return ANYTHING;
  const known = SHAPES[type.key]?.(type, limitsOf?.(type) ?? {}, limitsOf);
  return (
    known ?? { expected: `a valid ${type.key}`, accepts: (value) => passesOwnCheck(type, value), json: {} }
  );
}
