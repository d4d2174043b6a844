// A write knows its table by name, and a find knows it by the model's alias. The application's SQL may use either.

import { definitionOf, type ModelClass, tableOf } from '../../definition';
import type { Include } from '../../definition/includes';
import { JoinTree, TableNode } from '../../plan/join-tree';
import { Bindings } from '../../resolve/environment';
import { resolveFind } from '../../resolve/find/resolve-find';
import { resolveWhere } from '../../resolve/where';
import { isPlainObject } from '../../support/objects';
import type { Expression } from '../../tree/expressions';
import { factsOf, someExpression } from '../../tree/inspect';
import type { Options } from '../../views/operation-options';

/** Whether a write's condition names the model's alias or an included table, which only a find has. */
export function namesAlias(model: ModelClass, options: Options, includes: readonly Include[]): boolean {
  const definition = definitionOf(model);
  const bindings = new Bindings(model.sequelize, options as object);
  const where = resolveWhere({ bindings, table: { definition } }, options.where);
  const aliases = [definition.name, ...includes.map(({ as }) => as)].map((alias) => alias.toLowerCase());
  const table = tableOf(model).name.toLowerCase();
  return someQualifier([where], (name) => name !== table && aliases.includes(name.split('->')[0]));
}

/** Whether a subquery in a write's condition reads the written table, on a database that does not allow that. */
export function readsWrittenTable(model: ModelClass, options: Options): boolean {
  const bindings = new Bindings(model.sequelize, options as object);
  if (!bindings.engine.capabilities.subqueriesAvoidWrittenTable) return false;
  const where = resolveWhere({ bindings, table: { definition: definitionOf(model) } }, options.where);
  const { name } = tableOf(model);
  const reads = (part: unknown): boolean => {
    if (!isPlainObject(part)) return Array.isArray(part) && part.some(reads);
    return (isPlainObject(part.table) && part.table.name === name) || Object.values(part).some(reads);
  };
  return bindings.nests && reads(where);
}

/**
 * Whether a write's find names the table that its alias hides. In a subquery that name would be the row being
 * written, so the subquery would choose other rows for each row, and no database would object.
 */
export function namesHiddenTable(model: ModelClass, options: Options, includes: readonly Include[]): boolean {
  const { where, order, replacements, bind, filters } = options;
  const { request, bindings } = resolveFind(
    model,
    { where, order, replacements, bind, filters, attributes: [] },
    includes,
  );
  const tree = new JoinTree(new TableNode(request.root, bindings.engine.capabilities));
  const { name, schema, delimiter } = tableOf(model);
  if ([tree.root, ...tree.includes].some((node) => node.request.alias === name)) return false;
  // A database without schemas has the schema in the table's name.
  const spellings = schema ? [name, `${schema}${delimiter || '.'}${name}`] : [name];
  const written = [
    tree.root.where,
    ...tree.includes.flatMap((node) => node.conditions),
    ...(request.order ?? []).map(({ expression }) => expression),
  ];
  return someQualifier(
    written,
    (qualifier) => spellings.some((spelling) => spelling.toLowerCase() === qualifier),
    request.root.alias,
  );
}

/** Tests what stands before each column's name, in lower case. Columns that were resolved to `own` are left out. */
function someQualifier(
  expressions: readonly (Expression | undefined)[],
  test: (qualifier: string) => boolean,
  own?: string,
): boolean {
  const qualifies = (node: Expression): boolean => {
    if (node.kind === 'column') return !!node.table && node.table !== own && test(node.table.toLowerCase());
    return !!factsOf(node)?.names.some(({ steps }) => steps.length > 1 && test(steps[steps.length - 2]));
  };
  return expressions.some((expression) => !!expression && someExpression(expression, qualifies));
}
