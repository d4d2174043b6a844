import type { Attribute } from '../definition';
import { isJsonType } from '../definition/attribute-info';
import { refusal } from '../errors/refusal';
import { Col, Json, Literal, SequelizeMethod, Where } from '../language/builders';
import { checkDepth } from '../support/limits';
import { isPlainObject, keysOf } from '../support/objects';
import { allOf, anyOf, columnOf, FALSE, TRUE } from '../tree/build';
import { isComputed } from '../tree/computed';
import type { Expression } from '../tree/expressions';
import { mayAggregate } from '../tree/aggregates';
import { keyExpression, tableAt } from './columns';
import { applyOperator, resolveCondition, undefinedValue, wholeCondition } from './conditions';
import { resolveArgument, resolveBuilder } from './expressions';
import { jsonBuilderPath } from './json-builder';
import { allOfMany, anyOfMany } from './long-conditions';
import { isForeignOperator, operatorOf, SPELLED_OPERATORS } from './operator-names';
import type { Environment } from './environment';
import { askingAlternatives, negated } from './empty-conditions';
import { escapingConjunction } from './open-literals';

/** A `where` or `having` as a condition. Nothing comes back for one that asks nothing, such as `{}`. */
export function resolveWhere(env: Environment, where: unknown, depth = 0): Expression | undefined {
  if (where === undefined || where === null) return undefined;
  checkDepth('where', depth);
  if (isPlainObject(where)) {
    const keys = keysOf(where);
    if (keys.length === 1) return resolveEntry(env, keys[0], where[keys[0]], depth);
    const conditions = keys.map((key) => resolveEntry(env, key, where[key], depth));
    const isBare = (at: number): boolean =>
      typeof keys[at] === 'string' && where[keys[at]] instanceof Literal;
    return escapingConjunction(env, conditions, isBare) ?? allOf(conditions);
  }
  if (where instanceof Where) return resolveWhereBuilder(env, where, depth);
  if (where instanceof Json) return resolveJsonBuilder(env, where, depth);
  if (where instanceof SequelizeMethod) return resolveBuilder(env, where, depth);
  return Array.isArray(where) ? resolveList(env, where, depth) : resolveBareKey(env, where, depth);
}

function resolveList(env: Environment, where: unknown[], depth: number): Expression | undefined {
  if (typeof where[0] === 'string')
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new Error('Support for literal replacements in the `where` object has been removed.'),
    );
  const items = withoutBlanks(env, where);
  const conditions = items.map((item) => resolveWhere(env, item, depth + 1));
  return (
    escapingConjunction(env, conditions, (at) => items[at] instanceof Literal) ??
    allOfMany(env.bindings, conditions)
  );
}

/** A number or a buffer that is the whole `where` is a primary key. Any other bare value is refused. */
function resolveBareKey(env: Environment, where: unknown, depth: number): Expression | undefined {
  if (typeof where === 'string') {
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new Error(
        "Support for `{where: 'raw query'}` has been removed. Write an object of conditions, or use literal().",
      ),
    );
  }
  const [key] = env.table.definition?.primaryKey ?? [];
  const isKey = typeof where === 'number' || typeof where === 'bigint' || Buffer.isBuffer(where);
  if (depth === 0 && key && isKey) return resolveEntry(env, key.name, where, depth);
  throw refusal(
    'ROWAN_INVALID_WHERE',
    new Error(
      `A condition must be a plain object, a list of them, or an expression, but this is ${describe(where)}.`,
    ),
  );
}

/** Under `sequelizeQuirks` a list may also hold whatever `wanted && condition` leaves behind. */
function withoutBlanks({ bindings }: Environment, conditions: readonly unknown[]): unknown[] {
  const { sequelizeQuirks } = bindings.sequelize.options;
  return conditions.filter((item) => (sequelizeQuirks ? item : item !== undefined && item !== null));
}

function describe(value: unknown): string {
  return typeof value === 'object' ? `an instance of ${value?.constructor?.name}` : `a ${typeof value}`;
}

function resolveEntry(
  env: Environment,
  key: string | symbol,
  value: unknown,
  depth: number,
): Expression | undefined {
  const operator = operatorOf(env, key);
  if (value === undefined) throw undefinedValue(operator ? `Op.${operator}` : String(key));
  if (operator === 'and') return resolveWhere(env, listed(value), depth + 1);
  if (operator === 'not') return negated(env, resolveWhere(env, listed(value), depth + 1) ?? TRUE);
  if (operator === 'or') return resolveAlternatives(env, value, depth + 1);
  if (operator || typeof key === 'symbol') {
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new Error(
        `Op.${operator} needs an attribute to compare. Write { attribute: { [Op.${operator}]: value } }.`,
      ),
    );
  }
  // As in Sequelize, a whole condition may stand under any key.
  if (value instanceof Literal || value instanceof Where) return resolveWhere(env, value, depth + 1);
  if (key.startsWith('$') && !key.endsWith('$') && !env.table.definition?.find(key)) {
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new Error(
        `Invalid value for "${key}": it is not an attribute. Write operators as symbols of Op, or map strings to them with operatorsAliases.`,
      ),
    );
  }
  return (
    wholeCondition(env, key, value, depth + 1) ??
    resolveCondition(env, subjectOf(env, key), key, value, depth + 1)
  );
}

