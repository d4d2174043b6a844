import { isDeepStrictEqual } from '../../support/node';
import type { ChangeColumn, ColumnSchema, ConstraintSchema, SchemaChange } from '../contract';
import { tableLabel } from '../contract/names';
import { exclusionOf } from '../contract/stored-parts';

const INTEGERS = ['TINYINT', 'SMALLINT', 'MEDIUMINT', 'INT', 'BIGINT'];
const CONSTRAINT_WORDS = {
  primaryKey: 'primary key',
  unique: 'unique constraint',
  foreignKey: 'foreign key',
  check: 'check',
  other: 'constraint',
};

/** Whether every value of one type is surely a value of another. */
function widens(from: string, to: string): boolean {
  const [before, after] = [from, to].map((type) => {
    const spelled = type.toUpperCase().replace('CHARACTER VARYING', 'VARCHAR').replace('INTEGER', 'INT');
    const [, name, size, scale = '0', rest] = /^(\w*)\s*(?:\((\d+)(?:,\s*(\d+))?\))?\s*(.*)$/s.exec(spelled)!;
    return { name: name.replace('NUMERIC', 'DECIMAL'), size: Number(size), scale: Number(scale), rest };
  });
  if (before.rest !== after.rest) return false;
  if (INTEGERS.includes(before.name)) return INTEGERS.indexOf(after.name) >= INTEGERS.indexOf(before.name);
  if (/^N?VARCHAR$/.test(before.name) && after.name === 'TEXT') return true;
  if (before.name !== after.name) return false;
  return after.scale >= before.scale && after.size - after.scale >= before.size - before.scale;
}

function columnLoss({ table, from, to }: ChangeColumn): string | undefined {
  const column = `${tableLabel(table)}.${from.name}`;
  if (to.generated) return from.generated ? undefined : `every value of ${column} is replaced`;
  if (from.enumValues && to.enumValues) {
    const gone = from.enumValues.filter((label) => !to.enumValues!.includes(label));
    return gone.length > 0 ? `${column} loses the labels ${gone.join(', ')}` : undefined;
  }
  if (from.type === to.type || widens(from.type, to.type)) return undefined;
  return `values of ${column} may not survive the change from ${from.type} to ${to.type}`;
}

/** Says what data a change destroys, or may. Absent if it destroys none. */
export function dataLossOf(change: SchemaChange): string | undefined {
  if (change.kind === 'dropTable') return `every row of ${tableLabel(change.table)} is deleted`;
  if (change.kind === 'dropColumn' && !change.column.generated)
    return `every value of ${tableLabel(change.table)}.${change.column.name} is deleted`;
  return change.kind === 'changeColumn' ? columnLoss(change) : undefined;
}

function constraintLabel(constraint: ConstraintSchema): string {
  const columns = 'columns' in constraint && `(${constraint.columns.join(', ')})`;
  const target = constraint.kind === 'foreignKey' && `to ${tableLabel(constraint.referencedTable)}`;
  const noun = exclusionOf(constraint) ? 'exclusion constraint' : CONSTRAINT_WORDS[constraint.kind];
  const formula =
    constraint.kind === 'check' && constraint.name === undefined && `(${constraint.expression})`;
  return [noun, constraint.name, columns, target, formula].filter(Boolean).join(' ');
}

function differences<Described extends object>(from: Described, to: Described): string {
  const show = (value: unknown): string =>
    typeof value === 'string' ? value : (JSON.stringify(value) ?? 'none');
  return (Object.keys({ ...from, ...to }) as (keyof Described & string)[])
    .filter((detail) => detail !== 'namedEnum' && detail !== 'counterDefault')
    .filter((detail) => !isDeepStrictEqual(from[detail], to[detail]))
    .map((detail) => `${detail} from ${show(from[detail])} to ${show(to[detail])}`)
    .join(', ');
}

/** One line about a change, naming its table and its column, index or constraint. */
export function summarizeChange(change: SchemaChange): string {
  const table = tableLabel(change.table);
  const column = ({ name }: ColumnSchema): string => `column ${table}.${name}`;
  switch (change.kind) {
    case 'createTable':
      return `create table ${table}`;
    case 'dropTable':
      return `drop table ${table}`;
    case 'renameTable':
      return `rename table ${table} to ${tableLabel(change.to)}`;
    case 'changeTable':
      return `change table ${table}: ${differences(change.from, change.to)}`;
    case 'addColumn':
      return `add ${column(change.column)}`;
    case 'dropColumn':
      return `drop ${column(change.column)}`;
    case 'renameColumn':
      return `rename ${column(change.column)} to ${change.to}`;
    case 'changeColumn':
      return `change ${column(change.from)}: ${differences(change.from, change.to)}`;
    case 'addConstraint':
      return `add ${constraintLabel(change.constraint)} on ${table}`;
    case 'dropConstraint':
      return `drop ${constraintLabel(change.constraint)} on ${table}`;
    case 'renameConstraint':
      return `rename ${constraintLabel(change.constraint)} on ${table} to ${change.to ?? 'no name'}`;
    case 'renameLabel':
      return `rename label ${change.from} of ${table}.${change.column.name} to ${change.to}`;
    case 'addIndex':
      return `add index ${change.index.name} on ${table}`;
    case 'dropIndex':
      return `drop index ${change.index.name} on ${table}`;
  }
}
