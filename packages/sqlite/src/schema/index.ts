import type { DialectContext, QueryCompiler, SchemaSupport } from '@rowan-orm/core/dialect';
import { SqliteDdlCompiler } from './ddl-compiler';
import { SqliteSchemaEditor } from './editor';
import { SqliteIntrospector } from './introspector';
import { SqliteReports } from './reports';

export function createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport {
  const ddl = new SqliteDdlCompiler(context, compiler);
  const introspector = new SqliteIntrospector(context, compiler);
  return {
    ddl,
    introspector,
    editor: new SqliteSchemaEditor(context, ddl, compiler),
    reports: new SqliteReports(introspector),
  };
}
