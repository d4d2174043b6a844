// The recursive tables that follow a self-association from one row. Each ends on cyclic data, in a way of its own.
import { DataTypes } from '../../data-types';
import { definitionOf, type ModelClass } from '../../definition';
import type { Association } from '../../definition/association';
import type { IncludedThrough } from '../../definition/includes';
import { SequelizeMethod } from '../../language/builders';
import { Op } from '../../language/operators';
import { TableJoin } from '../../language/table-join';
import { allOf, anyOf, equal, isNull, ONE, TRUE } from '../../tree/build';
import type { Column, Expression } from '../../tree/expressions';
import type { Environment } from '../environment';
import { attributesAt, nearestTable, storedColumn } from './attribute-ref';
import { DerivedRows, RecursiveRows } from './query-rows';
import { RESOLVE, type Resolvable } from './resolvable';
import { Subquery } from './subquery';
import { tableModel } from './table-model';

/** The column that has how many steps away a row is. */
export const DEPTH = 'rowan_depth';
const SPAN = 'rowan_span';

const INTEGER = DataTypes.INTEGER();

/** A `maxDepth` up to this is a cheap enough end for a cycle. */
const FEW_STEPS = 100;

export interface Walk {
  readonly association: Association;
  /** The call, for messages. */
  readonly label: string;
  /** The model, without a scope. */
  readonly model: ModelClass;
  readonly through: IncludedThrough | undefined;
  /** The attributes that tell rows apart. */
  readonly identity: readonly string[];
  /** The first row's values of the association's source keys. */
  readonly start: readonly unknown[];
  /** Some attributes, and the values of them that only the first row has. */
  readonly itself: { readonly names: readonly string[]; readonly values: readonly unknown[] };
  /** What each row on the way must meet. */
  readonly where: unknown;
  readonly paranoid: boolean | undefined;
  readonly maxDepth: number | undefined;
}

/** An expression that is given as its node. The typed builders would change a key's type to compute with it. */
class Planned extends SequelizeMethod implements Resolvable {
  constructor(private readonly make: (env: Environment) => Expression) {
    super();
  }

  [RESOLVE](env: Environment): Expression {
    return this.make(env);
  }
}

function column(env: Environment, model: ModelClass, name: string): Column {
  return storedColumn(nearestTable(env, model), name);
}

/** The condition that some attributes equal those of another table. */
export function sameAs(names: readonly string[], other: ModelClass, otherNames = names): object {
  const theirs = attributesAt([other]) as Record<string, unknown>;
  return Object.fromEntries(names.map((name, at) => [name, theirs[otherNames[at]]]));
}

function holding(
  env: Environment,
  model: ModelClass,
  names: readonly string[],
  values: readonly unknown[],
): Expression {
  const tests = names.map((name, at) => {
    const own = column(env, model, name);
    return equal(own, env.bindings.slot(values[at], own.type));
  });
  return allOf(tests) ?? TRUE;
}

/** A row whose key is NULL is another row too. */
function isAnother({ model, itself: { names, values } }: Walk): Planned | undefined {
  if (values.includes(null)) return undefined;
  const { attributes } = definitionOf(model);
  const nullable = names.filter((name) => !attributes.get(name)?.primaryKey);
  return new Planned((env) =>
    anyOf([
      { kind: 'not', operand: holding(env, model, names, values) },
      ...nullable.map((name) => isNull(column(env, model, name))),
    ]),
  );
}

/** The rows one step from the first row, or from the rows of `previous`. They have their keys, and `more`. */
function step(
  walk: Walk,
  more: readonly unknown[],
  previous?: ModelClass,
  conditions: unknown[] = [],
): Subquery {
  const { association, model, through, identity, start, paranoid } = walk;
  const { sourceKeys, targetKeys, foreignKeys, otherKeys } = association;
  const [holder, heldKeys] = through ? [through.model.unscoped(), foreignKeys] : [model, targetKeys];
  const join = [
    through &&
      new TableJoin(
        'inner',
        holder,
        [sameAs(otherKeys, model, targetKeys), through.where ?? {}],
        through.paranoid,
      ),
    previous && new TableJoin('inner', previous, sameAs(sourceKeys, holder, heldKeys), undefined),
  ];
  const fromStart = previous ? undefined : new Planned((env) => holding(env, holder, heldKeys, start));
  return new Subquery(model, {
    attributes: [...new Set([...identity, ...sourceKeys]), ...more],
    join: join.filter(Boolean),
    where: { [Op.and]: [fromStart, isAnother(walk), walk.where, ...conditions].filter(Boolean) },
    paranoid,
  });
}

