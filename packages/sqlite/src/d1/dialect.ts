import type { Dialect } from '@rowan-orm/core/dialect';
import { leanDialect } from './lean';
import { createSchemaSupport } from './schema';

/** Cloudflare D1, through the binding that is given as `dialectOptions.binding`. */
export const dialect: Dialect = { ...leanDialect, createSchemaSupport };
