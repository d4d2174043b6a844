import type { DialectContext, QueryCompiler, SchemaSupport } from '@rowan-orm/core/dialect';
import { SqliteDdlCompiler } from './ddl-compiler';
import { SqliteSchemaEditor } from './editor';
import { SqliteIntrospector } from './introspector';
import { SqliteLiveSupport } from './live';
import { SqliteReports } from './reports';
import { uncorrectedSchema } from './uncorrected';

export function createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport {
  const ddl = new SqliteDdlCompiler(context, compiler);
  const introspector = new SqliteIntrospector(context, compiler);
  const editor = new SqliteSchemaEditor(context, ddl, compiler);
  const reports = new SqliteReports(introspector);
  return {
    ddl,
    introspector,
    editor,
    live: new SqliteLiveSupport(context, ddl, compiler),
    reports,
    uncorrected: uncorrectedSchema({ ddl, editor, reports }, compiler),
  };
}
