// What narrows a find, but not a bulk write of Sequelize 6.

import type { ModelClass } from '../../definition';
import { resolveIncludes } from '../../definition/includes';
import { engineOf } from '../../loaded-dialect/engine';
import { rowCount } from '../../resolve/find/clauses';
import { hasRightJoin } from '../../resolve/find/filtered-rows';
import type { Options } from '../../views/operation-options';
import { hasGroupCondition, skipsRows } from './chosen-rows';

export type BulkKind = 'update' | 'increment' | 'delete';

/** Whether the options that are named count. Ask only of a call that has them. */
export function narrowsWrites({ sequelize }: ModelClass, subject: string): boolean {
  return engineOf(sequelize).corrections.decide('narrowedBulkWrites', `It depends on ${subject}.`);
}

function ignorable(model: ModelClass, options: Options, kind: BulkKind): string[] {
  const { unlimitedUpdates } = engineOf(model.sequelize).capabilities;
  const includes = resolveIncludes(model, options.include);
  const limited = rowCount('limit', options.limit) !== undefined;
  const present = {
    limit: limited && (kind === 'increment' || (kind === 'update' && unlimitedUpdates)),
    order: (limited || skipsRows(options)) && options.order,
    offset: skipsRows(options),
    having: hasGroupCondition(options),
    include: includes.some(({ required }) => required) || hasRightJoin(includes),
  };
  return Object.entries(present).flatMap(([name, counts]) => (counts ? name : []));
}

/** The options by which a write finds its rows. */
export function heededOptions(model: ModelClass, options: Options, kind: BulkKind): Options {
  const { limit, offset, having, include } = options;
  if (limit === undefined && !offset && !having && !include) return options;
  const names = ignorable(model, options, kind);
  if (names.length === 0 || narrowsWrites(model, names.join(', '))) return options;
  return { ...options, ...Object.fromEntries(names.map((name) => [name, undefined])) };
}
