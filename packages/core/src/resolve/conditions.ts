import { isListType } from '../data-types/families';
import { inspect } from '../support/node';
import type { DataType } from '../data-types';
import { arrayOf } from '../data-types/interned';
import { isJsonType, isStructuredType } from '../definition/attribute-info';
import { refusal } from '../errors/refusal';
import { Cast, Col, Json, Literal, SequelizeMethod, Where } from '../language/builders';
import { checkDepth } from '../support/limits';
import { isPlainObject, keysOf } from '../support/objects';
import { allOf, isNull, TRUE } from '../tree/build';
import type { ComparisonOperator, Expression, TextSearch } from '../tree/expressions';
import { jsonKey, qualifiedColumn } from './columns';
import { resolveBuilder } from './expressions';
import { allOfMany, anyOfMany } from './long-conditions';
import {
  comparedSubject,
  isExactOperand,
  operandSlot,
  operandType,
  TEXT,
  typeOf,
  wouldBeCoerced,
} from './operands';
import { keptWhole } from './open-literals';
import { type OperatorName, operatorOf } from './operator-names';
import type { Environment } from './environment';
import { askingBranches, inEmptyList } from './empty-conditions';
import { loosened, NO_MATCH, unknown, withLocalDays } from './loose-operands';

/** What a value asks of a subject: `{ subject: value }`. The label names the subject in errors. */
export function resolveCondition(
  env: Environment,
  subject: Expression,
  label: string,
  value: unknown,
  depth: number,
): Expression {
  checkDepth('where', depth);
  const type = typeOf(subject);
  if (Array.isArray(value) && !isListType(type)) {
    return applyOperator(env, subject, label, 'in', value, depth);
  }
  if (!isPlainObject(value)) return applyOperator(env, subject, label, 'eq', value, depth);

  const keys = keysOf(value);
  const json = subject.kind === 'jsonPath' || isJsonType(type);
  const isValue = keys.length === 0 || (!json && keys.every((key) => !operatorOf(env, key)));
  if (isValue && isStructuredType(type)) return applyOperator(env, subject, label, 'eq', value, depth);
  if (keys.length === 0) {
    if (loosened(env, subject, label, 'eq', value) === NO_MATCH) return unknown(env, subject);
    throw invalidValue(label, value);
  }
  return allOf(keys.map((key) => resolveMember(env, subject, label, key, value[key], depth))) ?? TRUE;
}

function resolveMember(
  env: Environment,
  subject: Expression,
  label: string,
  key: string | symbol,
  value: unknown,
  depth: number,
): Expression {
  const operator = operatorOf(env, key);
  if (operator) return applyOperator(env, subject, label, operator, value, depth + 1);
  if (subject.kind !== 'jsonPath' && !isJsonType(typeOf(subject)))
    throw invalidValue(label, { [key]: value });
  const part = jsonKey(subject, key as string, isOneMember(env, key as string));
  return resolveCondition(env, part, `${label}.${String(key)}`, value, depth + 1);
}

/** Whether a nested key that reads as a path names one member, as in Sequelize. */
function isOneMember({ bindings: { engine } }: Environment, key: string): boolean {
  return (
    /\.|\[\d+\]/.test(key.split('::')[0]) &&
    !!engine.capabilities.sequelizeHabits?.includes('wholeJsonKeys') &&
    !engine.corrections.decide('dottedJsonKeys')
  );
}

/** An expression under a key, if it is the whole condition, as in Sequelize. One that would fail as that is compared. */
export function wholeCondition(
  env: Environment,
  label: string,
  value: unknown,
  depth: number,
): Expression | undefined {
  if (!(value instanceof Col || value instanceof Cast || value instanceof Json)) return undefined;
  const { corrections, capabilities } = env.bindings.engine;
  if (corrections.isOn('comparedColumns')) return undefined;
  // Any number but 0 would count as true, and let a write reach every row.
  const takesNumbers = !env.bindings.aimsWrite && capabilities.sequelizeHabits?.includes('looseTypes');
  const loose = isCondition(value) || takesNumbers;
  if (!loose && !isBoolean(env, value)) return undefined;
  corrections.report('comparedColumns', `The key "${label}" is ignored.`);
  return resolveBuilder(env, value, depth);
}

