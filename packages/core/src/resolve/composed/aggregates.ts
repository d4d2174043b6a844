// Aggregates, over a query's rows or over a window.

import { isNumericType } from '../../data-types/families';
import { FLOATING, resultType, WHOLE } from '../../data-types/results';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import { type AggregateName, type Computed, WindowFunction, type WindowName } from '../../language/expr';
import { isPlainObject, listOf } from '../../support/objects';
import { ONE } from '../../tree/build';
import type { AggregateCall, Frame, Over, WindowFunctionCall } from '../../tree/computed';
import type { Expression } from '../../tree/expressions';
import type { OrderTerm } from '../../tree/statements';
import { resolveOrder } from '../find/order';
import { TEXT, typeOf } from '../operands';
import { conditionOf } from './choices';
import { asDouble, numeric, ratio, unlessZero } from './numbers';
import { constant, misuse, operand, type Site, valueTypeOf, wrongType } from './operands';
import { asText, isTextLike, textual } from './text';

type Window = Pick<Over, 'partitionBy' | 'orderBy' | 'frame'>;

const WINDOW_FUNCTIONS: Record<WindowName, WindowFunctionCall['name']> = {
  rowNumber: 'ROW_NUMBER',
  rank: 'RANK',
  denseRank: 'DENSE_RANK',
  ntile: 'NTILE',
  lag: 'LAG',
  lead: 'LEAD',
  firstValue: 'FIRST_VALUE',
  lastValue: 'LAST_VALUE',
};

/** A misspelt option would quietly fold other rows than were meant. */
export function checkedSettings(
  method: string,
  given: unknown,
  known: readonly string[],
): Record<string, unknown> {
  const unknown = isPlainObject(given)
    ? Reflect.ownKeys(given).find((key) => !known.includes(key as string))
    : '';
  if (unknown === undefined) return given as Record<string, unknown>;
  const fault = unknown === '' ? 'takes an object of options' : `has no option ${String(unknown)}`;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(`${method}() ${fault}. Its options are ${known.join(', ')}.`),
  );
}

export function resolveAggregate(place: Site, operands: readonly unknown[], window?: Window): Expression {
  const [name, given, settings] = operands as [AggregateName, unknown, unknown];
  const site = { ...place, method: name };
  const { distinct, where } = checkedSettings(
    name,
    settings,
    given === undefined ? ['where'] : ['distinct', 'where'],
  );
  if (distinct && window) throw misuse(site, 'cannot be distinct over a window.');
  const value = given === undefined ? undefined : foldedValue(site, name, given);
  const rows = { ...filtered(site, value, where), distinct: !!distinct };
  const call = (folding: AggregateCall['name'], type: AggregateCall['type']): Expression => {
    const node: AggregateCall = { kind: 'aggregate', name: folding, ...rows, type };
    return window ? { kind: 'over', call: node, ...window, type } : node;
  };
  const type = value && resultType(valueTypeOf(value));
  // Each database rounds the mean of exact numbers in its own way, but their sum is the same everywhere.
  if (name === 'avg' && type !== FLOATING) return ratio(call('SUM', type), unlessZero(call('COUNT', WHOLE)));
  return call(name.toUpperCase() as AggregateCall['name'], name === 'count' ? WHOLE : type);
}

function foldedValue(site: Site, name: AggregateName, given: unknown): Expression {
  const adds = name === 'sum' || name === 'avg';
  const value = adds ? numeric(site, given) : operand(site, given);
  const type = valueTypeOf(value);
  if (name !== 'count' && type?.key === 'BOOLEAN') throw wrongType(site, 'numbers, text or dates', value);
  // Not every database has the least of UUIDs, or ranks an ENUM's labels in the same way.
  if (name !== 'count' && isTextLike(value)) return asText(value);
  return adds && resultType(type) === FLOATING ? asDouble(value) : value;
}

export function resolveJoinedText(site: Site, [given, separator, settings]: readonly unknown[]): Expression {
  const { capabilities, title } = site.env.bindings.engine;
  if (!capabilities.textAggregate)
    throw new UnsupportedFeatureError('The aggregate join()', title, 'Find the rows, and join their texts.');
  const { order, where } = checkedSettings('join', settings, ['order', 'where']);
  if (typeof separator !== 'string') throw misuse(site, 'takes a string as the separator.');
  const value = textual(site, given);
  const orderBy = expressionOrder(site, order);
  return {
    kind: 'aggregate',
    name: 'STRING_AGG',
    ...filtered(site, value, where),
    joining: {
      separator: operand(site, separator),
      orderBy: orderBy.length > 0 ? orderBy : [{ expression: value }],
    },
    type: TEXT,
  };
}

