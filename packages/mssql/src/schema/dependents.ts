import {
  type ConstraintSchema,
  mentionsColumn,
  sqlTokens,
  type TableName,
  words,
} from '@rowan-orm/core/dialect';
import { quoteName } from '../compile/names';
import type {
  CheckRow,
  ColumnRow,
  ForeignKeyColumnRow,
  IndexColumnRow,
  StorageRow,
  TableCatalog,
} from './catalog';
import type { MssqlDdlCompiler } from './ddl-compiler';
import { describeForeignKey, describeIndex, enumCheckOf } from './descriptions';

/** Something that stops a column from changing, with the statements that take it away and bring it back. */
export interface Dependent {
  readonly kind: 'foreignKey' | 'primaryKey' | 'index' | 'filteredIndex' | 'check' | 'enumCheck';
  readonly drop: string;
  /** It may be given the column's new name. */
  restore(newName?: string): string[];
}

export interface ColumnDependents {
  readonly defaultName: string | undefined;
  /** In an order in which they can be dropped. They are restored in reverse. */
  readonly dependents: readonly Dependent[];
}

/** Finds what depends on a column. What it could not restore exactly it leaves out, for the server to name. */
export class DependentFinder {
  private readonly table: TableName;

  constructor(
    private readonly catalog: TableCatalog,
    private readonly ddl: MssqlDdlCompiler,
  ) {
    this.table = { schema: catalog.place.schema, name: catalog.place.name };
  }

  async find(name: string): Promise<ColumnDependents> {
    const { catalog } = this;
    const isColumn = (other: string): boolean => other.toLowerCase() === name.toLowerCase();
    const columns = await catalog.columns();
    const column = columns.find((row) => isColumn(row.name));
    if (!column) return { defaultName: undefined, dependents: [] };

    const allIndexes = await catalog.indexes();
    const indexes = allIndexes.filter(
      (rows) =>
        rows.some((row) => row.columnId === column.id) || mentionsColumn(rows[0].filter ?? '', column.name),
    );
    // A foreign key needs the unique index on the columns that it refers to.
    const keyOf = (names: readonly string[]): string =>
      JSON.stringify(names.map((each) => each.toLowerCase()).sort());
    const uniqueKeys = indexes
      .filter(([index]) => index.unique)
      .map((rows) => keyOf(describeIndex(rows, columns).keys.map((key) => key.column!)));
    const own = (await catalog.foreignKeys('own')).filter((rows) => rows.some((row) => isColumn(row.column)));
    const incoming = (await catalog.foreignKeys('incoming')).filter(
      (rows) =>
        uniqueKeys.includes(keyOf(rows.map((row) => row.referencedColumn))) &&
        !own.some(([key]) => key.id === rows[0].id),
    );
    const checks = await catalog.checks();
    const enumCheck = enumCheckOf(column, checks)?.check;
    const storage = indexes.length > 0 ? await catalog.storage() : undefined;

    return {
      defaultName: column.defaultName ?? undefined,
      dependents: [
        ...[...own, ...incoming].map((rows) => this.foreignKey(rows)),
        ...checks
          .filter((check) => check.columnId === column.id || mentionsColumn(check.definition, column.name))
          .map((check) => this.check(check, check === enumCheck, column.name)),
        // The clustered index is listed first, and dropping it rebuilds the others.
        ...indexes.reverse().flatMap((rows) => this.index(rows, columns, storage?.get(rows[0].name), column)),
      ],
    };
  }

  private foreignKey(rows: readonly ForeignKeyColumnRow[]): Dependent {
    const [key] = rows;
    const table = { schema: key.schema, name: key.table };
    const constraint = describeForeignKey(rows, this.catalog.place.defaultSchema);
    return {
      kind: 'foreignKey',
      drop: this.ddl.dropNamedConstraint(table, key.name),
      restore: () => this.restored(table, constraint, key),
    };
  }

  private check(check: CheckRow, isEnum: boolean, column: string): Dependent {
    // An enum's check is known by having no name of its own.
    const name = check.systemNamed && !check.disabled ? undefined : check.name;
    return {
      kind: isEnum ? 'enumCheck' : 'check',
      drop: this.ddl.dropNamedConstraint(this.table, check.name),
      restore: (newName = column) =>
        this.restored(
          this.table,
          { kind: 'check', name, expression: renamed(check.definition, column, newName) },
          check,
        ),
    };
  }

  private restored(
    table: TableName,
    constraint: ConstraintSchema,
    state: CheckRow | ForeignKeyColumnRow,
  ): string[] {
    const add = this.ddl.addConstraint(table, constraint, !state.untrusted);
    return state.disabled
      ? [add, `ALTER TABLE ${quoted(table)} NOCHECK CONSTRAINT ${quoteName(state.name)}`]
      : [add];
  }

  private index(
    rows: readonly IndexColumnRow[],
    columns: readonly ColumnRow[],
    storage: StorageRow | undefined,
    column: ColumnRow,
  ): Dependent[] {
    const [index] = rows;
    if (index.disabled || !storage?.filegroup) return [];
    const isConstraint = index.primaryKey || index.constraint;
    const name = quoteName(index.name);
    const table = quoted(this.table);
    const clustering = index.clustered ? 'CLUSTERED' : 'NONCLUSTERED';
    const head = isConstraint
      ? `ALTER TABLE ${table} ADD CONSTRAINT ${name} ${index.primaryKey ? 'PRIMARY KEY' : 'UNIQUE'} ${clustering}`
      : words('CREATE', index.unique && 'UNIQUE', clustering, `INDEX ${name} ON ${table}`);

    const restore = (newName = column.name): string[] => {
      const named = columns.map((row) => (row === column ? { ...row, name: newName } : row));
      const { keys, include, where } = describeIndex(rows, named);
      return [
        words(
          head,
          `(${keys.map((key) => words(quoteName(key.column!), key.order)).join(', ')})`,
          include && `INCLUDE (${include.map(quoteName).join(', ')})`,
          where && `WHERE ${renamed(where, column.name, newName)}`,
          indexOptions(index, storage),
          `ON ${quoteName(storage.filegroup!)}`,
        ),
      ];
    };
    const drop = isConstraint
      ? this.ddl.dropNamedConstraint(this.table, index.name)
      : this.ddl.dropIndex(this.table, index.name);
    return [
      { kind: index.primaryKey ? 'primaryKey' : index.filter ? 'filteredIndex' : 'index', drop, restore },
    ];
  }
}

function quoted({ schema, name }: TableName): string {
  return `${quoteName(schema!)}.${quoteName(name)}`;
}

function indexOptions(index: IndexColumnRow, { compression }: StorageRow): string | false {
  const options = [
    index.fillFactor > 0 && `FILLFACTOR = ${index.fillFactor}`,
    index.ignoresDuplicates && 'IGNORE_DUP_KEY = ON',
    !index.rowLocks && 'ALLOW_ROW_LOCKS = OFF',
    !index.pageLocks && 'ALLOW_PAGE_LOCKS = OFF',
    compression && compression !== 'NONE' && `DATA_COMPRESSION = ${compression}`,
  ].filter(Boolean);
  return options.length > 0 && `WITH (${options.join(', ')})`;
}

function renamed(sql: string, from: string, to: string): string {
  return sqlTokens(sql)
    .filter(({ kind, value }) => kind === 'name' && value === from)
    .reduceRight((text, { start, end }) => text.slice(0, start) + quoteName(to) + text.slice(end), sql);
}
