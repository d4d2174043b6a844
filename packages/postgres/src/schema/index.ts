import type { DialectContext, QueryCompiler, SchemaSupport } from '@rowan-orm/core/dialect';
import { PostgresDdlCompiler } from './ddl-compiler';
import { PostgresSchemaEditor } from './editor';
import { PostgresIntrospector } from './introspector';
import { PostgresLiveSupport } from './live';
import { PostgresReports } from './reports';
import { uncorrectedSchema } from './uncorrected';

export function createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport {
  const ddl = new PostgresDdlCompiler(context, compiler);
  const introspector = new PostgresIntrospector(context, compiler);
  return {
    ddl,
    introspector,
    editor: new PostgresSchemaEditor(context, ddl, compiler),
    live: new PostgresLiveSupport(context, ddl, compiler),
    reports: new PostgresReports(introspector),
    uncorrected: uncorrectedSchema(compiler),
  };
}
