import type { ModelDefinition } from '../../definition';
import { refusal } from '../../errors/refusal';
import { Col, SequelizeMethod } from '../../language/builders';
import { Expr } from '../../language/expr';
import { checkNesting } from '../../support/limits';
import { isPlainObject, listOf } from '../../support/objects';
import { isAbsent } from '../../support/values';
import type { Expression } from '../../tree/expressions';
import { keyExpression, qualifiedColumn } from '../columns';
import { valueTypeOf } from '../composed/operands';
import { resolveBuilder } from '../expressions';
import { rawExpression } from '../raw';
import type { Environment } from '../environment';
import type { Output } from './request';
import { noteSelected } from './selected-subqueries';

export interface SelectedAttributes {
  /** Absent for every attribute. */
  readonly outputs?: Output[];
  /** What the instances count as loaded, virtual attributes too. */
  readonly names: readonly string[];
}

/** The option `attributes`: a list, or `{ include, exclude }`. Without `namesColumns`, the database names a bare `col`. */
export function resolveAttributes(
  env: Environment,
  definition: ModelDefinition,
  written: unknown,
  namesColumns = true,
): SelectedAttributes {
  if (isAbsent(written) && !definition.selectsExpressions) return { names: definition.attributeNames };
  const outputs = new Map<unknown, Output>();
  const names: string[] = [];

  const add = (entry: unknown): void => {
    const info = typeof entry === 'string' ? definition.attributes.get(entry) : undefined;
    if (info?.virtual) {
      if (names.includes(info.name)) return;
      names.push(info.name);
      // Asked for by name, a virtual attribute brings what it is computed from.
      return info.type?.fields?.forEach(add);
    }
    const resolved = resolveOutput(env, definition, entry);
    const output =
      namesColumns || !isBareColumn(entry, resolved) ? resolved : { expression: resolved.expression };
    outputs.set(output.name ?? output, output);
    if (output.name !== undefined) names.push(output.name);
  };
  listAttributes(definition, written ?? {}).forEach(add);
  return { outputs: [...outputs.values()], names };
}

/** Whether an entry gives a column a name that is not the entry itself. */
function isBareColumn(entry: unknown, { name }: Output): boolean {
  return entry instanceof Col || (typeof entry === 'string' && entry !== name && entry.includes('.'));
}

/** The option `attributes` as a list. */
export function listAttributes(definition: ModelDefinition, written: unknown): readonly unknown[] {
  if (Array.isArray(written)) return written;
  if (!isPlainObject(written)) {
    throw refusal(
      'ROWAN_INVALID_ATTRIBUTES',
      new TypeError(
        'The attributes option must be an array of column names or an object with include and exclude.',
      ),
    );
  }
  const excluded = listOf(written.exclude);
  return [
    ...definition.attributeNames.filter((name) => !excluded.includes(name)),
    ...listOf(written.include),
  ];
}

function resolveOutput(env: Environment, definition: ModelDefinition, entry: unknown): Output {
  if (Array.isArray(entry) && (entry.length !== 2 || typeof entry[1] !== 'string')) {
    checkNesting(entry);
    throw refusal(
      'ROWAN_INVALID_ATTRIBUTES',
      new Error(
        `${JSON.stringify(entry)} is not a valid attribute definition. Please use the following format: ['attribute definition', 'alias']`,
      ),
    );
  }
  const [source, alias] = Array.isArray(entry) ? (entry as [unknown, string]) : [entry, undefined];
  const expression = resolveSource(env, source);
  const ownName = typeof source === 'string' && definition.attributes.has(source) ? source : undefined;
  if (source instanceof Expr && alias === undefined) {
    throw refusal(
      'ROWAN_INVALID_ATTRIBUTES',
      new TypeError("An expression among the attributes needs a name. Write expression.as('name')."),
    );
  }
  const named = expression.kind === 'column' && (typeof source === 'string' || source instanceof Col);
  const name = alias ?? ownName ?? (named ? expression.name : undefined);
  if (source instanceof Expr) {
    noteSelected(expression, source);
    return { name, expression, type: valueTypeOf(expression) };
  }
  return { name, expression, type: typeOfOutput(expression, definition.attributes.get(name ?? '')?.field) };
}

/**
 * A fold of a 64-bit column is read as exactly as the column is, and so is a column's least or greatest value that
 * stands in for that column. Other functions give what the driver gives.
 */
function typeOfOutput(expression: Expression, standsFor: string | undefined): Output['type'] {
  if (expression.kind === 'column') return expression.type;
  if (expression.kind !== 'function' || !/^(min|max|sum)$/i.test(expression.name)) return undefined;
  const [folded, ...others] = expression.args;
  if (folded?.kind !== 'column' || others.length > 0) return undefined;
  const standsIn = folded.name === standsFor && !/sum/i.test(expression.name);
  return standsIn || folded.type?.key === 'BIGINT' ? folded.type : undefined;
}

function resolveSource(env: Environment, source: unknown): Expression {
  if (source instanceof SequelizeMethod) return resolveBuilder(env, source);
  if (typeof source !== 'string')
    throw refusal(
      'ROWAN_INVALID_ATTRIBUTES',
      new TypeError(`An attribute is a name or an expression, but one is ${typeof source}.`),
    );
  if (env.table.definition?.find(source)) return keyExpression(env, source);
  if (source === '*') return { kind: 'star', table: env.table.alias };
  const behavior = env.bindings.sequelize.options.attributeBehavior;
  if (/[()]/.test(source) && behavior !== 'escape') {
    if (behavior === 'unsafe-legacy') return rawExpression(env.bindings, source);
    throw refusal(
      'ROWAN_INVALID_ATTRIBUTES',
      new Error(
        `Attributes cannot include parentheses in Sequelize 6: "${source}" is not taken as SQL. Wrap it in literal(), or set the option attributeBehavior to "escape" if it is a column's name.`,
      ),
    );
  }
  const expression = keyExpression(env, source);
  return expression.kind === 'column' && expression.name.includes('.')
    ? qualifiedColumn(env, source.split('.'))
    : expression;
}
