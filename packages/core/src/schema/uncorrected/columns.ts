import { isDeepStrictEqual } from '../../support/node';
import type { TableName } from '../../tree/statements';
import type {
  ChangeColumn,
  ColumnSchema,
  DropColumn,
  SchemaChange,
  StatedColumn,
  TableSchema,
} from '../contract';
import { isUniqueKey, primaryKeyOf } from '../contract/constraints';
import { tableLabel } from '../contract/names';
import { decideCorrection, isCorrected } from '../contract/uncorrected';
import type { Workspace } from '../workspace';

// What Sequelize 6 does in place of the changes that a call on one column stands for.

/** A call of `changeColumn`. */
export interface ColumnCall {
  /** The table, under the name that the changes use. */
  readonly stored: TableSchema;
  readonly present: ColumnSchema;
  /** The definition alone, as the database would keep it. */
  readonly given: ColumnSchema;
  readonly stated: StatedColumn;
}

const DETAILS: Partial<Record<keyof ColumnSchema, string>> = {
  nullable: 'NOT NULL',
  autoIncrement: 'auto-increment',
  charset: 'character set',
  extra: 'further clauses',
};

const isColumnChange = (change: SchemaChange): change is ChangeColumn => change.kind === 'changeColumn';

const labelOf = (table: TableName, column: ColumnSchema): string => `${tableLabel(table)}.${column.name}`;

/** A default of NULL is as good as none. */
function hasDetail(column: ColumnSchema, detail: keyof ColumnSchema): boolean {
  if (detail === 'nullable') return !column.nullable;
  return !!column[detail] && !(detail === 'default' && column.default === 'NULL');
}

function keepsUnstated(work: Workspace, label: string, lost: readonly (keyof ColumnSchema)[]): boolean {
  if (lost.length === 0) return isCorrected(work.session, 'keepUnstated');
  const details = lost.map((detail) => DETAILS[detail] ?? detail).join(', ');
  return decideCorrection(work.session, 'keepUnstated', `${label} loses its ${details}.`);
}

function resettingUnstated(
  work: Workspace,
  { stored, present, given, stated }: ColumnCall,
  changes: readonly SchemaChange[],
): readonly SchemaChange[] {
  const inPrimaryKey = !!primaryKeyOf(stored)?.columns.includes(present.name);
  const reset = work.uncorrected?.resetByChange?.(given, stated, inPrimaryKey) ?? [];
  const planned = changes.find(isColumnChange);
  const kept = planned?.to ?? present;
  const unstated = reset.filter((detail) => !hasDetail(given, detail) && kept[detail] !== given[detail]);
  const lost = unstated.filter((detail) => hasDetail(kept, detail));
  if (unstated.length === 0 || keepsUnstated(work, labelOf(stored.name, present), lost)) return changes;

  const to = { ...kept, ...Object.fromEntries(unstated.map((detail) => [detail, given[detail]])) };
  // Only the default that draws on a counter is dropped. Its sequence stays.
  const from =
    present.counterDefault && !to.autoIncrement
      ? { ...present, autoIncrement: undefined, default: present.counterDefault }
      : present;
  const change: ChangeColumn = { ...planned, kind: 'changeColumn', table: stored.name, from, to };
  return planned ? changes.with(changes.indexOf(planned), change) : [change, ...changes];
}

/** An equal default would keep its old spelling, which may name the old type. */
function respellingDefault(
  { session }: Workspace,
  { given }: ColumnCall,
  changes: readonly SchemaChange[],
): readonly SchemaChange[] {
  if (given.default === undefined || isCorrected(session, 'declaredDefaults')) return changes;
  return changes.map((change) =>
    isColumnChange(change) && change.to.default !== undefined
      ? { ...change, to: { ...change.to, default: given.default } }
      : change,
  );
}

