import { isIntegerType } from '../../data-types/families';
import type { AttributeInfo, ModelDefinition, Values } from '../../definition';
import { SequelizeMethod } from '../../language/builders';
import { Op } from '../../language/operators';
import { isPlainObject, keysOf, listOf } from '../../support/objects';
import { keyText } from '../../support/values';

// What can be told of a filter from the values that a write sends. Those are constants, so no other session can
// change the answer. Whatever depends on the stored row is for the database to test, in the write itself.

/** One of the conditions of a filter that must all hold. */
export interface Requirement {
  /** The attributes that it reads. Absent for SQL, which may read any. */
  readonly names: readonly string[] | undefined;
  /** Present if it gives one attribute one value. */
  readonly fixes?: { readonly info: AttributeInfo; readonly value: unknown };
  /** Whether a row with these values, by attribute, is sure to meet it, whatever else the row holds. */
  isMetBy(values: Values): boolean;
}

const UNREADABLE: Requirement = { names: undefined, isMetBy: () => false };

export function requirementsOf(definition: ModelDefinition, where: unknown): Requirement[] {
  if (Array.isArray(where)) return where.flatMap((part) => requirementsOf(definition, part));
  if (!isPlainObject(where)) return [UNREADABLE];
  return keysOf(where).flatMap((key) => {
    if (typeof key === 'string') return ofAttribute(definition, key, where[key]);
    if (key === Op.and) return requirementsOf(definition, where[key]);
    if (key === Op.or) return oneOf(definition, where[key]);
    return { names: namesIn(requirementsOf(definition, where[key])), isMetBy: () => false };
  });
}

function namesIn(requirements: readonly Requirement[]): string[] | undefined {
  return requirements.every(({ names }) => names) ? requirements.flatMap(({ names }) => names!) : undefined;
}

function oneOf(definition: ModelDefinition, written: unknown): Requirement {
  const listed = isPlainObject(written)
    ? keysOf(written).map((key) => ({ [key]: written[key] }))
    : listOf(written);
  const alternatives = listed.map((each) => requirementsOf(definition, each)).filter((all) => all.length > 0);
  return {
    names: namesIn(alternatives.flat()),
    isMetBy: (values) => alternatives.some((all) => all.every((each) => each.isMetBy(values))),
  };
}

function ofAttribute(definition: ModelDefinition, key: string, condition: unknown): Requirement {
  const info = definition.find(key) ?? definition.find(key.split('.')[0]);
  // An expression under a key may be a whole condition, or compare the attribute with another.
  if (!info || info.generated || holdsSql(condition)) return UNREADABLE;
  if (info.structured) return { names: [info.name], isMetBy: () => false };
  const isEquality = isPlainObject(condition) && keysOf(condition).length === 1 && Op.eq in condition;
  const value = isEquality ? condition[Op.eq] : condition;
  return {
    names: [info.name],
    fixes: isConstant(value) ? { info, value } : undefined,
    isMetBy: (values) => isConstant(values[info.name]) && meets(info, values[info.name], condition),
  };
}

/** The list of `Op.in` does not count: a subquery there gives the values that the attribute may have. */
function holdsSql(condition: unknown): boolean {
  if (Array.isArray(condition)) return condition.some(holdsSql);
  if (!isPlainObject(condition)) return condition instanceof SequelizeMethod;
  return keysOf(condition).some((key) => key === Op.col || (key !== Op.in && holdsSql(condition[key])));
}

export function isConstant(value: unknown): boolean {
  if (value === null || value instanceof Date || Buffer.isBuffer(value)) return true;
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}

function isSame({ type }: AttributeInfo, left: unknown, right: unknown): boolean {
  if (!isConstant(right) || (left === null) !== (right === null)) return false;
  const [one, other] = [keyText(left), keyText(right)];
  return type?.key === 'UUID' ? one.toLowerCase() === other.toLowerCase() : one === other;
}

const COMPARISONS = new Map<unknown, (value: number, bound: number) => boolean>([
  [Op.gt, (value, bound) => value > bound],
  [Op.gte, (value, bound) => value >= bound],
  [Op.lt, (value, bound) => value < bound],
  [Op.lte, (value, bound) => value <= bound],
  [Op.ne, (value, bound) => value !== bound],
]);

function meets(info: AttributeInfo, value: unknown, condition: unknown): boolean {
  if (Array.isArray(condition)) return value !== null && condition.some((each) => isSame(info, value, each));
  if (!isPlainObject(condition)) return isSame(info, value, condition);
  return keysOf(condition).every((operator) => meetsOperator(info, value, operator, condition[operator]));
}

function meetsOperator(info: AttributeInfo, value: unknown, operator: unknown, operand: unknown): boolean {
  if (operator === Op.eq || operator === Op.is) return isSame(info, value, operand);
  if (operator === Op.in) return Array.isArray(operand) && meets(info, value, operand);
  if (operator === Op.or) return Array.isArray(operand) && operand.some((each) => meets(info, value, each));
  if (operand === null) return (operator === Op.ne || operator === Op.not) && value !== null;
  // Only whole numbers are stored as given and ordered alike everywhere.
  const areWhole = isIntegerType(info.type) && Number.isSafeInteger(value) && Number.isSafeInteger(operand);
  return areWhole && !!COMPARISONS.get(operator)?.(value as number, operand as number);
}
