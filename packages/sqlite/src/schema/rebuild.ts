import { randomBytes } from 'node:crypto';
import {
  type QueryCompiler,
  refuseAlteredValues,
  type SchemaSession,
  sqlTokens,
  tokenIs,
} from '@rowan-orm/core/dialect';
import { escapeString } from '../types';
import { readObjects, readReferences, type StoredObject, withPragma } from './catalog';
import { describeSource, isGenerated } from './read-table';
import { parseTable, sameName, type TableSource, writeTable } from './table-source';
import { copiedValue, valueRisk } from './value-risks';

/** A table and what it is to become. */
export interface Rebuild {
  readonly table: string;
  readonly before: TableSource;
  readonly after: TableSource;
  /** SQL for a column's new values, by its name. */
  readonly conversions: ReadonlyMap<string, string>;
  /** Creates the table under its own name. A rename would put other quotes into its stored text. */
  readonly inPlace?: boolean;
}

/** Where rows go, and the SQL that reads each of those columns from the old table. */
interface RowCopy {
  readonly targets: readonly string[];
  readonly values: readonly string[];
}

/** The actions by which deleting a parent's rows changes a child's. */
const REACHING_ACTIONS = ['CASCADE', 'SET NULL', 'SET DEFAULT'];

const temporaryName = (table: string): string => `${table}_${randomBytes(4).toString('hex')}`;

/** The column that holds a table's row numbers, if one does. */
function rowidColumn(source: TableSource): string | undefined {
  if (/WITHOUT/i.test(source.suffix)) return undefined;
  const { columns, constraints } = describeSource('', source, []);
  const isKey = (name: string): boolean =>
    constraints.some(
      (each) => each.kind === 'primaryKey' && each.columns.length === 1 && each.columns[0] === name,
    );
  return columns.find(({ name, type }) => sameName(type, 'integer') && isKey(name))?.name;
}

/** Whether a table has row numbers that no column holds. Full-text indexes and triggers may rely on them. */
function hasHiddenRowid(source: TableSource): boolean {
  const hidden =
    rowidColumn(source) === undefined && !source.columns.some(({ name }) => sameName(name, 'rowid'));
  return hidden && !/WITHOUT/i.test(source.suffix);
}

/** The columns whose values are copied, each with its old type and its new. */
function copiedColumns({ before, after }: Rebuild): { name: string; from: string; to: string }[] {
  return after.columns.flatMap(({ name, type, clauses }) => {
    const old = before.columns.find((each) => each.name === name);
    return old && !clauses.some(isGenerated) ? { name, from: old.type, to: type } : [];
  });
}

/** Whether a check names its own table, as in `CHECK (books.pages > 0)`, and so needs it under that name. */
function namesItself({ table, after }: Rebuild): boolean {
  return sqlTokens(writeTable(after)).some(
    (token, at, tokens) => sameName(token.value, table) && tokenIs(tokens[at + 1], '.'),
  );
}

/** Makes a table anew under another definition. It runs inside a transaction. */
export class TableRebuilder {
  constructor(
    protected readonly session: SchemaSession,
    private readonly compiler: QueryCompiler,
  ) {}

  /** `companions` make its indexes and triggers again. `enforced` says that foreign keys are switched on. */
  async rebuild(rebuild: Rebuild, companions: readonly string[], enforced: boolean): Promise<void> {
    await this.checkValues(rebuild);
    const counter = await this.readCounter(rebuild);
    if (enforced || rebuild.inPlace || namesItself(rebuild)) await this.rebuildInPlace(rebuild, enforced);
    else await this.rebuildBeside(rebuild);
    const name = escapeString(rebuild.table);
    if (counter !== undefined && /\bAUTOINCREMENT\b/i.test(writeTable(rebuild.after))) {
      await this.session.run(
        `DELETE FROM sqlite_sequence WHERE name = ${name}`,
        `INSERT INTO sqlite_sequence (name, seq) VALUES (${name}, ${counter})`,
      );
    }
    await this.session.run(...companions);
  }

  /** Refuses a copy that would alter a value. A conversion of the caller's own says what the values become. */
  private async checkValues(rebuild: Rebuild): Promise<void> {
    const table = { name: rebuild.table };
    const select = (condition: string): string =>
      `SELECT 1 FROM ${this.quote(table.name)} WHERE ${condition} LIMIT 1`;
    const [numbered, numbers] = [rebuild.before, rebuild.after].map(rowidColumn);
    for (const { name, from, to } of copiedColumns(rebuild)) {
      if (rebuild.conversions.has(name)) continue;
      const value = this.quote(name);
      // A NULL that goes into the row's number is replaced by the next number.
      const fills = name === numbers && name !== numbered;
      const risks = [
        valueRisk(value, from, to),
        fills && ({ alteration: 'filled', condition: `${value} IS NULL` } as const),
      ];
      for (const risk of risks)
        if (risk) await refuseAlteredValues(this.session, { table, column: name, type: to }, risk, select);
    }
  }

