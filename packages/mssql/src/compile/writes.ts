import {
  type Assignment,
  clauses,
  type CommonTable,
  type Delete,
  type Fragment,
  type Insert,
  joined,
  type OnConflict,
  type QueryCompiler,
  type Select,
  text,
  type Truncate,
  type Update,
} from '@rowan-orm/core/dialect';
import { escapeText } from '../types/escape';
import { ownName, quoteName } from './names';
import type { Output, OutputWriter } from './output';

const PROPOSED = ownName('proposed');
const POSITION = ownName('#');

/** A column of the proposed rows. Its name is not the table's, so that bare names in an update stay unambiguous. */
export function proposedColumn(name: string): string {
  return ownName(`.${name}`);
}

function statements(...parts: (Fragment | undefined | false)[]): Fragment {
  return joined(parts, '; ');
}

/** The parts of a write that are queries. */
interface QueryWriter {
  select(query: Select): Fragment;
  /** One statement, with the common tables that it reads. */
  declaring(tables: readonly CommonTable[] | undefined, statement: Fragment): Fragment;
}

/** Writes inserts, upserts, updates and deletes, each of which may take a few statements in one batch. */
export class WriteCompiler {
  constructor(
    private readonly compiler: QueryCompiler,
    private readonly output: OutputWriter,
    private readonly queries: QueryWriter,
  ) {}

  insert(node: Insert): Fragment {
    const { columns, rows, identity, onConflict } = node;
    if (columns.length === 0) return this.insertDefaults(node);
    const givesIdentity = columns.some((column) => column.autoIncrement || column.name === identity);
    if (node.query) return this.insertSelected(node, node.query, givesIdentity);
    const numbersRows = identity !== undefined && !givesIdentity && rows.length > 1;
    const updates = onConflict?.update.filter(({ column }) => column.name !== identity) ?? [];
    const merges = updates.length > 0;
    const output = this.output.write({
      ...node,
      from: 'INSERTED',
      sortBy: numbersRows && !merges ? { table: node.table, column: identity } : undefined,
      withAction: merges,
    });
    const setting = this.identityInsert(node, givesIdentity);
    return statements(
      output.before,
      setting && `${setting} ON`,
      merges ? this.merge(node, updates, output) : this.plainInsert(node, numbersRows, output),
      setting && `${setting} OFF`,
      output.after,
    );
  }

  update(node: Update): Fragment {
    const identity = node.set.find(({ column }) => column.autoIncrement);
    const others = node.set.filter((assignment) => assignment !== identity);
    const output = this.output.write({ ...node, from: 'INSERTED' });
    const set = this.assignments(others.length > 0 ? others : node.set);
    return statements(
      identity && this.identityGuard(node, identity),
      output.before,
      this.queries.declaring(
        node.with,
        clauses(
          'UPDATE',
          this.top(node),
          this.target(node),
          'SET',
          set,
          output.clause,
          this.from(node),
          this.where(node),
        ),
      ),
      output.after,
    );
  }

  delete(node: Delete): Fragment {
    const output = this.output.write({ ...node, from: 'DELETED' });
    return statements(
      output.before,
      this.queries.declaring(
        node.with,
        clauses(
          'DELETE',
          this.top(node),
          'FROM',
          this.target(node),
          output.clause,
          this.from(node),
          this.where(node),
        ),
      ),
      output.after,
    );
  }

  /** `TRUNCATE` is refused for a table that a foreign key refers to, so a cascade deletes instead. */
  truncate(node: Truncate): Fragment {
    const table = this.table(node);
    if (!node.cascade) return `TRUNCATE TABLE ${table}`;
    if (!node.restartIdentity) return `DELETE FROM ${table}`;
    const name = escapeText(table);
    // The batch goes on after a delete that a foreign key has stopped, so only an empty table is reseeded.
    // The next value is one step past the reseeded one, unless the table never had a row.
    return statements(
      `DELETE FROM ${table}`,
      `DECLARE @seed BIGINT = IDENT_SEED(${name}) - IDENT_INCR(${name})`,
      `IF NOT EXISTS (SELECT 1 FROM ${table}) AND EXISTS (SELECT 1 FROM sys.identity_columns WHERE object_id = OBJECT_ID(${name}) AND last_value IS NOT NULL) DBCC CHECKIDENT (${name}, RESEED, @seed) WITH NO_INFOMSGS`,
    );
  }