function recursive(
  { label }: Walk,
  name: string,
  distinct: boolean,
  first: Subquery,
  next: (previous: ModelClass) => Subquery,
): ModelClass {
  const table = tableModel(
    name,
    new RecursiveRows(name, first, label, { step: () => later, distinct, keepsTypes: true }),
  );
  const later = next(table);
  return table;
}

const FIRST_DEPTH = [new Planned(() => ONE), DEPTH];

function nextDepth(previous: ModelClass): unknown {
  return [
    new Planned((env) => ({
      kind: 'arithmetic',
      operator: '+',
      left: column(env, previous, DEPTH),
      right: ONE,
    })),
    DEPTH,
  ];
}

function depthBelow(previous: ModelClass, bound: (env: Environment) => Expression): Planned {
  return new Planned((env) => ({
    kind: 'comparison',
    operator: 'lt',
    left: column(env, previous, DEPTH),
    right: bound(env),
  }));
}

function withinDepth({ maxDepth }: Walk, previous: ModelClass): Planned[] {
  return maxDepth === undefined ? [] : [depthBelow(previous, (env) => env.bindings.slot(maxDepth, INTEGER))];
}

/** Each row of a table once, at its least depth. */
function eachOnce({ identity, label }: Walk, table: ModelClass): ModelClass {
  const least = new Planned((env) => ({
    kind: 'aggregate',
    name: 'MIN',
    operand: column(env, table, DEPTH),
  }));
  const query = new Subquery(table, { attributes: [...identity, [least, DEPTH]], group: identity });
  const columns = definitionOf(table).stored.filter(({ name }) => name === DEPTH || identity.includes(name));
  return tableModel('rowan_found', new DerivedRows(query, label), () => columns);
}

/** Where each row is reached from only one other, a cycle can only lead back to the first row, which is left out. */
export function walkTree(walk: Walk): ModelClass {
  return recursive(walk, 'tree', false, step(walk, [FIRST_DEPTH]), (previous) =>
    step(walk, [nextDepth(previous)], previous, withinDepth(walk, previous)),
  );
}

/**
 * Where each row leads to only one other, the chain may run into a cycle anywhere. Brent's method finds it without
 * carrying the path: mark the row at each depth that is a power of two, and stop on meeting the mark again.
 */
export function walkChain(walk: Walk): ModelClass {
  const { model, association } = walk;
  const keys = association.targetKeys;
  const marks = keys.map((_name, at) => `rowan_mark${at}`);
  const first = step(walk, [
    FIRST_DEPTH,
    [new Planned(() => ONE), SPAN],
    ...keys.map((name, at) => [name, marks[at]]),
  ]);
  const chain = recursive(walk, 'chain', false, first, (previous) => {
    const renewed = (name: string, value: (env: Environment) => Expression): unknown => [
      new Planned((env) => ({
        kind: 'case',
        branches: [
          { when: equal(column(env, previous, DEPTH), column(env, previous, SPAN)), value: value(env) },
        ],
        otherwise: column(env, previous, name),
      })),
      name,
    ];
    const doubled = (env: Environment): Expression => {
      const span = column(env, previous, SPAN);
      return { kind: 'arithmetic', operator: '+', left: span, right: span };
    };
    const columns = [
      nextDepth(previous),
      renewed(SPAN, doubled),
      ...keys.map((name, at) => renewed(marks[at], (env) => column(env, model, name))),
    ];
    const unmarked = { [Op.not]: sameAs(keys, previous, marks) };
    return step(walk, columns, previous, [unmarked, ...withinDepth(walk, previous)]);
  });
  return eachOnce(walk, chain);
}

/**
 * Where many paths may lead to a row, `UNION` drops one that was found before, so each is followed once. With a
 * `maxDepth` that is once for each depth, and no shortest path is longer than there are rows to reach.
 */
export function walkGraph(walk: Walk): ModelClass {
  const reached = recursive(walk, 'reached', true, step(walk, []), (previous) => step(walk, [], previous));
  if (walk.maxDepth === undefined) return reached;
  const count = new Subquery(reached, {
    attributes: [[new Planned(() => ({ kind: 'aggregate', name: 'COUNT' })), 'count']],
  });
  const needsCount = walk.maxDepth > FEW_STEPS;
  const levels = recursive(walk, 'levels', true, step(walk, [FIRST_DEPTH]), (previous) =>
    step(walk, [nextDepth(previous)], previous, [
      ...withinDepth(walk, previous),
      needsCount && depthBelow(previous, (env) => count[RESOLVE](env)),
    ]),
  );
  return eachOnce(walk, levels);
}
