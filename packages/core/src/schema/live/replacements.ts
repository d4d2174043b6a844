import { isDeepStrictEqual } from '../../support/node';
import type { TableName } from '../../tree/statements';
import type { AddConstraint, AddIndex, DropConstraint, DropIndex, SchemaChange } from '../contract';
import { isUniqueKey } from '../contract/constraints';
import { tableKey } from '../contract/names';
import { constraintUses, indexUses } from '../diff/transform';

// A diff drops first and adds last. Outside a transaction, that would leave a table without an index or a rule for as
// long as the steps between take.

export type Drop = DropIndex | DropConstraint;
export type Addition = AddIndex | AddConstraint;
/** The name that an index or a constraint has, or will be given. */
export type Namer = (change: Drop | Addition) => string;

const isSame = (left: TableName, right: TableName): boolean => tableKey(left) === tableKey(right);

export const isDrop = (change: SchemaChange): change is Drop =>
  change.kind === 'dropIndex' || change.kind === 'dropConstraint';

export const isAddition = (change: SchemaChange): change is Addition =>
  change.kind === 'addIndex' || change.kind === 'addConstraint';

export const isOfPrimaryKey = (change: SchemaChange): boolean =>
  'constraint' in change && change.constraint.kind === 'primaryKey';

/** Whether it is an index, or a key that has one. */
export const hasIndex = (change: Drop | Addition): boolean =>
  'index' in change || isUniqueKey(change.constraint);

/** The columns and expressions that it holds unique. */
function uniqueParts(change: Drop | Addition): readonly (string | undefined)[] {
  if ('index' in change)
    return change.index.unique ? change.index.keys.map((key) => key.column ?? key.expression) : [];
  return isUniqueKey(change.constraint) ? change.constraint.columns : [];
}

function uses(drop: Drop, column: string): boolean {
  return drop.kind === 'dropIndex' ? indexUses(drop.index, column) : constraintUses(drop.constraint, column);
}

/** Whether a change adds the rule that takes the place of a dropped one. */
export function succeeds(change: SchemaChange, drop: Drop): change is Addition {
  if (!isAddition(change) || !isSame(change.table, drop.table)) return false;
  if (isOfPrimaryKey(change) && isOfPrimaryKey(drop)) return true;
  if (hasIndex(drop) || hasIndex(change))
    return uniqueParts(drop).some((part) => uniqueParts(change).includes(part));
  const [before, after] = [(drop as DropConstraint).constraint, (change as AddConstraint).constraint];
  if (before.kind === 'foreignKey' && after.kind === 'foreignKey')
    return isDeepStrictEqual(before.columns, after.columns);
  return before.kind === after.kind && before.name !== undefined && before.name === after.name;
}

export function isNamesake(left: Drop | Addition, right: Drop | Addition, nameOf: Namer): boolean {
  return nameOf(left).toLowerCase() === nameOf(right).toLowerCase();
}

/** Whether a change adds what cannot stand beside the dropped thing. */
export function displaces(change: SchemaChange, drop: Drop, nameOf: Namer): change is Addition {
  if (!isAddition(change) || !isSame(change.table, drop.table)) return false;
  if (isNamesake(change, drop, nameOf)) return true;
  return hasIndex(drop) ? isOfPrimaryKey(change) && isOfPrimaryKey(drop) : succeeds(change, drop);
}

/** Whether a change alters the columns that a foreign key refers to, or may take away their key. */
function disturbsTarget(drop: Drop, change: SchemaChange): boolean {
  if (drop.kind !== 'dropConstraint' || drop.constraint.kind !== 'foreignKey') return false;
  const { referencedTable, referencedColumns } = drop.constraint;
  if (!isSame(change.table, referencedTable)) return false;
  if (isDrop(change)) return hasIndex(change) && referencedColumns.some((column) => uses(change, column));
  if (change.kind === 'changeColumn') return referencedColumns.includes(change.from.name);
  if (change.kind === 'dropColumn') return referencedColumns.includes(change.column.name);
  return /^(drop|change|rename)/.test(change.kind);
}

/** Whether a change needs an index or a constraint to be gone. */
function needsDropOf(drop: Drop, change: SchemaChange, nameOf: Namer): boolean {
  if (disturbsTarget(drop, change)) return true;
  // Some databases want a name to be unique among those of all tables.
  if (isAddition(change)) return isNamesake(change, drop, nameOf);
  if (change.kind === 'createTable') {
    const { indexes, constraints } = change.definition;
    return [...indexes, ...constraints].some(({ name }) => name === nameOf(drop));
  }
  if (!isSame(change.table, drop.table)) return false;
  if (change.kind === 'addColumn') return !!change.constraints?.length;
  if (change.kind === 'changeColumn') return uses(drop, change.from.name);
  return change.kind === 'dropColumn'
    ? uses(drop, change.column.name)
    : /^rename|^dropTable/.test(change.kind);
}

/** How many of the later changes a drop would best wait for. */
function delayOf(drop: Drop, later: readonly SchemaChange[], nameOf: Namer): number {
  const rival = later.findIndex((change) => displaces(change, drop, nameOf));
  if (rival >= 0) return rival;
  const heir = later.findLastIndex((change) => succeeds(change, drop));
  return heir < 0 && drop.kind === 'dropIndex' ? later.length : heir + 1;
}

/** Has a drop wait until just before what displaces it, or else until after what succeeds it. An index goes last. */
export function withLateDrops(
  changes: readonly SchemaChange[],
  nameOf: Namer,
  only: (drop: Drop) => boolean = () => true,
): SchemaChange[] {
  const ordered = [...changes];
  // From the last, so that a foreign key meets the drop of the key that it refers to where that ends up.
  for (const drop of changes.filter(isDrop).filter(only).reverse()) {
    const at = ordered.indexOf(drop);
    const later = ordered.slice(at + 1);
    const passed = later.slice(0, delayOf(drop, later, nameOf));
    if (!passed.some((change) => needsDropOf(drop, change, nameOf)))
      ordered.splice(at, passed.length + 1, ...passed, drop);
  }
  return ordered;
}

/**
 * Whether a rule is missing for a while, between its drop and the change that adds its successor. A foreign key or a
 * check that follows at once leaves no time to speak of, and neither does a key whose index has been built.
 */
export function leavesGap(drop: Drop, later: readonly SchemaChange[]): boolean {
  const at = later.findIndex((change) => succeeds(change, drop));
  if (at < 0) return false;
  const heir = later[at];
  return hasIndex(drop) ? !(heir.kind === 'addConstraint' && heir.usingIndex) : at > 0;
}
