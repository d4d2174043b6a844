import type { Dialect } from '@rowan-orm/core/dialect';
import { capabilitiesOf } from './capabilities';
import { MysqlCompiler } from './compile/query-compiler';
import { MysqlSessionCompiler } from './compile/session-compiler';
import { createDriver } from './driver';
import { mariadbClient } from './driver/mariadb';
import { mysql2Client } from './driver/mysql2';
import { createSchemaSupport } from './schema';
import { syntax } from './syntax';
import { createNumericTypes, createTypes } from './types';
import { columnLimits } from './types/limits';

/** A negative number is the operating system's. */
function statusCode({ errno = 0 }: { errno?: number }): string | undefined {
  return errno > 0 ? String(errno) : undefined;
}

/** MySQL or MariaDB through `mysql2`. As in Sequelize, a model's schema is a prefix of its table's name. */
export const mysql: Dialect = {
  name: 'mysql',
  title: 'MySQL',
  telemetry: { system: 'mysql', statusCode },
  defaultPort: 3306,
  capabilities: capabilitiesOf,
  syntax,
  createTypes,
  columnLimits,
  createCompiler: (context) => new MysqlCompiler(context),
  createSessionCompiler: (context, compiler) => new MysqlSessionCompiler(context, compiler),
  createDriver: (context) => createDriver(context, mysql2Client),
  createSchemaSupport,
};

/** MariaDB or MySQL through `mariadb`. As in Sequelize, a model's schema is another database. */
export const mariadb: Dialect = {
  ...mysql,
  name: 'mariadb',
  title: 'MariaDB',
  telemetry: { system: 'mariadb', statusCode },
  capabilities: (serverVersion) => ({
    ...capabilitiesOf(serverVersion),
    schemas: true,
    sequelizeHabits: ['looseTypes', 'sentMilliseconds'],
  }),
  createTypes: createNumericTypes,
  createDriver: (context) => createDriver(context, mariadbClient),
};

export const dialect = mysql;
export default mysql;

export { MysqlCompiler };