function isBoolean(env: Environment, value: Col | Cast | Json): boolean {
  if (value instanceof Col) return typeOf(resolveBuilder(env, value))?.key === 'BOOLEAN';
  return (
    value instanceof Cast &&
    /^bool/i.test(typeof value.type === 'string' ? value.type : (value.type as DataType).key)
  );
}

export function undefinedValue(label: string): Error {
  return refusal(
    'ROWAN_UNDEFINED_VALUE',
    new Error(`WHERE parameter "${label}" has invalid "undefined" value`),
  );
}

/** Shows the keys but not the values, which may be secrets. */
function invalidValue(label: string, value: object): Error {
  return refusal(
    'ROWAN_INVALID_WHERE',
    new Error(
      `Invalid value for "${label}": an object with the keys ${inspect(Object.keys(value))}. Write operators as symbols, such as { [Op.gt]: 1 }; strings work only through operatorsAliases.`,
    ),
  );
}

const TEXT_POSITIONS = { startsWith: 'start', endsWith: 'end', substring: 'anywhere' } as const;

export function applyOperator(
  env: Environment,
  subject: Expression,
  label: string,
  operator: OperatorName,
  written: unknown,
  depth: number,
): Expression {
  return keptWhole(env, operatorCondition(env, subject, label, operator, written, depth));
}

function operatorCondition(
  env: Environment,
  subject: Expression,
  label: string,
  operator: OperatorName,
  written: unknown,
  depth: number,
): Expression {
  const value = withLocalDays(env, subject, loosened(env, subject, label, operator, written));
  if (value === NO_MATCH) return unknown(env, subject);
  if (value === undefined) throw undefinedValue(label);
  switch (operator) {
    case 'and':
      return allOfMany(env.bindings, branches(env, subject, label, value, depth)) ?? TRUE;
    case 'or':
      return anyOfMany(
        env.bindings,
        askingBranches(env, subject, label, branches(env, subject, label, value, depth)),
      );
    case 'not':
      return negation(env, subject, label, value, depth);
    case 'is':
      if (value === null || typeof value === 'boolean') return truthTest(subject, value, false);
      if (value instanceof Literal)
        return { kind: 'raw', parts: [subject, ' IS ', resolveBuilder(env, value, depth)] };
      return comparison(env, subject, label, 'eq', value, depth);
    case 'in':
    case 'notIn':
      return membership(env, subject, label, value, operator === 'notIn', depth);
    case 'between':
    case 'notBetween':
      return between(env, subject, label, value, operator === 'notBetween', depth);
    case 'startsWith':
    case 'endsWith':
    case 'substring':
      return textSearch(env, subject, label, TEXT_POSITIONS[operator], value);
    case 'contains':
    case 'contained':
      return comparison(env, subject, label, operator, containedValue(env, subject, value), depth);
    case 'col':
      return { kind: 'comparison', operator: 'eq', left: subject, right: namedColumn(env, value) };
    case 'any':
    case 'all':
      return quantified(env, subject, label, 'eq', operator, value, depth);
    case 'values':
    case 'placeholder':
    case 'join':
      throw refusal(
        'ROWAN_INVALID_WHERE',
        new Error(`Op.${operator} cannot compare "${label}". Op.values belongs inside Op.any or Op.all.`),
      );
    default:
      return comparison(env, subject, label, operator, value, depth);
  }
}

/** At a JSON path Sequelize takes only a document's text, so under `sequelizeQuirks` such text is that document. */
function containedValue({ bindings }: Environment, subject: Expression, value: unknown): unknown {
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
  env: Environment,
  subject: Expression,
  label: string,
  value: unknown,
  depth: number,
): Expression[] {
  if (isPlainObject(value))
    return keysOf(value).map((key) => resolveMember(env, subject, label, key, value[key], depth));
  const items = Array.isArray(value) ? value : [value];
  return items.map((item) =>
    isCondition(item)
      ? resolveBuilder(env, item, depth + 1)
      : (wholeCondition(env, label, item, depth + 1) ??
        resolveCondition(env, subject, label, item, depth + 1)),
  );
}

