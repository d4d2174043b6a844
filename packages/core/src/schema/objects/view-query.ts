import { definitionOf } from '../../definition';
import { planSelect } from '../../plan/select-plan';
import { resolveSubquery, type Subquery } from '../../resolve/composed/subquery';
import { Bindings } from '../../resolve/environment';
import type { SchemaObject } from '../contract';
import { type DeclaredObject, invalidObject } from './declared';

/** A find as a view's select, with its values written out. What it selects is matched to the view's attributes by name. */
export function viewFromFind(
  { name, model, options }: DeclaredObject,
  find: Subquery,
): Pick<SchemaObject, 'query' | 'columns'> {
  // A view outlives any context.
  const bindings = new Bindings(find.model.sequelize!, { filters: false }, true);
  const { request } = resolveSubquery({ bindings, table: {} }, find, 'subquery');
  if (bindings.filteredModel && model && model.options.filters === undefined)
    throw invalidObject(
      `The view ${name} reads ${bindings.filteredModel}, whose filters cannot be a part of a view. Give the view filters of its own, or filters: false if all may see its rows.`,
    );
  const select = planSelect(bindings.engine.capabilities, request);
  const query = bindings.engine.compiler.compile(select).inline(bindings.values).replace(/;$/, '');
  const selected = select.columns.map(({ alias }) => alias);
  if (!selected.every((alias) => alias !== undefined))
    throw invalidObject(
      `The query of the view ${name} selects something without a name. Write it as [expression, name].`,
    );
  if (!model || options.columns) return { query };

  const definition = definitionOf(model);
  const columns = selected.map((alias) => definition.find(alias)?.field ?? alias);
  const missing = definition.stored.find(({ field }) => !columns.includes(field));
  if (missing)
    throw invalidObject(
      `The view ${name} has the attribute ${missing.name}, but its query selects only ${selected.join(', ')}. Add it to the query's attributes.`,
    );
  return columns.some((column, at) => column !== selected[at]) ? { query, columns } : { query };
}
