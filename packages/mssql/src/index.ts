import type { Dialect } from '@rowan-orm/core/dialect';
import { CAPABILITIES } from './capabilities';
import { MssqlCompiler } from './compile/query-compiler';
import { MssqlSessionCompiler } from './compile/session-compiler';
import { TediousDriver } from './driver';
import { joinOptions } from './driver/tls';
import { createSchemaSupport } from './schema';
import { syntax } from './syntax';
import { columnLimits, createTypes } from './types';

/** SQL Server 2016 and later, and Azure SQL, through `tedious`. */
export const dialect: Dialect = {
  name: 'mssql',
  title: 'SQL Server',
  telemetry: {
    system: 'microsoft.sql_server',
    statusCode: ({ number }: { number?: number }) => number?.toString(),
  },
  capabilities: CAPABILITIES,
  defaultPort: 1433,
  maintenanceDatabase: 'master',
  syntax,
  createTypes,
  columnLimits,
  createCompiler: (context) => new MssqlCompiler(context),
  createSessionCompiler: (context, compiler) => new MssqlSessionCompiler(context, compiler),
  createDriver: () => new TediousDriver(),
  joinOptions,
  createSchemaSupport,
};

export default dialect;
