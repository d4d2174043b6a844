import { refusal } from '../errors/refusal';
import { engineOf } from '../loaded-dialect/engine';
import type { QueryOptions } from '../views/query-options';
import { runStatement } from '../statement/run-statement';
import type { Sequelize } from '../views/sequelize';
import { currentTransaction } from '../transactions/managed';

export function databaseVersion(sequelize: Sequelize, options: QueryOptions | undefined): Promise<string> {
  const bound = { sql: engineOf(sequelize).sessionCompiler.version(), parameters: [], reusable: false };
  return runStatement(sequelize, { bound, type: 'VERSION', read: ({ rows }) => String(rows[0][0]) }, options);
}

/** Variables last as long as their connection, so only a transaction can be sure to see them. */
export async function setVariables(
  sequelize: Sequelize,
  variables: Record<string, unknown>,
  given: QueryOptions,
): Promise<unknown> {
  const options = { ...sequelize.options.set, ...given };
  const sql = engineOf(sequelize).sessionCompiler.setVariables(variables);
  if (!currentTransaction(sequelize, options))
    throw refusal('ROWAN_INVALID_OPTION', new TypeError('options.transaction is required'));
  return await sequelize.query(sql, { ...options, type: 'RAW' });
}
