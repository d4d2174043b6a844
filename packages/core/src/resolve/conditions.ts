import { inspect } from 'node:util';
import { arrayOf } from '../data-types/interned';
import { isJsonType, isStructuredType } from '../definition/attribute-info';
import { Json, Literal, SequelizeMethod, Where } from '../language/builders';
import { checkDepth } from '../support/limits';
import { isPlainObject, keysOf } from '../support/objects';
import { allOf, anyOf, FALSE, isNull, TRUE } from '../tree/build';
import type { ComparisonOperator, Expression, TextSearch } from '../tree/expressions';
import { jsonKey, qualifiedColumn } from './columns';
import { resolveBuilder } from './expressions';
import {
  comparedSubject,
  isExactOperand,
  operandSlot,
  operandType,
  TEXT,
  typeOf,
  wouldBeCoerced,
} from './operands';
import { type OperatorName, operatorOf } from './operator-names';
import type { Scope } from './scope';

/** What a value asks of a subject: `{ subject: value }`. The label names the subject in errors. */
export function resolveCondition(
  scope: Scope,
  subject: Expression,
  label: string,
  value: unknown,
  depth: number,
): Expression {
  checkDepth('where', depth);
  const type = typeOf(subject);
  if (Array.isArray(value) && type?.key !== 'ARRAY' && type?.key !== 'RANGE') {
    return applyOperator(scope, subject, label, 'in', value, depth);
  }
  if (!isPlainObject(value)) return applyOperator(scope, subject, label, 'eq', value, depth);

  const keys = keysOf(value);
  const json = subject.kind === 'jsonPath' || isJsonType(type);
  const isValue = keys.length === 0 || (!json && keys.every((key) => !operatorOf(scope, key)));
  if (isValue && isStructuredType(type)) return applyOperator(scope, subject, label, 'eq', value, depth);
  if (keys.length === 0) throw invalidValue(label, value);
  return allOf(keys.map((key) => resolveMember(scope, subject, label, key, value[key], depth))) ?? TRUE;
}

function resolveMember(
  scope: Scope,
  subject: Expression,
  label: string,
  key: string | symbol,
  value: unknown,
  depth: number,
): Expression {
  const operator = operatorOf(scope, key);
  if (operator) return applyOperator(scope, subject, label, operator, value, depth + 1);
  if (subject.kind !== 'jsonPath' && !isJsonType(typeOf(subject)))
    throw invalidValue(label, { [key]: value });
  return resolveCondition(
    scope,
    jsonKey(subject, key as string),
    `${label}.${String(key)}`,
    value,
    depth + 1,
  );
}

export function undefinedValue(label: string): Error {
  return new Error(`WHERE parameter "${label}" has invalid "undefined" value`);
}

/** Shows the keys but not the values, which may be secrets. */
function invalidValue(label: string, value: object): Error {
  return new Error(
    `Invalid value for "${label}": an object with the keys ${inspect(Object.keys(value))}. Write operators as symbols, such as { [Op.gt]: 1 }; strings work only through operatorsAliases.`,
  );
}

const TEXT_POSITIONS = { startsWith: 'start', endsWith: 'end', substring: 'anywhere' } as const;

export function applyOperator(
  scope: Scope,
  subject: Expression,
  label: string,
  operator: OperatorName,
  value: unknown,
  depth: number,
): Expression {
  if (value === undefined) throw undefinedValue(label);
  switch (operator) {
    case 'and':
      return allOf(branches(scope, subject, label, value, depth)) ?? TRUE;
    case 'or':
      return anyOf(branches(scope, subject, label, value, depth));
    case 'not':
      return negation(scope, subject, label, value, depth);
    case 'is':
      if (value === null || typeof value === 'boolean') return truthTest(subject, value, false);
      if (value instanceof Literal)
        return { kind: 'raw', parts: [subject, ' IS ', resolveBuilder(scope, value, depth)] };
      return comparison(scope, subject, label, 'eq', value, depth);
    case 'in':
    case 'notIn':
      return membership(scope, subject, label, value, operator === 'notIn', depth);
    case 'between':
    case 'notBetween':
      return between(scope, subject, label, value, operator === 'notBetween', depth);
    case 'startsWith':
    case 'endsWith':
    case 'substring':
      return textSearch(scope, subject, label, TEXT_POSITIONS[operator], value);
    case 'contains':
    case 'contained':
      return comparison(scope, subject, label, operator, containedValue(scope, subject, value), depth);
    case 'col':
      return { kind: 'comparison', operator: 'eq', left: subject, right: namedColumn(scope, value) };
    case 'any':
    case 'all':
      return quantified(scope, subject, label, 'eq', operator, value, depth);
    case 'values':
    case 'placeholder':
    case 'join':
      throw new Error(`Op.${operator} cannot compare "${label}". Op.values belongs inside Op.any or Op.all.`);
    default:
      return comparison(scope, subject, label, operator, value, depth);
  }
}

