// Sequelize 6 sends a model's writes through the query interface, whose methods applications and plugins replace.
// A replaced method is called with Sequelize's arguments. When it calls the original, the write goes on from there
// with whatever they have become.

import type { Instance, ModelClass, Values } from '../../definition';
import { correctionsOf } from '../../loaded-dialect/engine';
import type { Options } from '../../views/operation-options';

const WRITE_METHODS = [
  'insert',
  'update',
  'delete',
  'upsert',
  'increment',
  'decrement',
  'bulkInsert',
  'bulkUpdate',
  'bulkDelete',
] as const;

export type WriteMethod = (typeof WRITE_METHODS)[number];

/** The arguments that say what is written, by column. */
export interface WriteArguments {
  readonly rows?: readonly Values[];
  readonly values?: Values;
  readonly amounts?: Values;
  readonly where?: unknown;
}

export interface InterfaceCall<Result> {
  readonly method: WriteMethod;
  readonly given: WriteArguments;
  readonly instance?: Instance;
  write(given: WriteArguments, options: Options): Promise<Result>;
  /** What the original method resolves with. */
  answer(result: Result): unknown;
  /** The result of a write that never came back, such as one that a stub took or that went to another table. */
  otherwise(affectedRows: number): Result;
}

type Resume = (
  method: WriteMethod,
  table: unknown,
  given: WriteArguments,
  options: Options,
) => Promise<unknown> | undefined;

const RESUME = Symbol('rowan.resume');
/** Empty in a lean bundle, which has no query interface. */
const originals = new Set<object>();

export function noteOriginalMethods(prototype: Record<WriteMethod, object>): void {
  for (const method of WRITE_METHODS) originals.add(prototype[method]);
}

function interfaceOf({ sequelize }: ModelClass): Record<WriteMethod, (...args: unknown[]) => unknown> {
  return Reflect.get(sequelize, 'queryInterface') as ReturnType<typeof interfaceOf>;
}

/** Whether a model's write has to go through this method. */
export function goesThrough(model: ModelClass, method: WriteMethod): boolean {
  const corrections = correctionsOf(model.sequelize);
  if (corrections.isOn('directWrites') || originals.size === 0 || originals.has(interfaceOf(model)[method]))
    return false;
  corrections.report('directWrites', `queryInterface.${method} has been replaced.`);
  return true;
}

function argumentsOf(
  model: ModelClass,
  call: InterfaceCall<unknown>,
  table: unknown,
  options: Options,
): unknown[] {
  const { instance, given } = call;
  const { rows = [], values, amounts, where } = given;
  const columns = Reflect.get(model, 'fieldRawAttributesMap') as unknown;
  const shift = [model, table, where, amounts, values, options];
  return {
    insert: [instance, table, rows[0], options],
    update: [instance, table, values, where, options],
    delete: [instance, table, where, options],
    upsert: [table, rows[0], values, where, options],
    increment: shift,
    decrement: shift,
    bulkInsert: [table, rows, options, columns],
    bulkUpdate: [table, values, where, options, columns],
    bulkDelete: [table, where, options, model],
  }[call.method];
}

export async function callInterface<Result>(
  model: ModelClass,
  call: InterfaceCall<Result>,
  given: Options,
): Promise<Result> {
  const table = (model as unknown as { getTableName(): unknown }).getTableName();
  let result: Result | undefined;
  // The replacement may pass its options to writes of its own, before this one or after it.
  const resume: Resume = (method, named, changed, { [RESUME]: _resume, ...options }) => {
    if (result || method !== call.method || String(named) !== String(table)) return undefined;
    return call.write(changed, options).then((written) => call.answer((result = written)));
  };
  const options = { ...given, model, [RESUME]: resume };
  const answer = await interfaceOf(model)[call.method](...argumentsOf(model, call, table, options));
  const count: unknown = Array.isArray(answer) ? answer[1] : answer;
  return result ?? call.otherwise(typeof count === 'number' ? count : 1);
}

/** For an original method: the rest of a model's write, if that is what it was called for. */
export function resumeWrite<Answer>(
  method: WriteMethod,
  table: unknown,
  given: object,
  options: object | undefined,
): Promise<Answer> | undefined {
  const resume = (options as Options | undefined)?.[RESUME] as Resume | undefined;
  return resume?.(method, table, given, options as Options) as Promise<Answer> | undefined;
}
