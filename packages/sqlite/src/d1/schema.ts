import type {
  DialectContext,
  QueryCompiler,
  SchemaObject,
  SchemaSession,
  SchemaSupport,
} from '@rowan-orm/core/dialect';
import { SqliteDdlCompiler } from '../schema/ddl-compiler';
import { SqliteIntrospector } from '../schema/introspector';
import { SqliteLiveSupport } from '../schema/live';
import { SqliteObjects } from '../schema/objects';
import { SqliteReports } from '../schema/reports';
import { uncorrectedSchema } from '../schema/uncorrected';
import { syntax } from '../syntax';
import { UNKNOWN_VERSION } from './connection';
import { D1SchemaEditor } from './editor';

class D1Introspector extends SqliteIntrospector {
  /** Without Cloudflare's own tables, which no statement may touch. */
  override async listTables(session: SchemaSession): Promise<string[]> {
    return (await super.listTables(session)).filter((name) => !name.startsWith('_cf_'));
  }

  override async readVersion(): Promise<string> {
    return UNKNOWN_VERSION;
  }
}

class D1Objects extends SqliteObjects {
  /** The view does not exist until its batch runs, so the select is a part of that. */
  protected override tryView(session: SchemaSession, view: SchemaObject): Promise<void> {
    return session.run(`SELECT * FROM ${this.own(view)} LIMIT 0`);
  }
}

class D1LiveSupport extends SqliteLiveSupport {
  /** A database runs one statement at a time. */
  protected override async readsBesideWrites(): Promise<boolean> {
    return false;
  }
}

export function createSchemaSupport(context: DialectContext, compiler: QueryCompiler): SchemaSupport {
  const ddl = new SqliteDdlCompiler(context, compiler);
  const introspector = new D1Introspector(context, compiler);
  const editor = new D1SchemaEditor(context, ddl, compiler);
  const reports = new SqliteReports(introspector);
  return {
    ddl,
    introspector,
    objects: new D1Objects({ context, compiler, ddl, introspector, syntax }),
    editor,
    live: new D1LiveSupport(context, ddl, compiler),
    reports,
    uncorrected: uncorrectedSchema({ ddl, editor, reports }, compiler),
  };
}
