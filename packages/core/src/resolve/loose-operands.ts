// What Sequelize 6 makes of operands that Rowan refuses. Those that would match every row, such as a Set for
// `Op.notIn`, are refused whatever the option `corrections` says.

import { inProcessZone, readsDates } from '../data-types/process-zone';
import { isStructuredType } from '../definition/attribute-info';
import { SequelizeMethod } from '../language/builders';
import { isPlainObject, keysOf } from '../support/objects';
import { equal } from '../tree/build';
import type { Expression } from '../tree/expressions';
import type { Environment } from './environment';
import { typeOf } from './operands';
import type { OperatorName } from './operator-names';

/** Stands for an operand that no row matches. */
export const NO_MATCH = Symbol('no match');

const SEARCHES = new Set<OperatorName>(['startsWith', 'endsWith', 'substring']);
const ORDERINGS: readonly OperatorName[] = ['gt', 'gte', 'lt', 'lte'];
const MATCHES = new Set<OperatorName>(['eq', 'like', 'iLike', ...ORDERINGS]);
const MISMATCHES = new Set<OperatorName>(['ne', 'notLike', 'notILike']);

/** A comparison with NULL, which holds for no row, and nor does its negation. */
export function unknown({ bindings }: Environment, subject: Expression): Expression {
  return equal(subject, bindings.slot(null, undefined, true));
}

/** The operand that Sequelize would use, unless `strictOperands` is on. */
export function loosened(
  env: Environment,
  subject: Expression,
  label: string,
  operator: OperatorName,
  value: unknown,
): unknown {
  const { corrections } = env.bindings.engine;
  if (corrections.isOn('strictOperands') || value instanceof SequelizeMethod) return value;
  const made = looseOperand(env, subject, operator, value);
  // An empty list becomes empty text, which every text contains and sorts after.
  const loose = made === '' && value !== '' && env.bindings.aimsWrite ? NO_MATCH : made;
  if (!Object.is(loose, value))
    corrections.report('strictOperands', `The operand of Op.${operator} on "${label}" would be refused.`);
  return loose;
}

function looseOperand(
  env: Environment,
  subject: Expression,
  operator: OperatorName,
  value: unknown,
): unknown {
  if (SEARCHES.has(operator)) return isSearchable(value) ? value : String(value);
  if (operator === 'in') return looseList(subject, value);
  if (operator === 'between') return looseBounds(env, subject, value);
  if (value === undefined) {
    if (operator === 'is') return null;
    return MATCHES.has(operator) || MISMATCHES.has(operator) || operator === 'not' ? NO_MATCH : value;
  }
  if (Array.isArray(value) && isScalar(subject))
    return MATCHES.has(operator) || (MISMATCHES.has(operator) && value.length === 1) ? asOne(value) : value;
  return MATCHES.has(operator) && isNonsense(env, subject, value) ? NO_MATCH : value;
}

function isSearchable(value: unknown): boolean {
  return isPlainObject(value) || ['string', 'number', 'bigint'].includes(typeof value);
}

function isScalar(subject: Expression): boolean {
  return subject.kind === 'column' && !!subject.type && !isStructuredType(subject.type);
}

function asOne(list: readonly unknown[]): unknown {
  if (list.length === 1 && list[0] instanceof Date) return list[0];
  return list.every((item) => typeof item === 'string' || typeof item === 'number') ? list.join() : list;
}

function looseList(subject: Expression, value: unknown): unknown {
  if (!Array.isArray(value))
    return value === null || value === undefined || (value as string).length ? value : NO_MATCH;
  if (!isScalar(subject) || !value.some(Array.isArray)) return value;
  return value.map((item: unknown) => (Array.isArray(item) ? asOne(item) : item));
}

function looseBounds(env: Environment, subject: Expression, value: unknown): unknown {
  if (!Array.isArray(value)) return value;
  const isMissing = (bound: unknown): boolean => bound === undefined || isNonsense(env, subject, bound);
  if (isMissing(value[0]) || isMissing(value[1])) return NO_MATCH;
  return value.length > 2 ? value.slice(0, 2) : value;
}

/** Whether a value is none of the column's type, on a database that compares it all the same. */
function isNonsense({ bindings }: Environment, subject: Expression, value: unknown): boolean {
  if (!isScalar(subject) || !bindings.engine.capabilities.sequelizeHabits?.includes('looseTypes'))
    return false;
  if (value instanceof Set || (isPlainObject(value) && keysOf(value).length === 0)) return true;
  const type = typeOf(subject)!;
  if (!readsDates(type)) return false;
  // Text that starts with a digit may be a zero date, which some databases hold.
  const date = typeof value === 'string' && !/^\d/.test(value) ? new Date(value) : value;
  return date instanceof Date && Number.isNaN(date.getTime());
}

/** An operand of a DATE, or a list of them, with each bare day at the midnight that Sequelize would take. */
export function withLocalDays(
  { bindings: { engine } }: Environment,
  subject: Expression,
  value: unknown,
): unknown {
  const type = subject.kind === 'column' ? subject.type : undefined;
  if (type?.key !== 'DATE' || !readsDates(type)) return value;
  const settle = (item: unknown): unknown =>
    inProcessZone(engine.corrections, engine.settings, type, item, true);
  return Array.isArray(value) ? value.map(settle) : settle(value);
}
