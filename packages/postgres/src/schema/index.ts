import type { DialectContext, QueryCompiler, SchemaSupport } from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';
import { PostgresDdlCompiler } from './ddl-compiler';
import { PostgresSchemaEditor } from './editor';
import { PostgresIntrospector } from './introspector';
import { PostgresLiveSupport } from './live';
import { PostgresObjects } from './objects';
import { PostgresReports } from './reports';
import { uncorrectedSchema } from './uncorrected';

export function createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport {
  const ddl = new PostgresDdlCompiler(context, compiler);
  const introspector = new PostgresIntrospector(context, compiler);
  return {
    ddl,
    introspector,
    objects: new PostgresObjects({ context, compiler, ddl, introspector, syntax }),
    editor: new PostgresSchemaEditor(context, ddl, compiler),
    live: new PostgresLiveSupport(context, ddl, compiler),
    reports: new PostgresReports(introspector),
    uncorrected: uncorrectedSchema(compiler),
  };
}
