import { isListType } from '../data-types/families';
import { types } from '../support/node';
import { type DataType, DataTypes, typeOfValue } from '../data-types';
import { arrayOf, rangeOf } from '../data-types/interned';
import { isNumeral } from '../data-types/numbers';
import { isJsonType } from '../definition/attribute-info';
import { SequelizeMethod } from '../language/builders';
import { isPlainObject } from '../support/objects';
import { isComputed } from '../tree/computed';
import type { ComparisonOperator, Expression, JsonPath, Slot } from '../tree/expressions';
import { checkType } from '../validation/types';
import type { Bindings, Environment } from './environment';

export const TEXT: DataType = DataTypes.TEXT();
const KEYS = arrayOf(TEXT);
const DOCUMENT = DataTypes.JSON();
const JSON_PART_TYPES = {
  text: TEXT,
  number: DataTypes.DOUBLE(),
  boolean: DataTypes.BOOLEAN(),
  date: DataTypes.DATE(),
};

const PATTERNS = new Set<ComparisonOperator>([
  'like',
  'notLike',
  'iLike',
  'notILike',
  'regexp',
  'notRegexp',
  'iRegexp',
  'notIRegexp',
]);
const ON_DOCUMENTS = new Set<ComparisonOperator>(['contains', 'contained', 'anyKeyExists', 'allKeysExist']);

/** The largest number that each integer type holds on every database. */
const INTEGER_LIMITS: Readonly<Record<string, number>> = {
  TINYINT: 127,
  SMALLINT: 2 ** 15 - 1,
  MEDIUMINT: 2 ** 23 - 1,
  INTEGER: 2 ** 31 - 1,
  BIGINT: Number.MAX_SAFE_INTEGER,
};

/** The type of an expression's value, where it is known. */
export function typeOf(expression: Expression): DataType | undefined {
  if (expression.kind === 'column' || expression.kind === 'nested' || isComputed(expression))
    return expression.type;
  if (expression.kind === 'excluded' || expression.kind === 'jsonPatch') return expression.type;
  if (expression.kind === 'cast') return typeof expression.to === 'string' ? undefined : expression.to;
  if (expression.kind !== 'jsonPath') return undefined;
  return expression.as === 'json' ? (typeOf(expression.operand) ?? DOCUMENT) : JSON_PART_TYPES[expression.as];
}

/** A part of a JSON document is read as whatever it is compared with. */
export function comparedSubject(
  subject: Expression,
  operator: ComparisonOperator,
  value: unknown,
): Expression {
  if (subject.kind !== 'jsonPath' || PATTERNS.has(operator)) return subject;
  return { ...subject, as: ON_DOCUMENTS.has(operator) ? 'json' : jsonReading(value) };
}

function jsonReading(value: unknown): JsonPath['as'] {
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  if (typeof value === 'boolean') return 'boolean';
  if (types.isDate(value)) return 'date';
  const structure =
    Array.isArray(value) || (isPlainObject(value) && Object.getOwnPropertySymbols(value).length === 0);
  return structure ? 'json' : 'text';
}

/** The type of the value on an operator's right. */
export function operandType(
  subject: Expression,
  operator: ComparisonOperator,
  value: unknown,
): DataType | undefined {
  if (PATTERNS.has(operator)) return TEXT;
  if (operator === 'anyKeyExists' || operator === 'allKeysExist') return KEYS;
  if (operator === 'match') return undefined;
  const type = typeOf(subject);
  if (type) return containmentType(type, operator, value) ?? type;
  return typeof value === 'object' || typeof value === 'boolean' ? typeOfValue(value) : undefined;
}

/** A range may contain one value of its subtype, and a scalar may be contained in a range of its own type. */
function containmentType(type: DataType, operator: ComparisonOperator, value: unknown): DataType | undefined {
  if (!Array.isArray(value))
    return operator === 'contains' && type.key === 'RANGE' ? type.subtype : undefined;
  const scalar = !isListType(type) && !isJsonType(type);
  return operator === 'contained' && scalar ? rangeOf(type) : undefined;
}

/** Whether a value can be bound as a type. `id > 1.5` and `id = 1e12` are fair questions that cannot. */
export function isExactOperand(type: DataType | undefined, value: unknown): boolean {
  if (typeof value !== 'number')
    return typeof value !== 'object' || !(value instanceof SequelizeMethod || isPlainObject(value));
  const limit = type && INTEGER_LIMITS[type.key];
  return limit === undefined || (Number.isInteger(value) && Math.abs(value) <= limit);
}

/** Whether a value is text that names no number, and that the database would take for one all the same. */
export function wouldBeCoerced({ engine }: Bindings, type: DataType | undefined, value: unknown): boolean {
  if (typeof value !== 'string' || !engine.capabilities.coercesText) return false;
  if (!(type instanceof DataTypes.NUMBER || type instanceof DataTypes.BOOLEAN)) return false;
  const sanitized = type.sanitize ? type.sanitize(value) : value;
  return typeof sanitized === 'string' && !isNumeral(sanitized.trim());
}

export function operandSlot(
  { bindings }: Environment,
  subject: Expression,
  label: string,
  operator: ComparisonOperator,
  value: unknown,
): Slot {
  const type = operandType(subject, operator, value);
  if (type && value !== null && bindings.sequelize.options.typeValidation) checkType(type, label, value);
  if (wouldBeCoerced(bindings, type, value)) return bindings.slot(null, type);
  if (typeof value === 'number' && (!type || !isExactOperand(type, value)))
    return bindings.slot(value, undefined, true);
  // Beside an expression of unknown type, a database cannot tell what a parameter is either.
  return bindings.slot(
    value,
    type,
    !typeOf(subject) && subject.kind !== 'column' && typeof value !== 'string',
  );
}