/** At a JSON path Sequelize takes only a document's text, so under `sequelizeQuirks` such text is that document. */
function containedValue({ bindings }: Scope, subject: Expression, value: unknown): unknown {
  if (subject.kind !== 'jsonPath' || typeof value !== 'string' || !bindings.sequelize.options.sequelizeQuirks)
    return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}

/** The operands of `Op.and` or `Op.or` under an attribute: a list of values and conditions, or an object of operators. */
function branches(
  scope: Scope,
  subject: Expression,
  label: string,
  value: unknown,
  depth: number,
): Expression[] {
  if (isPlainObject(value))
    return keysOf(value).map((key) => resolveMember(scope, subject, label, key, value[key], depth));
  const items = Array.isArray(value) ? value : [value];
  return items.map((item) =>
    isCondition(item)
      ? resolveBuilder(scope, item, depth + 1)
      : resolveCondition(scope, subject, label, item, depth + 1),
  );
}

/** Whether a value is a whole condition, which has a subject of its own. */
function isCondition(value: unknown): value is Where | Json {
  return value instanceof Where || (value instanceof Json && (value.conditions ?? value.value) !== undefined);
}

/** `Op.not` under an attribute. Of a list, it asks that no item holds. */
function negation(
  scope: Scope,
  subject: Expression,
  label: string,
  value: unknown,
  depth: number,
): Expression {
  if (value === null || typeof value === 'boolean') return truthTest(subject, value, true);
  if (Array.isArray(value) ? value.some(isCondition) : isCondition(value))
    return { kind: 'not', operand: anyOf(branches(scope, subject, label, value, depth)) };
  if (Array.isArray(value) || isPlainObject(value))
    return { kind: 'not', operand: resolveCondition(scope, subject, label, value, depth + 1) };
  return comparison(scope, subject, label, 'ne', value, depth);
}

function truthTest(subject: Expression, value: boolean | null, negated: boolean): Expression {
  return { kind: 'is', operand: comparedSubject(subject, 'eq', value), value, negated };
}

function namedColumn(scope: Scope, name: unknown): Expression {
  if (typeof name !== 'string')
    throw new TypeError('Op.col takes the name of a column, such as "author.id".');
  return qualifiedColumn(scope, name.split('.'));
}

/** An expression or `{ [Op.col]: name }`. Anything else is a value. */
function operandExpression(scope: Scope, value: unknown, depth: number): Expression | undefined {
  if (value instanceof SequelizeMethod) return resolveBuilder(scope, value, depth + 1);
  const [operator, name] = soleOperator(scope, value);
  return operator === 'col' ? namedColumn(scope, name) : undefined;
}

function soleOperator(scope: Scope, value: unknown): [OperatorName | undefined, unknown] | [] {
  if (!isPlainObject(value)) return [];
  const keys = keysOf(value);
  return keys.length === 1 ? [operatorOf(scope, keys[0]), value[keys[0]]] : [];
}

function comparison(
  scope: Scope,
  subject: Expression,
  label: string,
  operator: ComparisonOperator,
  value: unknown,
  depth: number,
): Expression {
  if (value === undefined) throw undefinedValue(label);
  if (value === null && (operator === 'eq' || operator === 'ne')) return isNull(subject, operator === 'ne');
  const [inner, operand] = soleOperator(scope, value);
  if (inner === 'any' || inner === 'all')
    return quantified(scope, subject, label, operator, inner, operand, depth);
  const left = comparedSubject(subject, operator, value);
  const right = operandExpression(scope, value, depth) ?? operandSlot(scope, left, label, operator, value);
  return { kind: 'comparison', operator, left, right };
}

