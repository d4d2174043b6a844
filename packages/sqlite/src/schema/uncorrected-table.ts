import {
  type ColumnDescription,
  type ColumnEdit,
  type ColumnSchema,
  type ConstraintSchema,
  type ForeignKeyConstraint,
  foreignKeysOf,
  type IndexDescription,
  primaryKeyOf,
  sqlTokens,
  type StatedColumn,
  type TableSchema,
  tokensText,
  withoutOuterParentheses,
} from '@rowan-orm/core/dialect';
import { escapeString } from '../types';

// Sequelize 6 rebuilds a table from its own `describeTable`, so whatever that leaves out or gets wrong is how the
// table then is.

/** A column with all that the rebuild knows of it. */
interface KnownColumn {
  readonly column: ColumnSchema;
  readonly unique: boolean;
  readonly primaryKey: boolean;
  readonly foreignKey?: ForeignKeyConstraint;
}

/** SQLite gives these back in upper case, and any other type as it was written. */
const STANDARD_TYPE = /^(ANY|BLOB|INT|INTEGER|REAL|TEXT)$/i;

function describedDefault({ type, default: sql }: ColumnSchema): unknown {
  if (sql === undefined) return undefined;
  const text = tokensText(sql, withoutOuterParentheses(sqlTokens(sql)));
  if (type === 'TINYINT(1)') return text === '0' || text === '1' ? text === '1' : undefined;
  return text === 'NULL' ? null : text.replaceAll("'", '');
}

/** A column counts as unique if the last index that holds it is, with however many others. */
export function describedColumn(
  column: ColumnSchema,
  indexes: readonly IndexDescription[],
): Pick<ColumnDescription, 'type'> & { defaultValue: unknown; unique: boolean } {
  const last = indexes.findLast(({ fields }) => fields.some(({ attribute }) => attribute === column.name));
  const type = STANDARD_TYPE.test(column.type) ? column.type.toUpperCase() : column.type;
  return { type, defaultValue: describedDefault(column), unique: !!last?.unique };
}

function defaultSql(value: unknown): string | undefined {
  if (typeof value === 'string') return escapeString(value);
  if (typeof value === 'boolean') return String(Number(value));
  return value === null ? 'NULL' : undefined;
}

/** The default that Sequelize writes in a `CREATE TABLE`. */
export function writtenDefault(column: ColumnSchema, table: TableSchema): string | undefined {
  if (isRowNumber(column.name, table)) return undefined;
  const truth = /^'?(true|false)'?$/.exec(column.default ?? '')?.[1];
  return truth ? String(Number(truth === 'true')) : column.default;
}

/** An integer primary key is written without `UNIQUE`. */
export function writtenKeys(table: TableSchema): ConstraintSchema[] {
  return table.constraints.filter(
    (each) => each.kind !== 'unique' || each.columns.length > 1 || !isRowNumber(each.columns[0], table),
  );
}

function isRowNumber(name: string, table: TableSchema): boolean {
  const key = primaryKeyOf(table)?.columns ?? [];
  return (
    key.length === 1 &&
    key[0] === name &&
    table.columns.some((each) => each.name === name && each.type === 'INTEGER')
  );
}

function known(column: ColumnSchema, table: TableSchema, indexes: readonly IndexDescription[]): KnownColumn {
  const { name, nullable } = column;
  const { type, defaultValue, unique } = describedColumn(column, indexes);
  const key = foreignKeysOf(table).find(({ columns }) => columns.includes(name));
  return {
    column: { name, type, nullable, default: defaultSql(defaultValue) },
    unique,
    primaryKey: !!primaryKeyOf(table)?.columns.includes(name),
    foreignKey: key && {
      kind: 'foreignKey',
      columns: [name],
      referencedTable: key.referencedTable,
      referencedColumns: [key.referencedColumns[key.columns.indexOf(name)] ?? 'id'],
    },
  };
}

/** The text of the old default is taken for a value of the new type, so JSON is encoded once more. */
function carriedDefault({ default: sql }: ColumnSchema, { type }: ColumnSchema): string | undefined {
  return sql?.startsWith("'") && /^JSONB?$/.test(type) ? escapeString(JSON.stringify(sql.slice(1, -1))) : sql;
}

function restated(was: KnownColumn, stated: StatedColumn): KnownColumn {
  const key = stated.foreignKey === undefined ? was.foreignKey : stated.foreignKey;
  return {
    column: {
      ...stated.column,
      nullable: stated.nullable ?? (stated.isBareType || was.column.nullable),
      default: stated.hasDefault ? stated.column.default : carriedDefault(was.column, stated.column),
    },
    unique: stated.unique ?? was.unique,
    primaryKey: stated.primaryKey ?? was.primaryKey,
    foreignKey: key ? { ...key, ...stated.actions } : undefined,
  };
}

/** A renamed column goes last. */
function edited(columns: readonly KnownColumn[], edit: ColumnEdit): KnownColumn[] {
  const isMeant = ({ column }: KnownColumn): boolean => column.name === edit.name;
  if (edit.kind === 'change')
    return columns.map((each) => (isMeant(each) ? restated(each, edit.stated) : each));
  const others = columns.filter((each) => !isMeant(each));
  if (edit.kind === 'remove') return others;
  const was = columns.find(isMeant)!;
  return [...others, { ...was, column: { ...was.column, name: edit.to } }];
}

/** The table that Sequelize's rebuild makes, before `asStored`. `indexes` are those of `showIndex`. */
export function rebuiltTable(
  table: TableSchema,
  indexes: readonly IndexDescription[],
  edit: ColumnEdit,
): TableSchema {
  const columns = edited(
    table.columns.map((column) => known(column, table, indexes)),
    edit,
  );
  const key = columns.filter(({ primaryKey }) => primaryKey).map(({ column }) => column.name);
  const ownKeys = ({ column: { name }, unique, foreignKey }: KnownColumn): ConstraintSchema[] => [
    ...(unique ? [{ kind: 'unique', columns: [name] } as const] : []),
    ...(foreignKey ? [{ ...foreignKey, columns: [name] }] : []),
  ];
  return {
    name: table.name,
    columns: columns.map(({ column }) => column),
    constraints: [
      ...(key.length > 0 ? [{ kind: 'primaryKey', columns: key } as const] : []),
      ...columns.flatMap(ownKeys),
    ],
    indexes: [],
    options: {},
  };
}
