import type { TableName } from '../../tree/statements';
import type { SchemaChange, StepSite, TableSchema } from '../contract';
import { tableAfter } from '../diff/transform';
import type { Workspace } from '../workspace';

/** A table after some steps that have not run. */
export interface ProjectedTable {
  readonly schema: TableSchema;
  /** Its name in the database as that is now. Absent for one that the steps make, which has no rows and no users. */
  readonly storedAs: TableName | undefined;
  readonly newColumns: readonly string[];
}

/** Follows the tables through steps that do not run. Each is read from the database when it is first named. */
export class Projection {
  private readonly tables = new Map<string, ProjectedTable | undefined>();
  private defaultSchema: Promise<string | undefined> | undefined;

  constructor(private readonly work: Workspace) {}

  async find(name: TableName): Promise<ProjectedTable | undefined> {
    const key = await this.keyOf(name);
    if (!this.tables.has(key)) {
      const schema = await this.work.introspector.readTable(this.work.session, name);
      this.tables.set(key, schema && { schema: { ...schema, name }, storedAs: name, newColumns: [] });
    }
    return this.tables.get(key);
  }

  /** The table that has an index of this name. */
  async holderOf(index: TableName): Promise<TableName | undefined> {
    const { introspector, session } = this.work;
    const known = [...this.tables.values()].flatMap((table) => table?.schema.name ?? []);
    const stored = await introspector.listTables(session, index.schema);
    for (const name of [...known, ...stored.map((each) => ({ ...index, name: each }))]) {
      if ((await this.find(name))?.schema.indexes.some((each) => each.name === index.name)) return name;
    }
    return undefined;
  }

  siteOf(name: TableName, found: ProjectedTable | undefined): StepSite {
    const table = found?.schema ?? { name, columns: [], constraints: [], indexes: [], options: {} };
    return { session: this.work.session, table, newColumns: found?.newColumns ?? [] };
  }

  async apply(change: SchemaChange): Promise<void> {
    const before = await this.find(change.table);
    const key = await this.keyOf(change.table);
    if (!before) {
      if (change.kind === 'createTable')
        this.tables.set(key, { schema: change.definition, storedAs: undefined, newColumns: [] });
      return;
    }
    const quote = (name: string): string => this.work.engine.compiler.quoteIdentifier(name);
    const schema = tableAfter({ ...before.schema, name: change.table }, change, quote);
    const newColumns = [...before.newColumns];
    if (change.kind === 'addColumn') newColumns.push(change.column.name);
    if (change.kind === 'renameColumn' && newColumns.includes(change.column.name)) newColumns.push(change.to);
    this.tables.set(key, undefined);
    if (schema) this.tables.set(await this.keyOf(schema.name), { ...before, schema, newColumns });
  }

  /** Notes that every row has been found to keep a constraint. */
  async validated(name: TableName, constraint: string): Promise<void> {
    const before = await this.find(name);
    if (!before) return;
    const constraints = before.schema.constraints.map((each) =>
      each.name === constraint ? { ...each, notValid: undefined, extra: undefined } : each,
    );
    this.tables.set(await this.keyOf(name), { ...before, schema: { ...before.schema, constraints } });
  }

  private async keyOf({ name, schema }: TableName): Promise<string> {
    const { introspector, session } = this.work;
    const standard = schema && (await (this.defaultSchema ??= introspector.defaultSchema(session)));
    return `${schema === standard ? '' : (schema ?? '')}\0${introspector.foldName(name, 'table')}`;
  }
}