/** Whether a value is a whole condition, which has a subject of its own. */
function isCondition(value: unknown): value is Where | Json {
  return value instanceof Where || (value instanceof Json && (value.conditions ?? value.value) !== undefined);
}

/** `Op.not` under an attribute. Of a list, it asks that no item holds. */
function negation(
  env: Environment,
  subject: Expression,
  label: string,
  value: unknown,
  depth: number,
): Expression {
  if (value === null || typeof value === 'boolean') return truthTest(subject, value, true);
  if (Array.isArray(value) && value.length === 0 && !isStructuredType(typeOf(subject))) return TRUE;
  if (Array.isArray(value) ? value.some(isCondition) : isCondition(value))
    return { kind: 'not', operand: anyOfMany(env.bindings, branches(env, subject, label, value, depth)) };
  if (Array.isArray(value) || isPlainObject(value))
    return { kind: 'not', operand: resolveCondition(env, subject, label, value, depth + 1) };
  return comparison(env, subject, label, 'ne', value, depth);
}

function truthTest(subject: Expression, value: boolean | null, negated: boolean): Expression {
  return { kind: 'is', operand: comparedSubject(subject, 'eq', value), value, negated };
}

function namedColumn(env: Environment, name: unknown): Expression {
  if (typeof name !== 'string')
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new TypeError('Op.col takes the name of a column, such as "author.id".'),
    );
  return qualifiedColumn(env, name.split('.'));
}

/** An expression or `{ [Op.col]: name }`. Anything else is a value. */
function operandExpression(env: Environment, value: unknown, depth: number): Expression | undefined {
  if (value instanceof SequelizeMethod) return resolveBuilder(env, value, depth + 1);
  const [operator, name] = soleOperator(env, value);
  return operator === 'col' ? namedColumn(env, name) : undefined;
}

function soleOperator(env: Environment, value: unknown): [OperatorName | undefined, unknown] | [] {
  if (!isPlainObject(value)) return [];
  const keys = keysOf(value);
  return keys.length === 1 ? [operatorOf(env, keys[0]), value[keys[0]]] : [];
}

function comparison(
  env: Environment,
  subject: Expression,
  label: string,
  operator: ComparisonOperator,
  value: unknown,
  depth: number,
): Expression {
  if (value === undefined) throw undefinedValue(label);
  if (value === null && (operator === 'eq' || operator === 'ne')) return isNull(subject, operator === 'ne');
  const [inner, operand] = soleOperator(env, value);
  if (inner === 'any' || inner === 'all')
    return quantified(env, subject, label, operator, inner, operand, depth);
  const left = comparedSubject(subject, operator, value);
  const right = operandExpression(env, value, depth) ?? operandSlot(env, left, label, operator, value);
  return { kind: 'comparison', operator, left, right };
}

function quantified(
  env: Environment,
  subject: Expression,
  label: string,
  operator: ComparisonOperator,
  quantifier: 'any' | 'all',
  value: unknown,
  depth: number,
): Expression {
  checkDepth('where', depth);
  const right = operandExpression(env, value, depth);
  if (right) return { kind: 'comparison', operator, left: subject, right, quantifier };
  const [inner, listed] = soleOperator(env, value);
  const items = checkedList(env, label, quantifier, inner === 'values' ? listed : value);
  const left = comparedSubject(subject, operator, items[0]);
  const type = operandType(left, operator, items[0]);
  if (
    env.bindings.engine.capabilities.quantifiedArrays &&
    type &&
    !isStructuredType(type) &&
    items.every((item) => isExactOperand(type, item))
  ) {
    return {
      kind: 'comparison',
      operator,
      left,
      right: env.bindings.slot(items, arrayOf(type)),
      quantifier,
    };
  }
  const each = items.map((item) => comparison(env, subject, label, operator, item, depth + 1));
  return quantifier === 'any' ? anyOfMany(env.bindings, each) : (allOfMany(env.bindings, each) ?? TRUE);
}

