import { isModel, type ModelClass, sameModel } from '../../definition';
import { Association } from '../../definition/association';
import { associationWith } from '../../definition/include-forms';
import { refusal } from '../../errors/refusal';
import { Fn, Literal, SequelizeMethod } from '../../language/builders';
import { splitFormerOrder } from '../../legacy/order';
import { isPlainObject, listOf } from '../../support/objects';
import type { Expression } from '../../tree/expressions';
import type { OrderTerm } from '../../tree/statements';
import { keyExpression, qualifiedColumn, tableAt, unquoted } from '../columns';
import { resolveBuilder } from '../expressions';
import { typeOf } from '../operands';
import { rawExpression } from '../raw';
import type { NamedTable, Environment } from '../environment';
import { hiddenByColumn, isTyped, selectedSubquery } from './selected-subqueries';
import type { RequestedTerm } from './request';

const DIRECTION = /^(?:(asc|desc)\b)? *(?:nulls +(first|last))?$/i;

export function resolveOrder(env: Environment, model: ModelClass | undefined, written: unknown): OrderTerm[] {
  const former =
    typeof written === 'string' && !env.table.definition?.find(written) && splitFormerOrder(written);
  return listOf(former || written).map((item) => resolveTerm(env, model, item));
}

/** The terms of an order, with a mark on each that was written after an association. */
export function markedAfterAssociations(
  env: Environment,
  model: ModelClass,
  written: unknown,
  terms: readonly OrderTerm[],
): RequestedTerm[] {
  const items = listOf(written);
  return terms.map((term, at) =>
    followAssociations(env, model, listOf(items[at])).taken > 0 ? { ...term, afterAssociation: true } : term,
  );
}

export function resolveGroup(
  env: Environment,
  model: ModelClass | undefined,
  written: unknown,
): Expression[] {
  const names =
    typeof written === 'string' && !env.table.definition?.find(written) ? written.split(/\s*,\s*/) : written;
  // A bare name in GROUP BY may belong to an included table.
  const bare = (item: unknown): item is string =>
    typeof item === 'string' && !/[.$]/.test(item) && !env.table.definition?.find(item);
  return listOf(names).map(
    (item) =>
      (typeof item === 'string' ? hiddenByColumn(env, item) : undefined) ??
      (bare(item) ? qualifiedColumn(env, [item]) : resolveTerm(env, model, item).expression),
  );
}

/** `[...associations, subject, direction]`, of which only the subject is needed. */
function resolveTerm(env: Environment, model: ModelClass | undefined, item: unknown): OrderTerm {
  const parts = listOf(item);
  const { table, taken } = followAssociations(env, model, parts);
  const [subject, ...rest] = parts.slice(taken);
  const inWords =
    rest.length > 1 && rest.every((part) => typeof part === 'string') && DIRECTION.test(rest.join(' '));
  const [direction, ...extra] = inWords ? [rest.join(' ')] : rest;
  if (extra.length > 0) {
    throw refusal(
      'ROWAN_INVALID_ORDER',
      new Error(
        `Unable to find a valid association for "${String(subject)}" in an order. Write [association, attribute, direction].`,
      ),
    );
  }
  const expression = resolveSubject(env, table, subject, taken > 0);
  if (direction === undefined) return { expression };
  if (direction instanceof Literal)
    return { expression: { kind: 'raw', parts: [expression, ' ', resolveBuilder(env, direction)] } };

  const words = typeof direction === 'string' ? DIRECTION.exec(direction.trim()) : null;
  if (!words)
    throw refusal(
      'ROWAN_INVALID_ORDER',
      new Error(
        `Order must be 'ASC' or 'DESC', with or without 'NULLS FIRST' or 'NULLS LAST', but is "${String(direction)}".`,
      ),
    );
  return {
    expression,
    direction: words[1]?.toLowerCase() as OrderTerm['direction'],
    nulls: words[2]?.toLowerCase() as OrderTerm['nulls'],
  };
}

function resolveSubject(
  env: Environment,
  table: NamedTable,
  subject: unknown,
  included: boolean,
): Expression {
  if (typeof subject === 'string') return resolveName(env, table, subject, included);
  if (subject instanceof SequelizeMethod) return resolveExpression(env, table, subject, included);
  if (isPlainObject(subject) && 'raw' in subject) {
    throw refusal(
      'ROWAN_INVALID_ORDER',
      new Error('The `{raw: "..."}` syntax is no longer supported.  Use `sequelize.literal` instead.'),
    );
  }
  if (isPlainObject(subject) && subject._modelAttribute)
    return keyExpression(env, String(subject.fieldName), table);
  throw refusal(
    'ROWAN_INVALID_ORDER',
    new Error(
      `Unknown structure passed to order / group: ${typeof subject}. Give an attribute's name or an expression.`,
    ),
  );
}

