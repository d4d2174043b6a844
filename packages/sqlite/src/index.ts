import type { Dialect } from '@rowan-orm/core/dialect';
import { capabilities } from './capabilities';
import { SqliteCompiler } from './compiler';
import { createDriver } from './driver';
import { createSchemaSupport } from './schema';
import { SqliteSessionCompiler } from './session-compiler';
import { syntax } from './syntax';
import { telemetry } from './telemetry';
import { createTypes } from './types';
import { parseUrl } from './url';

/** SQLite through `sqlite3`, `better-sqlite3`, `node:sqlite` or `libsql`. For another driver, spread it and replace `createDriver`. */
export const dialect: Dialect = {
  name: 'sqlite',
  title: 'SQLite',
  telemetry,
  capabilities,
  syntax,
  createTypes,
  createCompiler: (context) => new SqliteCompiler(context),
  createSessionCompiler: (context, compiler) => new SqliteSessionCompiler(context, compiler),
  parseUrl,
  createDriver,
  createSchemaSupport,
};

export default dialect;

export { capabilities, SqliteCompiler };
export { defaultDriver, type DriverChoice, type DriverName } from './driver/choice';
