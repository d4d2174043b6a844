import type { ChangeColumn, LabelStep, SchemaChange, SchemaEngine } from '@rowan-orm/core/schema';
import { tableReference } from '../code/schema-code';
import { Call } from '../code/source';

/** The calls that give a column its new labels, and those that take the old ones away. */
export interface LabelCalls {
  readonly gains: Call[];
  readonly losses: Call[];
}

const elementType = ({ from }: ChangeColumn): string => from.type.replace(/(\[\])+$/, '');

function callOf({ table, from }: ChangeColumn, { action, label, before, after }: LabelStep): Call {
  const place = (before ?? after) === undefined ? [] : [{ before, after }];
  return new Call(`queryInterface.${action}EnumLabel`, tableReference(table), from.name, label, ...place);
}

/**
 * Absent if the column's type changes in another way. A type that columns share gains its labels with the first of
 * the migration's `changes` to them, and loses the old ones with the last, when no default needs them any more.
 */
export function labelCalls(
  engine: SchemaEngine,
  change: ChangeColumn,
  changes: readonly SchemaChange[],
): LabelCalls | undefined {
  const steps = engine.labelStepsOf(change);
  if (!steps) return undefined;
  const sharers = changes.filter(
    (each) =>
      engine.capabilities.enumTypes &&
      each.kind === 'changeColumn' &&
      elementType(each) === elementType(change) &&
      engine.labelStepsOf(each)?.length,
  );
  const position = sharers.indexOf(change);
  const calls = (removes: boolean): Call[] =>
    steps.filter(({ action }) => (action === 'remove') === removes).map((step) => callOf(change, step));
  return {
    gains: position > 0 ? [] : calls(false),
    losses: position >= 0 && position < sharers.length - 1 ? [] : calls(true),
  };
}
