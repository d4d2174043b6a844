import type { BoundStatement } from '../compile/compiled-statement';
import { definitionOf, type ModelClass } from '../definition';
import type { SqlTemplate } from '../language/builders';
import { withSubqueries } from '../plan/select-plan';
import type { Options } from '../views/operation-options';
import type { Sequelize } from '../views/sequelize';
import { declaringAll, declaringInSelects, hasRecursion } from '../tree/common-tables';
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

/** Nothing can be put before the application's text, so each subquery in it declares its own common tables. */
function planned<Node>({ bindings }: Environment, node: Node): Node {
  return bindings.nests ? declaringInSelects(withSubqueries(bindings.engine.capabilities, node)) : node;
}

/** An expression or a value as SQL text, for places that take no parameters. */
export function expressionSql(sequelize: Sequelize, value: unknown, model?: ModelClass): string {
  const env = environmentOf(sequelize, true, model);
  const { compiler } = env.bindings.engine;
  return compiler
    .finish(compiler.expression(planned(env, resolveArgument(env, value))))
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
  const condition = planned(env, resolveWhere(env, where));
  return condition ? compiler.finish(compiler.condition(condition)).inline(env.bindings.values) : '';
}

/** A whole statement that was written with the `sql` tag. */
export function compileTemplate(
  sequelize: Sequelize,
  template: SqlTemplate,
  filters?: unknown,
): BoundStatement {
  const env: Environment = { bindings: new Bindings(sequelize, { filters }), table: {} };
  const { compiler } = env.bindings.engine;
  const statement = planned(env, resolveBuilder(env, template));
  const text = compiler.expression(statement);
  const recurses = env.bindings.nests && hasRecursion(statement);
  return compiler.finish(recurses ? compiler.withoutRecursionLimit(text) : text).bind(env.bindings.values);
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
    .compile(declaringAll(withSubqueries(env.bindings.engine.capabilities, tableSelect(env, table, options))))
    .inline(env.bindings.values);
}
