import { correctionsOf } from '../corrections/lookup';
import { refusal } from '../errors/refusal';
import { mayLiftFilters, noteFilters, usesFilters } from '../support/lifted-filters';
import { isPlainObject, listOf } from '../support/objects';
import type { ModelClass } from './model-class';

/** A member of the model option `filters`. */
export interface DeclaredFilter {
  readonly name: string;
  readonly conditionFor: (context: Readonly<Record<string, unknown>>) => unknown;
}

/** Whether the model option `filters` is or holds a function. Any other is surely the application's own. */
export function looksLikeFilters({ options: { filters } }: ModelClass): boolean {
  return (isPlainObject(filters) ? Object.values(filters) : listOf(filters)).some(
    (member) => typeof member === 'function',
  );
}

/** A model's filters, if it has any. A member that is `false` leaves out one that the option `define` gives. */
export function declaredFilters(model: ModelClass): readonly DeclaredFilter[] | undefined {
  if (!isPlainObject(model.options.filters) || !looksLikeFilters(model)) return undefined;
  const members = Object.entries(model.options.filters).filter(([, member]) => member !== false);
  // A function of several parameters, such as `(query, value) => …`, was not written for a context.
  if (members.some(([, member]) => typeof member !== 'function' || member.length > 1)) return undefined;
  const detail = `The option filters of ${model.name} holds functions.`;
  if (!correctionsOf(model.sequelize).decide('modelFilters', detail)) return undefined;
  noteFilters(model.sequelize);
  return members.map(([name, member]) => ({ name, conditionFor: member as DeclaredFilter['conditionFor'] }));
}

/** Includes and subqueries can come from scopes and hooks, so only the call around them may lift a filter. */
export function refuseLifting({ sequelize }: ModelClass, option: unknown, place: string): void {
  if (!mayLiftFilters(option) || !usesFilters(sequelize)) return;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(`${place} cannot lift a filter. Give the option filters to the call that it stands in.`),
  );
}