function checkedList({ bindings }: Environment, label: string, operator: string, value: unknown): unknown[] {
  if (!Array.isArray(value))
    throw refusal('ROWAN_INVALID_WHERE', new TypeError(`Op.${operator} on "${label}" takes an array.`));
  if (!bindings.sequelize.options.sequelizeQuirks && value.includes(undefined)) {
    throw refusal(
      'ROWAN_UNDEFINED_VALUE',
      new Error(
        `WHERE parameter "${label}" has invalid "undefined" value in its list. Filter it out, or use null.`,
      ),
    );
  }
  return value;
}

function membership(
  env: Environment,
  subject: Expression,
  label: string,
  value: unknown,
  negated: boolean,
  depth: number,
): Expression {
  if (value instanceof SequelizeMethod) {
    const list = resolveBuilder(env, value, depth + 1);
    const isList = list.kind === 'raw' || (list.kind === 'nested' && list.as === 'subquery');
    return { kind: 'in', operand: subject, list: isList ? list : [list], negated };
  }
  const items = checkedList(env, label, negated ? 'notIn' : 'in', value);
  if (items.length === 0) return negated ? TRUE : inEmptyList(env, subject);
  const sample = items.find((item) => item !== null && item !== undefined);
  const operand = comparedSubject(subject, 'eq', sample);
  const type = operandType(operand, 'eq', sample);
  const isPlain = (item: unknown): boolean =>
    isExactOperand(type, item) && !wouldBeCoerced(env.bindings, type, item);
  if (!env.bindings.sequelize.options.typeValidation && items.every(isPlain)) {
    return {
      kind: 'inValues',
      operand,
      values: env.bindings.slot(items, type, !type && typeof sample !== 'string'),
      negated,
    };
  }
  const list = items.map(
    (item) => operandExpression(env, item, depth) ?? operandSlot(env, operand, label, 'eq', item),
  );
  return { kind: 'in', operand, list, negated };
}

function between(
  env: Environment,
  subject: Expression,
  label: string,
  value: unknown,
  negated: boolean,
  depth: number,
): Expression {
  if (value instanceof Literal) {
    return {
      kind: 'raw',
      parts: [subject, negated ? ' NOT BETWEEN ' : ' BETWEEN ', resolveBuilder(env, value, depth)],
    };
  }
  if (!Array.isArray(value) || value.length !== 2 || value.includes(undefined)) {
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new TypeError(`Op.${negated ? 'notBetween' : 'between'} on "${label}" takes two bounds: [low, high].`),
    );
  }
  const operand = comparedSubject(subject, 'eq', value[0]);
  const [low, high] = value.map(
    (bound) => operandExpression(env, bound, depth) ?? operandSlot(env, operand, label, 'eq', bound),
  );
  return { kind: 'between', operand, low, high, negated };
}

function textSearch(
  env: Environment,
  operand: Expression,
  label: string,
  position: TextSearch['position'],
  value: unknown,
): Expression {
  const text = value instanceof Literal ? value.val : value;
  if (typeof text !== 'string' && typeof text !== 'number' && typeof text !== 'bigint') {
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new TypeError(
        `Op.startsWith, Op.endsWith and Op.substring on "${label}" take text. For an expression, use Op.like.`,
      ),
    );
  }
  const detail = `The text for "${label}" has a wildcard or a backslash.`;
  if (/[%_\\]/.test(String(text)) && !env.bindings.engine.corrections.decide('plainTextSearch', detail)) {
    const pattern = `${position === 'start' ? '' : '%'}${text}${position === 'end' ? '' : '%'}`;
    return { kind: 'comparison', operator: 'like', left: operand, right: env.bindings.slot(pattern, TEXT) };
  }
  return { kind: 'textSearch', position, operand, text: env.bindings.slot(text, TEXT) };
}
