import {
  type AddColumn,
  type ChangeColumn,
  type ChangeTable,
  type ColumnSchema,
  type ConstraintSchema,
  type IndexSchema,
  type SchemaChange,
  type TableSchema,
} from '@rowan-orm/core/dialect';
import type { Server } from '../server';

/** How InnoDB makes a change, from the cheapest way to the dearest. Only the last two keep writers out. */
const METHODS = ['instant', 'metadata', 'build', 'rebuild', 'lockedBuild', 'copy'] as const;

export type Method = (typeof METHODS)[number];

/** What the method depends on, beside the change. */
export interface Setting {
  readonly server: Server;
  readonly table: TableSchema;
  sameType(left: ColumnSchema, right: ColumnSchema): boolean;
  isConstant(sql: string): boolean;
}

const NOW = /^(CURRENT_TIMESTAMP|NOW|LOCALTIME(STAMP)?)\s*(\(\d*\))?$/i;
const BYTES_PER_CHARACTER: readonly (readonly [RegExp, number])[] = [
  [/^(latin|ascii|binary|cp12)/i, 1],
  [/^utf8(mb3)?(_|$)/i, 3],
];

function dearest(...methods: Method[]): Method {
  return METHODS[Math.max(...methods.map((method) => METHODS.indexOf(method)))];
}

/** Whether the server would compute a new column's default for each row. MySQL does so for any in parentheses. */
export function hasComputedDefault(
  { default: given }: ColumnSchema,
  { server, isConstant }: Setting,
): boolean {
  if (given === undefined || NOW.test(given)) return false;
  return !isConstant(given) || (!server.isMariadb && given.startsWith('('));
}

function ofIndex({ type, keys }: IndexSchema): Method {
  if (keys.some(({ expression }) => expression !== undefined)) return 'copy';
  return type ? 'lockedBuild' : 'build';
}

function ofConstraint(constraint: ConstraintSchema): Method {
  if (constraint.kind === 'primaryKey') return 'rebuild';
  return constraint.kind === 'unique' || (constraint.kind === 'foreignKey' && constraint.notValid)
    ? 'build'
    : 'copy';
}

function allowsInstant({ options, indexes }: TableSchema): boolean {
  return !/compressed/i.test(options.rowFormat ?? '') && !indexes.some(({ type }) => type === 'FULLTEXT');
}

function ofNewColumn({ column, constraints = [], position }: AddColumn, setting: Setting): Method {
  const { server, table } = setting;
  if (column.autoIncrement || column.generated?.stored || hasComputedDefault(column, setting)) return 'copy';
  if (constraints.length > 0) return dearest('rebuild', ...constraints.map(ofConstraint));
  const isInstant = position ? server.since('8.0.29', '10.4') : server.since('8.0.12', '10.3.7');
  if (isInstant && allowsInstant(table)) return 'instant';
  return column.generated ? 'metadata' : 'rebuild';
}

/** A value's length is stored in one byte up to 255, and else in two. MariaDB also reads one byte up to 127. */
function onlyLengthens({ from, to }: ChangeColumn, { server, table }: Setting): boolean {
  const [before, after] = [from, to].map(({ type }) => /^(VARCHAR|VARBINARY)\((\d+)\)$/i.exec(type));
  if (!before || !after || before[1].toUpperCase() !== after[1].toUpperCase()) return false;
  const { charset, collation } = table.options;
  const encoding = /binary/i.test(before[1])
    ? 'binary'
    : (from.charset ?? from.collation ?? charset ?? collation ?? '');
  const width = BYTES_PER_CHARACTER.find(([pattern]) => pattern.test(encoding))?.[1] ?? 4;
  const [old, bytes] = [before, after].map((match) => Number(match[2]) * width);
  return bytes >= old && (old > 255 || bytes <= 255 || (old < 128 && server.since(null, '10.4.3')));
}

function keepsValues(change: ChangeColumn, setting: Setting): boolean {
  const { from, to } = change;
  if (from.charset !== to.charset || from.collation !== to.collation) return false;
  if (!from.enumValues || !to.enumValues) return setting.sameType(from, to) || onlyLengthens(change, setting);
  const keepsWidth = from.enumValues.length > 255 === to.enumValues.length > 255;
  return keepsWidth && from.enumValues.every((label, at) => to.enumValues![at] === label);
}

function ofChangedColumn(change: ChangeColumn, setting: Setting): Method {
  const { from, to, position } = change;
  const recomputed = from.generated?.expression !== to.generated?.expression;
  if (recomputed || (to.autoIncrement && !from.autoIncrement) || !keepsValues(change, setting)) return 'copy';
  // The server will not make a TIMESTAMP required in place, since it may have to turn NULL into the time.
  if (from.nullable && !to.nullable && /^timestamp/i.test(to.type)) return 'copy';
  if (from.nullable !== to.nullable) return 'rebuild';
  return position && !setting.server.since(null, '10.4') ? 'rebuild' : 'metadata';
}

function ofDroppedColumn({ generated }: ColumnSchema, { server, table }: Setting): Method {
  if (server.since('8.0.29', '10.4') && allowsInstant(table)) return 'instant';
  return generated && !generated.stored ? 'metadata' : 'rebuild';
}

function ofOptions({ from, to }: ChangeTable): Method {
  if (to.engine !== undefined && to.engine !== from.engine) return 'copy';
  return to.rowFormat !== undefined && to.rowFormat !== from.rowFormat ? 'rebuild' : 'metadata';
}

function inInnodb(change: SchemaChange, setting: Setting): Method {
  switch (change.kind) {
    case 'addColumn':
      return ofNewColumn(change, setting);
    case 'dropColumn':
      return ofDroppedColumn(change.column, setting);
    case 'changeColumn':
      return ofChangedColumn(change, setting);
    case 'changeTable':
      return ofOptions(change);
    case 'addIndex':
      return ofIndex(change.index);
    // A constraint is renamed by adding it again.
    case 'renameConstraint':
    case 'addConstraint':
      return ofConstraint(change.constraint);
    case 'dropConstraint':
      return change.constraint.kind === 'primaryKey' ? 'copy' : 'metadata';
    default:
      return 'metadata';
  }
}

/** For a change that is made with `ALTER TABLE`. */
export function methodOf(change: SchemaChange, setting: Setting): Method {
  const { options, indexes } = setting.table;
  const method = inInnodb(change, setting);
  if (method !== 'metadata' && !/^innodb$/i.test(options.engine ?? 'InnoDB')) return 'copy';
  // A table with a full-text or a spatial index cannot be rebuilt beside writers.
  return method === 'rebuild' && indexes.some(({ type }) => type) ? 'copy' : method;
}
