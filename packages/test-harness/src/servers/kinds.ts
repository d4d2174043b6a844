import type { ServerKind } from './database';
import { startMariadb, startMysql } from './mysql';
import { startPgbouncer } from './pgbouncer';
import { startPostgres } from './postgres';

const LOGIN = { username: 'rowan', password: 'rowan', database: 'rowan_test' };

/** The servers that the harness knows how to start. */
export const SERVERS = {
  postgres: {
    protocol: 'postgres',
    compose: { service: 'postgres', port: 5432, login: LOGIN },
    startLocally: startPostgres,
    installHint: 'install PostgreSQL with PostGIS (apt install postgresql postgis)',
  },
  pgbouncer: {
    protocol: 'postgres',
    startLocally: startPgbouncer,
    installHint: 'install PgBouncer, and PostgreSQL with PostGIS (apt install pgbouncer postgresql postgis)',
  },
  mariadb: {
    protocol: 'mariadb',
    compose: { service: 'mariadb', port: 3306, login: { ...LOGIN, username: 'root' } },
    startLocally: startMariadb,
    installHint: 'install MariaDB (apt install mariadb-server)',
  },
  mysql: {
    protocol: 'mysql',
    compose: { service: 'mysql', port: 3306, login: { ...LOGIN, username: 'root' } },
    startLocally: startMysql,
    installHint: "set ROWAN_MYSQL_BINARY to the path of MySQL's mysqld",
  },
  mssql: {
    protocol: 'mssql',
    compose: { service: 'mssql', port: 1433, login: { ...LOGIN, username: 'sa', password: 'Rowan-test-1' } },
  },
} satisfies Record<string, ServerKind>;

export type ServerName = keyof typeof SERVERS;
