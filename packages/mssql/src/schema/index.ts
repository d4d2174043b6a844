import type { DialectContext, QueryCompiler, SchemaSupport } from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';
import { MssqlDdlCompiler } from './ddl-compiler';
import { MssqlSchemaEditor } from './editor';
import { MssqlIntrospector } from './introspector';
import { MssqlLiveSupport } from './live';
import { MssqlObjects } from './objects';
import { MssqlReports } from './reports';
import { UNCORRECTED_SCHEMA } from './uncorrected';

export function createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport {
  const ddl = new MssqlDdlCompiler(context, compiler);
  const introspector = new MssqlIntrospector(context, compiler);
  return {
    ddl,
    introspector,
    objects: new MssqlObjects({ context, compiler, ddl, introspector, syntax }),
    editor: new MssqlSchemaEditor(context, ddl),
    live: new MssqlLiveSupport(context, ddl, compiler),
    reports: new MssqlReports(introspector),
    uncorrected: UNCORRECTED_SCHEMA,
  };
}
