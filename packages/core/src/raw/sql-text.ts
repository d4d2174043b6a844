import type { BoundStatement } from '../compile/compiled-statement';
import { definitionOf, type ModelClass } from '../definition';
import type { SqlTemplate } from '../language/builders';
import { withSubqueries } from '../plan/select-plan';
import type { Options } from '../views/operation-options';
import type { Sequelize } from '../views/sequelize';
import type { TableName } from '../tree/statements';
import { resolveArgument, resolveBuilder } from '../resolve/expressions';
import { Bindings, type Environment } from '../resolve/environment';
import { tableSelect } from '../resolve/table-select';
import { resolveWhere } from '../resolve/where';

function environmentOf(
  sequelize: Sequelize,
  inline: boolean,
  model?: ModelClass,
  alias?: string,
): Environment {
  return {
    bindings: new Bindings(sequelize, {}, inline),
    table: { definition: model && definitionOf(model), alias },
  };
}

/** An expression or a value as SQL text, for places that take no parameters. */
export function expressionSql(sequelize: Sequelize, value: unknown, model?: ModelClass): string {
  const env = environmentOf(sequelize, true, model);
  const { compiler } = env.bindings.engine;
  return compiler
    .finish(
      compiler.expression(withSubqueries(env.bindings.engine.capabilities, resolveArgument(env, value))),
    )
    .inline(env.bindings.values);
}

/** A `where` as SQL text, or `''` if it asks nothing. */
export function conditionSql(
  sequelize: Sequelize,
  where: unknown,
  model?: ModelClass,
  alias?: string,
): string {
  const env = environmentOf(sequelize, true, model, alias);
  const { compiler } = env.bindings.engine;
  const condition = withSubqueries(env.bindings.engine.capabilities, resolveWhere(env, where));
  return condition ? compiler.finish(compiler.condition(condition)).inline(env.bindings.values) : '';
}

/** A whole statement that was written with the `sql` tag. */
export function compileTemplate(sequelize: Sequelize, template: SqlTemplate): BoundStatement {
  const env = environmentOf(sequelize, false);
  const { compiler } = env.bindings.engine;
  return compiler
    .finish(
      compiler.expression(withSubqueries(env.bindings.engine.capabilities, resolveBuilder(env, template))),
    )
    .bind(env.bindings.values);
}

/** A select from one table as SQL text. A model gives its columns their names and types. */
export function selectSql(
  sequelize: Sequelize,
  table: TableName,
  options: Options,
  model?: ModelClass,
): string {
  const env = environmentOf(sequelize, true, model, (options.tableAs as string | undefined) ?? model?.name);
  return env.bindings.engine.compiler
    .compile(withSubqueries(env.bindings.engine.capabilities, tableSelect(env, table, options)))
    .inline(env.bindings.values);
}