function resolveExpression(
  env: Environment,
  table: NamedTable,
  subject: SequelizeMethod,
  included: boolean,
): Expression {
  if (subject instanceof Fn && subject.args.length === 0 && /^rand(om)?$/i.test(subject.fn))
    return { kind: 'keyword', word: 'random' };
  if (subject instanceof Literal && included) {
    // As in Sequelize, a literal after an association is a column of it.
    const prefix = `${env.bindings.engine.compiler.quoteIdentifier(table.alias ?? '')}.`;
    return rawExpression(env.bindings, prefix + String(subject.val));
  }
  const selected = included ? undefined : selectedSubquery(env, subject);
  return selected === undefined ? resolveBuilder({ ...env, table }, subject) : selectedAs(env, selected);
}

/** A name is that of something selected, of an attribute, or of a column after the path of its table. */
function resolveName(env: Environment, table: NamedTable, subject: string, included: boolean): Expression {
  const steps = subject.split('.').map((step) => unquoted(env, step));
  const output = [subject, steps.join('.')].find((name) => env.outputs?.has(name));
  if (!included && output !== undefined) return selectedAs(env, output);
  const expression = keyExpression(env, subject, table);
  const dotted =
    expression.kind === 'column' && !expression.type && !included && expression.name.includes('.');
  return dotted && tableAt(env, steps.slice(0, -1)) ? qualifiedColumn(env, steps) : expression;
}

/** A computed BIGINT may be selected as its digits, which must not sort as text. */
function selectedAs({ outputs }: Environment, name: string): Expression {
  const expression = outputs?.get(name);
  // A column under its own name is selected without an alias, so the bare name could be any table's.
  if (expression?.kind === 'column' && expression.name === name && isTyped(expression)) return expression;
  const type = expression && typeOf(expression);
  return expression && type?.computed && type.key === 'BIGINT' ? expression : { kind: 'column', name };
}

/** Reads the leading parts of a term that name associations, and gives the table that they lead to. */
function followAssociations(
  env: Environment,
  root: ModelClass | undefined,
  parts: readonly unknown[],
): { table: NamedTable; taken: number } {
  const path: string[] = [];
  let model = root;
  let last: Association | undefined;
  while (model && path.length < parts.length - 1) {
    const step = orderStep(parts[path.length]);
    const through = joinModelNamed(last, step.named);
    if (through) {
      path.push(through.name);
      [model, last] = [through, undefined];
      continue;
    }
    last = associationOfStep(model, step);
    if (!last) break;
    path.push(last.as);
    model = last.target;
  }
  return path.length === 0
    ? { table: env.table, taken: 0 }
    : { table: joinedTable(env, path), taken: path.length };
}

/** One leading part of a term: an association, a model or a name, with an alias if it was written as an object. */
interface OrderStep {
  readonly named: unknown;
  readonly as?: string;
}

function orderStep(part: unknown): OrderStep {
  if (!isPlainObject(part)) return { named: part };
  return { named: part.association ?? part.model, as: typeof part.as === 'string' ? part.as : undefined };
}

/** The join model of a many-to-many association, if that is what the next step names. */
function joinModelNamed(association: Association | undefined, named: unknown): ModelClass | undefined {
  const through = association?.through?.model;
  if (!through) return undefined;
  return (isModel(named) ? sameModel(named, through) : named === through.name) ? through : undefined;
}

function associationOfStep(model: ModelClass, { named, as }: OrderStep): Association | undefined {
  if (named instanceof Association) return named;
  if (isModel(named)) return orderedAssociation(model, named, as);
  return typeof named === 'string' && Object.hasOwn(model.associations, named)
    ? model.associations[named]
    : undefined;
}

function joinedTable(env: Environment, path: readonly string[]): NamedTable {
  const table = env.tables?.get(path.join('.'));
  if (table) return table;
  throw refusal(
    'ROWAN_INVALID_ORDER',
    new Error(
      `The order names "${path.join('.')}", which this query does not join. Include it; or, if it is separate or has a limit, give the include its own order.`,
    ),
  );
}

function orderedAssociation(source: ModelClass, target: ModelClass, as: string | undefined): Association {
  try {
    return associationWith(source, target, as);
  } catch (cause) {
    // Sequelize lets the model's name stand for an alias here.
    const named = as === undefined ? source.associations[target.name] : undefined;
    if (named) return named;
    throw refusal(
      'ROWAN_INVALID_ORDER',
      new Error(`Unable to find a valid association for model, '${target.name}'`, { cause }),
    );
  }
}
