// The options `updateValues` and `updateWhere`, by which an upsert computes what a stored row takes, and whether it does.

import type { ModelDefinition, Values } from '../../definition';
import { isNoCondition } from '../../definition/scopes';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { withNamedRow } from '../../resolve/composed/subquery';
import type { Environment } from '../../resolve/environment';
import { resolveWhere } from '../../resolve/where';
import { isPlainObject } from '../../support/objects';
import type { OnConflict } from '../../tree/statements';
import type { Options } from '../../views/operation-options';
import { refuseGenerated } from './generated';
import type { Conflict } from './insert';
import type { TableWriter } from './table-writer';

/** What the two options ask of a conflict. */
export interface ComputedUpdate {
  readonly values: Values;
  readonly condition: unknown;
}

function invalid(message: string): Error {
  return refusal('ROWAN_INVALID_OPTION', new TypeError(message));
}

/** The options, checked. Nothing comes back for a call that has neither. */
export function computedUpdate(
  definition: ModelDefinition,
  { updateValues, updateWhere }: Options,
): ComputedUpdate | undefined {
  if (updateValues === undefined && updateWhere === undefined) return undefined;
  if (updateValues !== undefined && !isPlainObject(updateValues))
    throw invalid('The option updateValues is an object of attributes, each with a value or an expression.');
  const entries = Object.entries(updateValues ?? {}).filter(([, value]) => value !== undefined);
  const names = entries.map(([name]) => name);
  const unknown = names.find((name) => definition.attributes.get(name)?.virtual !== false);
  if (unknown !== undefined)
    throw invalid(
      `updateValues names "${unknown}", which is no stored attribute of ${definition.name}. It has ${definition.stored.map(({ name }) => name).join(', ')}.`,
    );
  refuseGenerated(definition, names);
  const key = names.find((name) => definition.attributes.get(name)?.primaryKey);
  if (key) throw invalid(`updateValues cannot change "${key}", since a stored row keeps its primary key.`);
  return {
    values: Object.fromEntries(entries),
    condition: isNoCondition(updateWhere) ? undefined : updateWhere,
  };
}

/** A conflict in which the computed values replace those that it would take from the new row. */
export function withComputed(conflict: Conflict, computed: ComputedUpdate | undefined): Conflict {
  if (!computed) return conflict;
  const take = conflict.take.filter((name) => !Object.hasOwn(computed.values, name));
  return { ...conflict, take, values: { ...conflict.values, ...computed.values }, computed };
}

/** The assignments and the condition, in which a column is the stored row's. */
export function computedClause(
  writer: TableWriter,
  around: Environment,
  { values = {}, computed }: Conflict,
): Pick<OnConflict, 'update' | 'updateWhere'> {
  if (!computed) return { update: writer.assignments(around, values) };
  const { capabilities, title } = writer.engine;
  if (computed.condition !== undefined && !capabilities.conditionalUpsert)
    throw new UnsupportedFeatureError('The option updateWhere', title);
  // A bare column may as well mean the proposed row's.
  const env = { ...withNamedRow(around), proposes: writer.definition };
  return { update: writer.assignments(env, values), updateWhere: resolveWhere(env, computed.condition) };
}