/** The order within a window or an aggregate, which cannot name what its query selects. */
function expressionOrder(site: Site, order: unknown): OrderTerm[] {
  if (!listOf(order).every((term) => listOf(term)[0] instanceof SequelizeMethod))
    throw misuse(site, 'takes expressions in order. Write order: [attrs(Model).name.desc()].');
  return resolveOrder({ ...site.env, outputs: undefined }, undefined, listOf(order));
}

/** Without `FILTER`, the other rows give NULL, which an aggregate passes over. */
function filtered(
  site: Site,
  value: Expression | undefined,
  where: unknown,
): Pick<AggregateCall, 'operand' | 'filter'> {
  if (where === undefined) return { operand: value };
  const when = conditionOf(site, where);
  if (site.env.bindings.engine.capabilities.aggregateFilter) return { operand: value, filter: when };
  return {
    operand: { kind: 'case', branches: [{ when, value: value ?? ONE }], type: value && valueTypeOf(value) },
  };
}

export function resolveOver(site: Site, [call, settings]: readonly unknown[]): Expression {
  const { capabilities, title } = site.env.bindings.engine;
  if (!capabilities.windowFunctions)
    throw new UnsupportedFeatureError(
      'A window function',
      title,
      'Use a subquery with outer() in place of over().',
    );
  const window = resolveWindow(site, settings);
  return call instanceof WindowFunction
    ? resolveWindowFunction({ ...site, method: call.name }, call, window)
    : resolveAggregate(site, (call as Computed).operands, window);
}

function resolveWindowFunction(
  site: Site,
  { name, operand: given, number }: WindowFunction,
  window: Window,
): Over {
  const framed = name === 'firstValue' || name === 'lastValue';
  if (name !== 'rowNumber' && window.orderBy.length === 0) throw misuse(site, 'needs an order in over().');
  if (window.frame && !framed)
    throw misuse(site, 'looks at its whole partition, so over() takes no rows or range.');
  const value = given === undefined ? undefined : operand(site, given);
  const counted = ['ntile', 'lag', 'lead'].includes(name)
    ? constant(site, 'its argument', number, 1)
    : undefined;
  const args = [value, counted].filter((arg) => arg !== undefined);
  return {
    kind: 'over',
    call: { kind: 'windowFunction', name: WINDOW_FUNCTIONS[name], args },
    ...window,
    // SQL's own default ends at the current row, which would make that the last one.
    frame: window.frame ?? (name === 'lastValue' ? { unit: 'ROWS' } : undefined),
    type: value ? resultType(valueTypeOf(value)) : WHOLE,
  };
}

function resolveWindow(site: Site, settings: unknown): Window {
  const { partitionBy, order, rows, range } = checkedSettings('over', settings, [
    'partitionBy',
    'order',
    'rows',
    'range',
  ]);
  if (!listOf(partitionBy).every((subject) => subject instanceof SequelizeMethod))
    throw misuse(site, 'takes expressions in partitionBy. Write partitionBy: attrs(Model).name.');
  const orderBy = expressionOrder(site, order);
  const partitions = listOf(partitionBy).map((each) => operand(site, each));
  if (rows === undefined && range === undefined) return { partitionBy: partitions, orderBy };
  if (rows !== undefined && range !== undefined) throw misuse(site, 'takes rows or range, not both.');
  const frame = resolveFrame(site, rows === undefined ? 'RANGE' : 'ROWS', rows ?? range);
  checkFrameOrder(site, frame, orderBy);
  return { partitionBy: partitions, orderBy, frame };
}

function resolveFrame(site: Site, unit: Frame['unit'], bounds: unknown): Frame {
  const isBound = (bound: unknown): boolean => bound === null || Number.isSafeInteger(bound);
  if (Array.isArray(bounds) && bounds.length === 2 && bounds.every(isBound)) {
    const [start, end] = (bounds as (number | null)[]).map((bound) => bound ?? undefined);
    if ((start ?? -Infinity) <= (end ?? Infinity)) return { unit, start, end };
  }
  throw misuse(
    site,
    'takes a frame as [start, end], in that order. Each is a whole number, or null for the edge.',
  );
}

function checkFrameOrder(site: Site, { unit, start, end }: Frame, orderBy: Over['orderBy']): void {
  if (orderBy.length === 0) throw misuse(site, 'needs an order to have rows or a range.');
  const [{ expression, nulls }, ...others] = orderBy;
  const measurable = others.length === 0 && !nulls && isNumericType(typeOf(expression));
  if (unit === 'RANGE' && (start || end) && !measurable)
    throw misuse(
      site,
      'measures a range in one number. Order by that alone, without placing NULL, or use rows.',
    );
}