  /** What lets an insert give an identity. Where no model describes the table, the server is asked if it does. */
  private identityInsert(node: Insert, givesIdentity: boolean): string | undefined {
    const setting = `SET IDENTITY_INSERT ${this.table(node)}`;
    if (givesIdentity) return setting;
    if (node.identity !== undefined || node.columns.some((column) => column.type)) return undefined;
    const names = node.columns.map((column) => escapeText(column.name)).join(', ');
    const table = `OBJECT_ID(${escapeText(this.table(node))})`;
    return `IF EXISTS (SELECT 1 FROM sys.columns WHERE object_id = ${table} AND is_identity = 1 AND name IN (${names})) ${setting}`;
  }

  private insertSelected(node: Insert, query: Select, givesIdentity: boolean): Fragment {
    const setting = this.identityInsert(node, givesIdentity);
    const rows = this.queries.select({ ...query, with: undefined });
    const insert = clauses('INSERT INTO', this.table(node), this.columnNames(node), rows);
    return statements(
      setting && `${setting} ON`,
      this.queries.declaring(query.with, insert),
      setting && `${setting} OFF`,
    );
  }

  /** Babelfish has no `OUTPUT` with `DEFAULT VALUES`, and a table with an identity needs none. */
  private insertDefaults(node: Insert): Fragment {
    const { before, clause, after } =
      node.identity === undefined
        ? this.output.write({ ...node, from: 'INSERTED' })
        : this.output.byIdentity(node, node.identity);
    return statements(before, clauses('INSERT INTO', this.table(node), clause, 'DEFAULT VALUES'), after);
  }

  private plainInsert(node: Insert, numbersRows: boolean, output: Output): Fragment {
    const keys = node.onConflict ? matchingKeys(node, node.onConflict) : [];
    const head = clauses('INSERT INTO', this.table(node), this.columnNames(node), output.clause);
    if (keys.length === 0 && !(numbersRows && output.clause)) return clauses(head, this.values(node, false));
    // Only an `INSERT … SELECT … ORDER BY` promises to number its rows in order.
    return clauses(
      head,
      `SELECT ${proposedColumns(node)} FROM`,
      keys.length > 0 ? this.newRows(node, keys) : this.proposedRows(node),
      node.rows.length > 1 && `ORDER BY ${POSITION}`,
    );
  }

  /** The proposed rows that share no key with a stored row, nor with an earlier proposed one. */
  private newRows(node: Insert, keys: readonly (readonly string[])[]): Fragment {
    const ranks = keys.map((key, index) => {
      const columns = key.map(proposedColumn);
      const withNull = `CASE WHEN ${columns.map((column) => `${column} IS NULL`).join(' OR ')} THEN ${POSITION} END`;
      return `ROW_NUMBER() OVER (PARTITION BY ${columns.join(', ')}, ${withNull} ORDER BY ${POSITION}) AS ${ownName(`${index}`)}`;
    });
    const absent = keys.map(
      (key) =>
        `NOT EXISTS (SELECT 1 FROM ${this.table(node)} WITH (UPDLOCK, HOLDLOCK) WHERE ${sameKey(key)})`,
    );
    const first = keys.map((_, index) => `${ownName(`${index}`)} = 1`);
    return text`(SELECT *, ${ranks.join(', ')} FROM ${this.proposedRows(node)} WHERE ${absent.join(' AND ')}) AS ${ownName('new')} WHERE ${first.join(' AND ')}`;
  }

