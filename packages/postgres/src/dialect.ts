import type { Dialect } from '@rowan-orm/core/dialect';
import { leanDialect } from './lean';
import { createSchemaSupport } from './schema';

/** PostgreSQL through `pg`. For another driver, spread it and replace `createDriver`. */
export const dialect: Dialect = { ...leanDialect, createSchemaSupport };
