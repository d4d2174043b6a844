import type { Attribute } from '../definition';
import { isJsonType } from '../definition/attribute-info';
import { Col, Json, Literal, SequelizeMethod, Where } from '../language/builders';
import { checkDepth } from '../support/limits';
import { isPlainObject, keysOf } from '../support/objects';
import { allOf, anyOf, columnOf, FALSE, TRUE } from '../tree/build';
import type { Expression } from '../tree/expressions';
import { mayAggregate } from '../tree/aggregates';
import { keyExpression, tableAt } from './columns';
import { applyOperator, resolveCondition, undefinedValue } from './conditions';
import { resolveArgument, resolveBuilder } from './expressions';
import { jsonBuilderPath } from './json-builder';
import { isForeignOperator, operatorOf, SPELLED_OPERATORS } from './operator-names';
import type { Scope } from './scope';

/** A `where` or `having` as a condition. Nothing comes back for one that asks nothing, such as `{}`. */
export function resolveWhere(scope: Scope, where: unknown, depth = 0): Expression | undefined {
  if (where === undefined || where === null) return undefined;
  checkDepth('where', depth);
  if (isPlainObject(where)) {
    const keys = keysOf(where);
    if (keys.length === 1) return resolveEntry(scope, keys[0], where[keys[0]], depth);
    return allOf(keys.map((key) => resolveEntry(scope, key, where[key], depth)));
  }
  if (where instanceof Where) return resolveWhereBuilder(scope, where, depth);
  if (where instanceof Json) return resolveJsonBuilder(scope, where, depth);
  if (where instanceof SequelizeMethod) return resolveBuilder(scope, where, depth);
  if (Array.isArray(where)) {
    if (typeof where[0] === 'string')
      throw new Error('Support for literal replacements in the `where` object has been removed.');
    return allOf(withoutBlanks(scope, where).map((item) => resolveWhere(scope, item, depth + 1)));
  }
  if (typeof where === 'string') {
    throw new Error(
      "Support for `{where: 'raw query'}` has been removed. Write an object of conditions, or use literal().",
    );
  }
  const [key] = scope.table.definition?.primaryKey ?? [];
  if (
    depth === 0 &&
    key &&
    (typeof where === 'number' || typeof where === 'bigint' || Buffer.isBuffer(where))
  ) {
    return resolveEntry(scope, key.name, where, depth);
  }
  throw new Error(
    `A condition must be a plain object, a list of them, or an expression, but this is ${describe(where)}.`,
  );
}

/** Under `sequelizeQuirks` a list may also hold whatever `wanted && condition` leaves behind. */
function withoutBlanks({ bindings }: Scope, conditions: readonly unknown[]): unknown[] {
  const { sequelizeQuirks } = bindings.sequelize.options;
  return conditions.filter((item) => (sequelizeQuirks ? item : item !== undefined && item !== null));
}

function describe(value: unknown): string {
  return typeof value === 'object' ? `an instance of ${value?.constructor?.name}` : `a ${typeof value}`;
}

function resolveEntry(
  scope: Scope,
  key: string | symbol,
  value: unknown,
  depth: number,
): Expression | undefined {
  const operator = operatorOf(scope, key);
  if (value === undefined) throw undefinedValue(operator ? `Op.${operator}` : String(key));
  if (operator === 'and') return resolveWhere(scope, listed(value), depth + 1);
  if (operator === 'not')
    return { kind: 'not', operand: resolveWhere(scope, listed(value), depth + 1) ?? TRUE };
  if (operator === 'or') return resolveAlternatives(scope, value, depth + 1);
  if (operator || typeof key === 'symbol') {
    throw new Error(
      `Op.${operator} needs an attribute to compare. Write { attribute: { [Op.${operator}]: value } }.`,
    );
  }
  // As in Sequelize, a whole condition may stand under any key.
  if (value instanceof Literal || value instanceof Where) return resolveWhere(scope, value, depth + 1);
  if (key.startsWith('$') && !key.endsWith('$') && !scope.table.definition?.find(key)) {
    throw new Error(
      `Invalid value for "${key}": it is not an attribute. Write operators as symbols of Op, or map strings to them with operatorsAliases.`,
    );
  }
  return resolveCondition(scope, subjectOf(scope, key), key, value, depth + 1);
}

