import type { DialectContext, QueryCompiler, SchemaSupport } from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';
import { SqliteDdlCompiler } from './ddl-compiler';
import { SqliteSchemaEditor } from './editor';
import { SqliteIntrospector } from './introspector';
import { SqliteLiveSupport } from './live';
import { SqliteObjects } from './objects';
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
    objects: new SqliteObjects({ context, compiler, ddl, introspector, syntax }),
    editor,
    live: new SqliteLiveSupport(context, ddl, compiler),
    reports,
    uncorrected: uncorrectedSchema({ ddl, editor, reports }, compiler),
  };
}