/** Absent where Sequelize fails. */
function onlyAddingForeignKey(
  work: Workspace,
  { stored, present, stated }: ColumnCall,
): SchemaChange[] | undefined {
  const to = work.uncorrected?.besideReference?.(present, stated);
  if (!to) return undefined;
  const table = stored.name;
  return [
    ...(isDeepStrictEqual(to, present) ? [] : [{ kind: 'changeColumn', table, from: present, to } as const]),
    { kind: 'addConstraint', table, constraint: stated.foreignKey! },
  ];
}

function repeatingUniqueKey(
  work: Workspace,
  { stored, present, stated }: ColumnCall,
  changes: readonly SchemaChange[],
): readonly SchemaChange[] {
  const concernsKey = (change: SchemaChange): boolean =>
    'constraint' in change && change.constraint.kind === 'unique';
  if (!work.uncorrected?.besideReference) return changes;
  if (!stated.unique)
    return changes.filter((change) => change.kind !== 'dropConstraint' || !concernsKey(change));
  if (changes.some(concernsKey) || !work.uncorrected.repeatsUniqueKey?.(stored)) return changes;
  const constraint = { kind: 'unique', columns: [present.name] } as const;
  return [...changes, { kind: 'addConstraint', table: stored.name, constraint }];
}

/** The changes that `changeColumn` makes, given those that do just what it says. */
export function changesOfCall(
  work: Workspace,
  call: ColumnCall,
  planned: readonly SchemaChange[],
): readonly SchemaChange[] {
  const { foreignKey } = call.stated;
  const changes = foreignKey
    ? planned
    : respellingDefault(work, call, resettingUnstated(work, call, planned));
  const uncorrected = foreignKey
    ? (onlyAddingForeignKey(work, call) ?? changes)
    : repeatingUniqueKey(work, call, changes);
  const gist = (list: readonly SchemaChange[]): unknown =>
    list.map((change) => (isColumnChange(change) ? change.to : change.kind));
  if (isDeepStrictEqual(gist(uncorrected), gist(changes))) return changes;
  const label = labelOf(call.stored.name, call.present);
  const detail = foreignKey
    ? `${label} gains a foreign key beside any that it has, and little else of the definition is applied.`
    : `${label} ${call.stated.unique ? 'gains a copy of' : 'keeps'} its unique key.`;
  return decideCorrection(work.session, 'changeKeysOnce', detail) ? changes : uncorrected;
}

/** What follows the rename of a column, which `column` is already called by. */
export function changesAfterRename(work: Workspace, table: TableName, column: ColumnSchema): SchemaChange[] {
  const to = work.uncorrected?.afterRename?.(column) ?? column;
  const lost = (Object.keys(column) as (keyof ColumnSchema)[]).filter(
    (detail) => hasDetail(column, detail) && to[detail] !== column[detail],
  );
  if (lost.length === 0 || keepsUnstated(work, labelOf(table, column), lost)) return [];
  return [{ kind: 'changeColumn', table, from: column, to }];
}

/** The drop of a column, with the indexes that the database is left to shorten. */
export function dropOfColumn(work: Workspace, stored: TableSchema, drop: DropColumn): DropColumn {
  const indexes = [
    ...stored.constraints.filter(isUniqueKey).map(({ name, columns }) => ({ name, columns, unique: true })),
    ...stored.indexes.map(({ name, keys, unique }) => ({
      name,
      columns: keys.map((key) => key.column),
      unique,
    })),
  ];
  const shortens = indexes
    .filter(({ columns }) => columns.length > 1 && columns.includes(drop.column.name))
    .flatMap(({ name, unique }) => (name && work.uncorrected?.shortensIndex?.(unique) ? name : []));
  if (shortens.length === 0) return drop;
  const detail = `${shortens.join(', ')} on ${tableLabel(stored.name)} goes on without ${drop.column.name}.`;
  return decideCorrection(work.session, 'dropDependentIndexes', detail) ? drop : { ...drop, shortens };
}
