import type { DialectContext } from '../dialect/context';
import { type Fragment, joined, text } from '../dialect/fragment';
import type { Computation, ComputationName, Frame } from '../tree/computed';

/** Writes a computation from its written arguments. What it gives must stand as an operand without parentheses. */
export type ComputationSpelling = (
  args: readonly Fragment[],
  node: Computation,
  context: DialectContext,
) => Fragment;

export type ComputationSpellings = Readonly<Partial<Record<ComputationName, ComputationSpelling>>>;

export function spelledAsCall(name: string): ComputationSpelling {
  return (args) => text`${name}(${joined(args)})`;
}

export function spelledAsOperator(operator: string): ComputationSpelling {
  return (args) => text`(${joined(args, ` ${operator} `)})`;
}

export function spelledAsCast(type: string): ComputationSpelling {
  return ([value]) => text`CAST(${value} AS ${type})`;
}

/** The places that `round` rounds to. */
export function placesOf({ args: [, places] }: Computation): number {
  return places.kind === 'integer' ? places.value : 0;
}

/** What databases agree on. They agree on nothing about dates, so a dialect has to spell those to have them. */
export const STANDARD_COMPUTATIONS: ComputationSpellings = {
  value: ([value]) => value,
  stated: ([value]) => text`(${value})`,
  coalesce: spelledAsCall('COALESCE'),
  nullIf: spelledAsCall('NULLIF'),
  toBigint: spelledAsCast('BIGINT'),
  toDouble: spelledAsCast('DOUBLE PRECISION'),
  plus: spelledAsOperator('+'),
  minus: spelledAsOperator('-'),
  times: spelledAsOperator('*'),
  dividedBy: spelledAsOperator('/'),
  remainder: spelledAsCall('MOD'),
  abs: spelledAsCall('ABS'),
  floor: spelledAsCall('FLOOR'),
  ceil: spelledAsCall('CEILING'),
  concat: spelledAsOperator('||'),
  lower: spelledAsCall('LOWER'),
  upper: spelledAsCall('UPPER'),
  trim: spelledAsCall('TRIM'),
  length: spelledAsCall('CHAR_LENGTH'),
  substring: ([value, from, length]) =>
    text`SUBSTRING(${value} FROM ${from}${length ? text` FOR ${length}` : ''})`,
  replace: spelledAsCall('REPLACE'),
};

export function frameClause({ unit, start, end }: Frame): string {
  return `${unit} BETWEEN ${frameBound(start, 'PRECEDING')} AND ${frameBound(end, 'FOLLOWING')}`;
}

function frameBound(distance: number | undefined, edge: string): string {
  if (distance === undefined) return `UNBOUNDED ${edge}`;
  return distance === 0 ? 'CURRENT ROW' : `${Math.abs(distance)} ${distance < 0 ? 'PRECEDING' : 'FOLLOWING'}`;
}
