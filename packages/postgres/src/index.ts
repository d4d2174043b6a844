import type { Dialect } from '@rowan-orm/core/dialect';
import { capabilities } from './capabilities';
import { PostgresCompiler } from './compiler';
import { createDriver } from './driver';
import { createSchemaSupport } from './schema';
import { PostgresSessionCompiler } from './session-compiler';
import { syntax } from './syntax';
import { createTypes } from './types';

/** PostgreSQL through `pg`. For another driver, spread it and replace `createDriver`. */
export const dialect: Dialect = {
  name: 'postgres',
  title: 'PostgreSQL',
  defaultPort: 5432,
  maintenanceDatabase: 'postgres',
  capabilities,
  syntax,
  createTypes,
  createCompiler: (context) => new PostgresCompiler(context),
  createSessionCompiler: (context, compiler) => new PostgresSessionCompiler(context, compiler),
  createDriver,
  createSchemaSupport,
};

export default dialect;

export { capabilities, PostgresCompiler };
export { createTypeParsers } from './types/parsers';
export type { CatalogQuery, ParserSource, ResultField, TypeParsers } from './types/parsers';
export { type PresentSettings, sessionSettings } from './driver/session-settings';
export { describeError } from './driver/errors';
export { shapeRaw } from './driver/raw';
