import type { DialectContext, QueryCompiler, SchemaSupport } from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';
import { MysqlDdlCompiler } from './ddl-compiler';
import { MysqlSchemaEditor } from './editor';
import { MysqlIntrospector } from './introspector';
import { MysqlLiveSupport } from './live';
import { MysqlObjects } from './objects';
import { MysqlReports } from './reports';
import { uncorrectedSchema } from './uncorrected';

export function createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport {
  const ddl = new MysqlDdlCompiler(context, compiler);
  const introspector = new MysqlIntrospector(context, compiler);
  return {
    ddl,
    introspector,
    objects: new MysqlObjects({ context, compiler, ddl, introspector, syntax }),
    editor: new MysqlSchemaEditor(context, ddl),
    live: new MysqlLiveSupport(context, ddl, compiler, introspector),
    reports: new MysqlReports(introspector, context),
    uncorrected: uncorrectedSchema(ddl, compiler),
  };
}