function quantified(
  scope: Scope,
  subject: Expression,
  label: string,
  operator: ComparisonOperator,
  quantifier: 'any' | 'all',
  value: unknown,
  depth: number,
): Expression {
  checkDepth('where', depth);
  const right = operandExpression(scope, value, depth);
  if (right) return { kind: 'comparison', operator, left: subject, right, quantifier };
  const [inner, listed] = soleOperator(scope, value);
  const items = checkedList(scope, label, quantifier, inner === 'values' ? listed : value);
  const left = comparedSubject(subject, operator, items[0]);
  const type = operandType(left, operator, items[0]);
  if (
    scope.bindings.engine.capabilities.quantifiedArrays &&
    type &&
    !isStructuredType(type) &&
    items.every((item) => isExactOperand(type, item))
  ) {
    return {
      kind: 'comparison',
      operator,
      left,
      right: scope.bindings.slot(items, arrayOf(type)),
      quantifier,
    };
  }
  const each = items.map((item) => comparison(scope, subject, label, operator, item, depth + 1));
  return quantifier === 'any' ? anyOf(each) : (allOf(each) ?? TRUE);
}

function checkedList({ bindings }: Scope, label: string, operator: string, value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new TypeError(`Op.${operator} on "${label}" takes an array.`);
  if (!bindings.sequelize.options.sequelizeQuirks && value.includes(undefined)) {
    throw new Error(
      `WHERE parameter "${label}" has invalid "undefined" value in its list. Filter it out, or use null.`,
    );
  }
  return value;
}

function membership(
  scope: Scope,
  subject: Expression,
  label: string,
  value: unknown,
  negated: boolean,
  depth: number,
): Expression {
  if (value instanceof SequelizeMethod) {
    const list = resolveBuilder(scope, value, depth + 1);
    return { kind: 'in', operand: subject, list: list.kind === 'raw' ? list : [list], negated };
  }
  const items = checkedList(scope, label, negated ? 'notIn' : 'in', value);
  if (items.length === 0) return negated ? TRUE : FALSE;
  const sample = items.find((item) => item !== null && item !== undefined);
  const operand = comparedSubject(subject, 'eq', sample);
  const type = operandType(operand, 'eq', sample);
  const isPlain = (item: unknown): boolean =>
    isExactOperand(type, item) && !wouldBeCoerced(scope.bindings, type, item);
  if (!scope.bindings.sequelize.options.typeValidation && items.every(isPlain)) {
    return {
      kind: 'inValues',
      operand,
      values: scope.bindings.slot(items, type, !type && typeof sample !== 'string'),
      negated,
    };
  }
  const list = items.map(
    (item) => operandExpression(scope, item, depth) ?? operandSlot(scope, operand, label, 'eq', item),
  );
  return { kind: 'in', operand, list, negated };
}

function between(
  scope: Scope,
  subject: Expression,
  label: string,
  value: unknown,
  negated: boolean,
  depth: number,
): Expression {
  if (value instanceof Literal) {
    return {
      kind: 'raw',
      parts: [subject, negated ? ' NOT BETWEEN ' : ' BETWEEN ', resolveBuilder(scope, value, depth)],
    };
  }
  if (!Array.isArray(value) || value.length !== 2 || value.includes(undefined)) {
    throw new TypeError(
      `Op.${negated ? 'notBetween' : 'between'} on "${label}" takes two bounds: [low, high].`,
    );
  }
  const operand = comparedSubject(subject, 'eq', value[0]);
  const [low, high] = value.map(
    (bound) => operandExpression(scope, bound, depth) ?? operandSlot(scope, operand, label, 'eq', bound),
  );
  return { kind: 'between', operand, low, high, negated };
}

function textSearch(
  scope: Scope,
  operand: Expression,
  label: string,
  position: TextSearch['position'],
  value: unknown,
): Expression {
  const text = value instanceof Literal ? value.val : value;
  if (typeof text !== 'string' && typeof text !== 'number' && typeof text !== 'bigint') {
    throw new TypeError(
      `Op.startsWith, Op.endsWith and Op.substring on "${label}" take text. For an expression, use Op.like.`,
    );
  }
  return { kind: 'textSearch', position, operand, text: scope.bindings.slot(text, TEXT) };
}