  /** The procedure in SQLite's manual: create, copy, drop, rename. It needs foreign keys switched off. */
  private async rebuildBeside(rebuild: Rebuild): Promise<void> {
    const [old, fresh] = [rebuild.table, temporaryName(rebuild.table)].map((name) => this.quote(name));
    const { targets, values } = this.rowCopy(rebuild);
    await this.session.run(
      `CREATE TABLE ${fresh} ${writeTable(rebuild.after)}`,
      `INSERT OR ABORT INTO ${fresh} (${targets.join(', ')}) SELECT ${values.join(', ')} FROM ${old}`,
      `DROP TABLE ${old}`,
    );
    // Otherwise the rename would check views and triggers while their table is missing.
    await withPragma(this.session, 'legacy_alter_table', true, () =>
      this.session.run(`ALTER TABLE ${fresh} RENAME TO ${old}`),
    );
  }

  /**
   * Foreign keys cannot be switched off inside a transaction, and with them on, dropping a table deletes its
   * rows and cascades. So the rows of every table that this would reach are set aside and put back.
   */
  private async rebuildInPlace(rebuild: Rebuild, enforced: boolean): Promise<void> {
    const { session } = this;
    const table = this.quote(rebuild.table);
    const replace = [`DROP TABLE ${table}`, `CREATE TABLE ${table} ${writeTable(rebuild.after)}`];
    // Even an insert of no rows needs every table that is referred to, and a new table may come before those.
    if (!session.dryRun && (await this.isEmpty(rebuild.table))) return session.run(...replace);

    const children: { rebuild: Rebuild; triggers: StoredObject[] }[] = [];
    for (const child of enforced ? await this.reachedFrom(rebuild.table) : []) {
      const objects = await readObjects(session, child);
      const source = parseTable(objects.find(({ type }) => type === 'table')!.sql);
      const triggers = objects.filter(({ type }) => type === 'trigger');
      children.push({
        rebuild: { table: child, before: source, after: source, conversions: new Map() },
        triggers,
      });
    }
    const stashes = [rebuild, ...children.map((child) => child.rebuild)].map((each) => this.stash(each));
    const triggers = children.flatMap((child) => child.triggers);

    await withPragma(session, 'defer_foreign_keys', true, () =>
      session.run(
        ...triggers.map(({ name }) => `DROP TRIGGER ${this.quote(name)}`),
        ...stashes.flatMap((stash) => stash.save),
        ...children.map((child) => `DELETE FROM ${this.quote(child.rebuild.table)}`).reverse(),
        ...replace,
        ...stashes.flatMap((stash) => stash.restore),
        ...triggers.map(({ sql }) => sql),
      ),
    );
  }

  protected async isEmpty(table: string): Promise<boolean> {
    return (await this.session.read(`SELECT 1 FROM ${this.quote(table)} LIMIT 1`)).length === 0;
  }

  /** The other tables that deleting from this one changes, nearest first. */
  private async reachedFrom(table: string): Promise<string[]> {
    const references = (await readReferences(this.session)).filter(({ onDelete }) =>
      REACHING_ACTIONS.includes(onDelete),
    );
    const reached = new Set([table]);
    for (const name of reached)
      for (const { parent, child } of references) if (sameName(parent, name)) reached.add(child);
    return [...reached].slice(1);
  }

  private stash(rebuild: Rebuild): { save: string[]; restore: string[] } {
    const [table, stash] = [rebuild.table, temporaryName(rebuild.table)].map((name) => this.quote(name));
    const { targets, values } = this.rowCopy(rebuild);
    return {
      // Columns without a type convert nothing.
      save: [
        `CREATE TABLE ${stash} (${targets.map((_, index) => `c${index}`).join(', ')})`,
        `INSERT INTO ${stash} SELECT ${values.join(', ')} FROM ${table}`,
      ],
      restore: [
        `INSERT OR ABORT INTO ${table} (${targets.join(', ')}) SELECT * FROM ${stash}`,
        `DROP TABLE ${stash}`,
      ],
    };
  }

  private rowCopy(rebuild: Rebuild): RowCopy {
    const columns = copiedColumns(rebuild);
    const rowid = hasHiddenRowid(rebuild.after) ? ['rowid'] : [];
    const values = columns.map(
      ({ name, from, to }) => rebuild.conversions.get(name) ?? copiedValue(this.quote(name), from, to),
    );
    return {
      targets: [...rowid, ...columns.map(({ name }) => this.quote(name))],
      values: [...rowid, ...values],
    };
  }

  /** The highest number that AUTOINCREMENT has given, which may belong to a deleted row. */
  private async readCounter({ table }: Rebuild): Promise<string | undefined> {
    if ((await readObjects(this.session, 'sqlite_sequence')).length === 0) return undefined;
    const [row] = await this.session.read<{ seq: string }>(
      `SELECT CAST(CAST(seq AS INTEGER) AS TEXT) AS seq FROM sqlite_sequence WHERE name = ${escapeString(table)}`,
    );
    return row?.seq;
  }

  protected quote(name: string): string {
    return this.compiler.quoteIdentifier(name);
  }
}