/** The operand of a logical operator must be conditions: `null` there would quietly ask nothing. */
function listed(value: unknown): unknown {
  if (value !== null) return value;
  throw refusal(
    'ROWAN_INVALID_WHERE',
    new Error('Op.and, Op.or and Op.not take conditions, but one was given null.'),
  );
}

function subjectOf(env: Environment, key: string): Expression {
  const output = env.outputs?.get(key);
  if (!output) return keyExpression(env, key);
  if (output.kind === 'nested' || isComputed(output)) return output;
  // Standard SQL has no aliases in HAVING, so an aggregate is written out again.
  if (!mayAggregate(output)) return { kind: 'column', name: key };
  return output.kind === 'raw' ? { kind: 'raw', parts: ['(', output, ')'] } : output;
}

/** An empty `{}` among alternatives is passed over, as in Sequelize, so that it never widens a query. */
function resolveAlternatives(env: Environment, value: unknown, depth: number): Expression {
  checkDepth('where', depth);
  if (isPlainObject(value))
    return anyOf(
      askingAlternatives(
        env,
        keysOf(value).map((key) => resolveEntry(env, key, value[key], depth) ?? TRUE),
      ),
    );
  if (!Array.isArray(value)) return resolveWhere(env, listed(value), depth) ?? FALSE;
  const present = withoutBlanks(env, value);
  const asking = present.filter((item) => !isPlainObject(item) || keysOf(item).length > 0);
  if (asking.length === 0) return present.length > 0 ? anyOf(askingAlternatives(env, [TRUE])) : FALSE;
  return anyOfMany(
    env.bindings,
    askingAlternatives(
      env,
      asking.map((item) => resolveWhere(env, item, depth) ?? TRUE),
    ),
  );
}

function resolveWhereBuilder(
  env: Environment,
  { attribute, comparator, logic }: Where,
  depth: number,
): Expression {
  const named = whereSubject(env, attribute, depth + 1);
  // Beside `col()` of a JSON column, text is the document's text and not a string within one.
  const takesText =
    attribute instanceof Col && named.kind === 'column' && isJsonType(named.type) && isText(logic);
  const subject = takesText ? { ...named, type: undefined } : named;
  if (
    logic === undefined &&
    env.bindings.engine.corrections.decide('strictOperands', 'where() was given undefined.')
  )
    throw refusal(
      'ROWAN_UNDEFINED_VALUE',
      new Error('where() was given an undefined value. Use null to compare with NULL.'),
    );
  const spelling = typeof comparator === 'string' ? comparator.trim().toUpperCase() : '';
  if (spelling === '=') return resolveCondition(env, subject, 'where()', logic ?? null, depth + 1);
  const operator = operatorOf(env, comparator) ?? SPELLED_OPERATORS.get(spelling);
  if (operator) return applyOperator(env, subject, 'where()', operator, logic, depth + 1);
  if (!isForeignOperator(spelling)) {
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new Error(
        `"${String(comparator)}" is not an operator. Give where() a symbol of Op, or one operator such as '>='.`,
      ),
    );
  }
  return { kind: 'raw', parts: [subject, ` ${spelling} `, resolveArgument(env, logic, depth + 1)] };
}

/** A string, alone or under operators. */
function isText(logic: unknown): boolean {
  if (!isPlainObject(logic)) return typeof logic === 'string';
  const keys = keysOf(logic);
  return keys.length > 0 && keys.every((key) => typeof key === 'symbol' && typeof logic[key] === 'string');
}

/** The left side of `where()` may also be an entry of `rawAttributes`. */
function whereSubject(env: Environment, subject: unknown, depth: number): Expression {
  if (!isPlainObject(subject) || !subject._modelAttribute) return resolveArgument(env, subject, depth);
  const { Model: model, field, type } = subject as unknown as Attribute & { Model: { name: string } };
  const table = [env.table, ...(env.tables?.values() ?? [])].find(
    ({ definition }) => definition?.name === model.name,
  );
  const alias = (table ?? tableAt(env, [model.name]) ?? { alias: model.name }).alias;
  return columnOf(alias, { field, type: typeof type === 'string' ? undefined : type });
}

function resolveJsonBuilder(
  env: Environment,
  { conditions, path = '', value }: Json,
  depth: number,
): Expression | undefined {
  if (conditions) return resolveWhere(env, conditions, depth + 1);
  const subject = jsonBuilderPath(env, path);
  return value === undefined ? subject : resolveCondition(env, subject, path, value, depth + 1);
}