/** The operand of a logical operator must be conditions: `null` there would quietly ask nothing. */
function listed(value: unknown): unknown {
  if (value !== null) return value;
  throw new Error('Op.and, Op.or and Op.not take conditions, but one was given null.');
}

function subjectOf(scope: Scope, key: string): Expression {
  const output = scope.outputs?.get(key);
  if (!output) return keyExpression(scope, key);
  // Standard SQL has no aliases in HAVING, so an aggregate is written out again.
  if (!mayAggregate(output)) return { kind: 'column', name: key };
  return output.kind === 'raw' ? { kind: 'raw', parts: ['(', output, ')'] } : output;
}

/** An empty `{}` among alternatives is passed over, as in Sequelize, so that it never widens a query. */
function resolveAlternatives(scope: Scope, value: unknown, depth: number): Expression {
  checkDepth('where', depth);
  if (isPlainObject(value))
    return anyOf(keysOf(value).map((key) => resolveEntry(scope, key, value[key], depth) ?? TRUE));
  if (!Array.isArray(value)) return resolveWhere(scope, listed(value), depth) ?? FALSE;
  const present = withoutBlanks(scope, value);
  const asking = present.filter((item) => !isPlainObject(item) || keysOf(item).length > 0);
  if (asking.length === 0) return present.length > 0 ? TRUE : FALSE;
  return anyOf(asking.map((item) => resolveWhere(scope, item, depth) ?? TRUE));
}

function resolveWhereBuilder(
  scope: Scope,
  { attribute, comparator, logic }: Where,
  depth: number,
): Expression {
  const named = whereSubject(scope, attribute, depth + 1);
  // Beside `col()` of a JSON column, text is the document's text and not a string within one.
  const takesText =
    attribute instanceof Col && named.kind === 'column' && isJsonType(named.type) && isText(logic);
  const subject = takesText ? { ...named, type: undefined } : named;
  if (logic === undefined)
    throw new Error('where() was given an undefined value. Use null to compare with NULL.');
  const spelling = typeof comparator === 'string' ? comparator.trim().toUpperCase() : '';
  if (spelling === '=') return resolveCondition(scope, subject, 'where()', logic, depth + 1);
  const operator = operatorOf(scope, comparator) ?? SPELLED_OPERATORS.get(spelling);
  if (operator) return applyOperator(scope, subject, 'where()', operator, logic, depth + 1);
  if (!isForeignOperator(spelling)) {
    throw new Error(
      `"${String(comparator)}" is not an operator. Give where() a symbol of Op, or one operator such as '>='.`,
    );
  }
  return { kind: 'raw', parts: [subject, ` ${spelling} `, resolveArgument(scope, logic, depth + 1)] };
}

/** A string, alone or under operators. */
function isText(logic: unknown): boolean {
  if (!isPlainObject(logic)) return typeof logic === 'string';
  const keys = keysOf(logic);
  return keys.length > 0 && keys.every((key) => typeof key === 'symbol' && typeof logic[key] === 'string');
}

/** The left side of `where()` may also be an entry of `rawAttributes`. */
function whereSubject(scope: Scope, subject: unknown, depth: number): Expression {
  if (!isPlainObject(subject) || !subject._modelAttribute) return resolveArgument(scope, subject, depth);
  const { Model: model, field, type } = subject as unknown as Attribute & { Model: { name: string } };
  const table = [scope.table, ...(scope.tables?.values() ?? [])].find(
    ({ definition }) => definition?.name === model.name,
  );
  const alias = (table ?? tableAt(scope, [model.name]) ?? { alias: model.name }).alias;
  return columnOf(alias, { field, type: typeof type === 'string' ? undefined : type });
}

function resolveJsonBuilder(
  scope: Scope,
  { conditions, path = '', value }: Json,
  depth: number,
): Expression | undefined {
  if (conditions) return resolveWhere(scope, conditions, depth + 1);
  const subject = jsonBuilderPath(scope, path);
  return value === undefined ? subject : resolveCondition(scope, subject, path, value, depth + 1);
}
