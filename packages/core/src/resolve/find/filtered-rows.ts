import { definitionOf, type ModelClass } from '../../definition';
import type { Include } from '../../definition/includes';
import type { Expression } from '../../tree/expressions';
import type { Options } from '../../views/operation-options';
import type { Bindings, Environment } from '../environment';
import { activeFilters } from '../model-filters';
import type { TableQuery } from './request';

type ResolveNested = (
  parent: Environment,
  as: 'subquery',
  model: ModelClass,
  options: Options,
  includes: readonly Include[],
) => Expression;

export function hasRightJoin(includes: readonly Include[]): boolean {
  return includes.some(({ right, required, include }) => (!!right && !required) || hasRightJoin(include));
}

/**
 * The rows that a model's filters leave, as a query to stand in for its table. A right join keeps the rows that fail
 * its `ON`, and a test in the `WHERE` would drop the rows that it is there to keep.
 *
 * ```sql
 * RIGHT JOIN (SELECT … FROM projects AS project WHERE project.orgId = 1) AS project ON …
 * ```
 */
export function filteredRows(
  bindings: Bindings,
  model: ModelClass,
  resolveNested: ResolveNested,
): TableQuery | undefined {
  const definition = definitionOf(model);
  if (!activeFilters(bindings.sequelize, definition, bindings.placeholders)) return undefined;
  const options = { attributes: definition.stored.map(({ name, field }) => [name, field]), paranoid: false };
  const apart = { bindings, table: { alias: '' } };
  return { parts: [bindings.withOwnAliases(() => resolveNested(apart, 'subquery', model, options, []))] };
}