  /** Without `HOLDLOCK`, two merges could both find no row and both insert. */
  private merge(node: Insert, updates: readonly Assignment[], output: Output): Fragment {
    const test = this.compiler.conflictTest(node.onConflict!);
    const matches = matchingKeys(node, node.onConflict!).map((key) => `(${sameKey(key)})`);
    return clauses(
      text`MERGE INTO ${this.table(node)} WITH (HOLDLOCK) USING ${this.proposedRows(node)}`,
      `ON ${matches.join(' OR ') || '1 = 0'}`,
      'WHEN MATCHED',
      test && text`AND ${test}`,
      text`THEN UPDATE SET ${this.assignments(updates)}`,
      `WHEN NOT MATCHED THEN INSERT ${this.columnNames(node)} VALUES (${proposedColumns(node)})`,
      output.clause,
    );
  }

  private proposedRows(node: Insert): Fragment {
    return text`(${this.values(node, true)}) AS ${PROPOSED} (${proposedColumns(node)}, ${POSITION})`;
  }

  private values({ rows }: Insert, numbered: boolean): Fragment {
    const written = rows.map((row, position) => {
      const values = row.map((value) => this.compiler.expression(value));
      return text`(${joined([...values, numbered && String(position)])})`;
    });
    return text`VALUES ${joined(written)}`;
  }

  /** An identity cannot be set, even to the value that it has. Giving it that value is harmless, so only a change is refused. */
  private identityGuard(node: Update, { column, value }: Assignment): Fragment {
    const differs = text`${quoteName(column.name)} != ${this.compiler.expression(value)}`;
    const chosen = node.where && text`AND (${this.compiler.condition(node.where)})`;
    const message = 'SQL Server cannot change an identity column. Insert a new row, and delete the old one.';
    const changed = text`${this.from(node) ?? `FROM ${this.table(node)}`} WHERE ${clauses(differs, chosen)}`;
    const refuse = `THROW 50000, ${escapeText(message)}, 1`;
    if (!node.with) return text`IF EXISTS (SELECT 1 ${changed}) ${refuse}`;
    // `IF` cannot have a `WITH`.
    const search = this.queries.declaring(node.with, text`SELECT TOP (1) @rowan_changes = 1 ${changed}`);
    return statements('DECLARE @rowan_changes BIT', search, `IF @rowan_changes = 1 ${refuse}`);
  }

  private assignments(assignments: readonly Assignment[]): Fragment {
    return joined(
      assignments.map(
        ({ column, value }) => text`${quoteName(column.name)} = ${this.compiler.expression(value)}`,
      ),
    );
  }

  private columnNames({ columns }: Insert): string {
    return `(${this.compiler.quoteNames(columns.map((column) => column.name))})`;
  }

  private table({ table }: Insert | Update | Delete | Truncate): string {
    return this.compiler.quoteTable(table);
  }

  private target(node: Update | Delete): string {
    return node.alias === undefined ? this.table(node) : quoteName(node.alias);
  }

  /** A write's alias is declared in a `FROM` of its own, and so are the rows that it is joined to. */
  private from(node: Update | Delete): Fragment | undefined {
    if (node.kind === 'update' && node.from)
      return text`FROM ${this.table(node)} CROSS JOIN ${this.compiler.joinedRows(node.from, node.table)}`;
    return node.alias === undefined ? undefined : `FROM ${this.table(node)} AS ${quoteName(node.alias)}`;
  }

  private top({ limit }: Update | Delete): Fragment | undefined {
    return limit && text`TOP (${this.compiler.expression(limit)})`;
  }

  private where({ where }: Update | Delete): Fragment | undefined {
    return where && text`WHERE ${this.compiler.condition(where)}`;
  }
}

function proposedColumns({ columns }: Insert): string {
  return columns.map((column) => proposedColumn(column.name)).join(', ');
}

/** The keys on which a proposed row can meet a stored one. */
function matchingKeys({ columns }: Insert, { target, uniqueKeys }: OnConflict): (readonly string[])[] {
  const given = new Set(columns.map((column) => column.name));
  return (target.length > 0 ? [target] : uniqueKeys).filter((key) => key.every((name) => given.has(name)));
}

function sameKey(key: readonly string[]): string {
  return key.map((name) => `${quoteName(name)} = ${proposedColumn(name)}`).join(' AND ');
}
