import type { ModelDefinition } from '../../definition';
import { refusal } from '../../errors/refusal';
import { isInTransaction } from '../../transactions/managed';
import type { Options } from '../../views/operation-options';
import { allOrNothing } from '../atomic';
import type { TableWriter } from './table-writer';

/** The attributes that instances are to learn after a write, with those that the database computes. */
export function withGenerated(
  { generated }: ModelDefinition,
  names: string[],
  { returning }: Options,
): string[] {
  return generated.length === 0 || returning === false ? names : [...new Set([...names, ...generated])];
}

/**
 * Runs a write that reads its generated columns back. Where that takes a second statement, a transaction holds the
 * row's lock until then. Otherwise an instance could get values that were computed from another caller's write.
 */
export function holdingRow<Result>(
  writer: TableWriter,
  statement: 'insert' | 'update',
  options: Options,
  write: (options: Options) => Promise<Result>,
): Promise<Result> {
  if (!writer.definition?.generated.length || options.returning === false) return write(options);
  const answers = writer.engine.capabilities.returning[statement];
  return answers || isInTransaction(writer.sequelize, options)
    ? write(options)
    : allOrNothing(writer, options, write);
}

export function refuseGenerated(definition: ModelDefinition, names: readonly string[]): void {
  const name = names.find((each) => definition.find(each)?.generated);
  if (name === undefined) return;
  throw refusal(
    'ROWAN_INVALID_ARGUMENT',
    new TypeError(
      `${definition.name}.${name} is generated, so it cannot be written. Change the attributes that it is computed from.`,
    ),
  );
}
