import { type Dialect, withoutSchemaSupport } from '@rowan-orm/core/dialect';
import { capabilities } from './capabilities';
import { PostgresCompiler } from './compiler';
import { createDriver } from './driver';
import { PostgresSessionCompiler } from './session-compiler';
import { syntax } from './syntax';
import { columnLimits, createTypes } from './types';

/** PostgreSQL without the code that reads and changes a schema, for a small bundle with `@rowan-orm/core/lean`. */
export const leanDialect: Dialect = {
  name: 'postgres',
  title: 'PostgreSQL',
  defaultPort: 5432,
  maintenanceDatabase: 'postgres',
  capabilities,
  syntax,
  createTypes,
  columnLimits,
  createCompiler: (context) => new PostgresCompiler(context),
  createSessionCompiler: (context, compiler) => new PostgresSessionCompiler(context, compiler),
  createDriver,
  telemetry: {
    system: 'postgresql',
    // Only the server's errors have a severity. The code of another is the operating system's.
    statusCode: ({ code, severity }: { code?: string; severity?: string }) => severity && code,
  },
  createSchemaSupport: withoutSchemaSupport,
};
