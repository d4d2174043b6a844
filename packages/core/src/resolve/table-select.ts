import { refusal } from '../errors/refusal';
import { SequelizeMethod } from '../language/builders';
import { allOf } from '../tree/build';
import type { Options } from '../views/operation-options';
import { listOf } from '../support/objects';
import type { Select, Selection, TableName } from '../tree/statements';
import { tableColumn } from './columns';
import { resolveBuilder } from './expressions';
import { resolvePage } from './find/clauses';
import { resolveGroup, resolveOrder } from './find/order';
import type { Environment } from './environment';
import { filterCondition } from './model-filters';
import { resolveWhere } from './where';

/** A select from one table, exactly as its options say: no scope, no include and no hidden column. */
export function tableSelect(env: Environment, table: TableName, options: Options): Select {
  if (listOf(options.include).length > 0)
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new Error('A select from a bare table takes no include. Use Model.findAll or Model.toSql.'),
    );
  const columns = listOf(options.attributes).map((entry): Selection => {
    const [source, alias] = listOf(entry) as [unknown, string?];
    if (source instanceof SequelizeMethod) return { expression: resolveBuilder(env, source), alias };
    return {
      expression: source === '*' ? { kind: 'star' } : tableColumn(env.table, String(source)),
      alias,
    };
  });
  const page = resolvePage(env.bindings, options);
  const where = resolveWhere(env, options.where);
  const filter = filterCondition(env);
  return {
    kind: 'select',
    columns: columns.length > 0 ? columns : [{ expression: { kind: 'star' } }],
    from: { kind: 'table', table, alias: env.table.alias ?? table.name },
    where: filter ? allOf([where, filter]) : where,
    groupBy: resolveGroup(env, undefined, options.group),
    having: resolveWhere(env, options.having),
    orderBy: resolveOrder(env, undefined, options.order),
    limit: page?.limit,
    offset: page?.offset,
  };
}
