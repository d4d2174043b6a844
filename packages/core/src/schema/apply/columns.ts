import { normalizeAttribute } from '../../definition';
import type { Attribute } from '../../definition/types';
import { refusal } from '../../errors/refusal';
import { isPlainObject } from '../../support/objects';
import type { TableName } from '../../tree/statements';
import { applyChanges } from './apply-changes';
import { Comparer } from '../diff/compare';
import type {
  AddColumn,
  ChangeColumn,
  ColumnSchema,
  ConstraintSchema,
  SchemaChange,
  StatedColumn,
  TableSchema,
} from '../contract';
import { isForeignKey, primaryKeyOf } from '../contract/constraints';
import { decideCorrection } from '../contract/uncorrected';
import { describeColumn, type DescribedColumn, referentialAction } from '../describe/describe-column';
import { diffTables } from '../diff/diff-database';
import { fitName, tableLabel } from '../contract/names';
import { constraintUses } from '../diff/transform';
import { changesAfterRename, changesOfCall, dropOfColumn } from '../uncorrected/columns';
import {
  asWritten,
  withAddedKeyName,
  withHonouredPrimaryKey,
  withHonouredUnique,
} from '../uncorrected/definitions';
import { rebuildUncorrected } from '../uncorrected/rebuild';
import { existingTable, withoutDefaultSchema, type Workspace } from '../workspace';
import { uniqueKeyName } from '../describe/describe-table';

/** A data type, a type in the database's own words, or an attribute's options. */
type ColumnDefinition = string | object;

/** A table of one column, with the keys that its attribute asks for. */
function describeAlone(
  work: Workspace,
  name: TableName,
  attribute: Attribute,
): [TableSchema, DescribedColumn['states']] {
  const { namedUniqueKeys, maxIdentifierLength } = work.engine.capabilities;
  const { column, primaryKey, constraints: own, states } = describeColumn(work, name, attribute);
  const columns = [column.name];
  const keyName = namedUniqueKeys ? uniqueKeyName(attribute) : undefined;
  const constraints: ConstraintSchema[] = [...own];
  if (attribute.unique)
    constraints.unshift({ kind: 'unique', name: keyName && fitName(keyName, maxIdentifierLength), columns });
  if (primaryKey) constraints.unshift({ kind: 'primaryKey', columns });
  return [{ name, columns: [column], constraints, indexes: [], options: {} }, states];
}

/** Where columns have no order to choose, a new one goes last. */
function positionOf({ engine }: Workspace, { first, after }: Attribute): AddColumn['position'] {
  if (!engine.capabilities.columnPosition) return undefined;
  return first ? 'first' : typeof after === 'string' ? { after } : undefined;
}

export function existingColumn(work: Workspace, table: TableSchema, name: string): ColumnSchema {
  const column = new Comparer(work).findColumn(table, name);
  if (!column)
    throw refusal(
      'ROWAN_UNKNOWN_COLUMN',
      new Error(`Table ${tableLabel(table.name)} doesn't have the column ${name}`),
    );
  return column;
}

export function addColumn(
  work: Workspace,
  table: TableName,
  name: string,
  definition: ColumnDefinition,
): Promise<void> {
  const written = { ...normalizeAttribute(name, definition), field: name };
  const attribute = withHonouredPrimaryKey(work, withHonouredUnique(work, written));
  const described = asWritten(work, describeAlone(work, table, attribute)[0]);
  const constraints = described.constraints.map((each) => withAddedKeyName(work, table, each));
  return applyChanges(work, [
    {
      kind: 'addColumn',
      table,
      column: described.columns[0],
      constraints,
      position: positionOf(work, attribute),
    },
  ]);
}

export async function removeColumn(work: Workspace, table: TableName, name: string): Promise<void> {
  const { session, uncorrected } = work;
  const stored = await existingTable(work, table);
  const isTolerated =
    !new Comparer(work).findColumn(stored, name) &&
    !decideCorrection(session, 'checkRemovedColumn', `${tableLabel(table)} has no column ${name} to remove.`);
  const column = isTolerated ? { name, type: '', nullable: true } : existingColumn(work, stored, name);
  const drop = { kind: 'dropColumn', table, column } as const;
  if (await rebuildUncorrected(work, stored, { kind: 'remove', name: column.name }, () => [drop])) return;
  if (!isTolerated) await applyChanges(work, [dropOfColumn(work, stored, drop)]);
  // The database gives the error, which is the one that an old migration may catch.
  else if (!uncorrected?.rebuild) await session.run(...work.ddl.compile(drop));
}

export async function renameColumn(
  work: Workspace,
  table: TableName,
  before: string,
  after: string,
): Promise<void> {
  const stored = await existingTable(work, table);
  const column = existingColumn(work, stored, before);
  const rename = { kind: 'renameColumn', table, column, to: after } as const;
  if (
    await rebuildUncorrected(work, stored, { kind: 'rename', name: column.name, to: after }, () => [rename])
  )
    return;
  await applyChanges(work, [rename, ...changesAfterRename(work, table, { ...column, name: after })]);
}

/** What the definition leaves unsaid stays as it is. A definition without a type keeps that too. */
export async function changeColumn(
  work: Workspace,
  table: TableName,
  name: string,
  definition: ColumnDefinition,
): Promise<void> {
  const stored = await existingTable(work, table);
  const present = existingColumn(work, stored, (definition as Partial<Attribute>)?.field ?? name);
  const untyped = isPlainObject(definition) && !Object.hasOwn(definition, 'type');
  const written = withHonouredUnique(work, {
    ...normalizeAttribute(name, untyped ? { ...definition, type: present.type } : definition),
    field: present.name,
  });
  const inPrimaryKey = primaryKeyOf(stored)?.columns.includes(present.name);
  const attribute = inPrimaryKey ? written : withHonouredPrimaryKey(work, written);
  const [described, states] = describeAlone(work, table, attribute);
  const stated = statedColumn(
    described,
    attribute,
    states,
    // Sequelize 6 takes a type that was called, such as `STRING(40)`, for an attribute's options.
    typeof definition === 'function',
  );
  const plan = (alone: TableSchema, said = attribute): Promise<readonly SchemaChange[]> =>
    plannedChanges(work, stored, present, alone, said, states);
  if (
    await rebuildUncorrected(work, stored, { kind: 'change', name: present.name, stated }, () =>
      plan(described),
    )
  )
    return;

  const {
    columns: [given],
    constraints,
  } = asWritten(work, described);
  const foreignKey = constraints.find(isForeignKey);
  const alone = { ...described, columns: [{ ...described.columns[0], default: given.default }], constraints };
  // A `unique` that is passed over has been made false, which must not be taken for a wish to drop the key.
  const isPassedOver = !!(definition as Partial<Attribute>).unique && !attribute.unique;
  const planned = await plan(alone, isPassedOver ? { ...attribute, unique: undefined } : attribute);
  const call = {
    stored: { ...stored, name: planned[0]?.table ?? table },
    present,
    given,
    stated: { ...stated, foreignKey },
  };
  await applyChanges(work, changesOfCall(work, call, planned));
}

function statedColumn(
  { columns: [column], constraints }: TableSchema,
  attribute: Attribute,
  states: DescribedColumn['states'],
  isBareType: boolean,
): StatedColumn {
  const says = (option: keyof Attribute): boolean => Object.hasOwn(attribute, option);
  const hasKey = (kind: 'unique' | 'primaryKey'): boolean | undefined =>
    constraints.some((each) => each.kind === kind) || (says(kind) ? false : undefined);
  const saysNullable =
    says('allowNull') || (states.nullable && !attribute.primaryKey && !attribute.autoIncrement);
  return {
    column,
    isBareType,
    nullable: says('allowNull') ? attribute.allowNull !== false : saysNullable ? column.nullable : undefined,
    hasDefault: says('defaultValue') || column.default !== undefined,
    unique: hasKey('unique'),
    primaryKey: hasKey('primaryKey'),
    foreignKey: constraints.find(isForeignKey) ?? (says('references') ? null : undefined),
    actions: {
      onDelete: referentialAction('onDelete', attribute.onDelete),
      onUpdate: referentialAction('onUpdate', attribute.onUpdate),
    },
  };
}

/** The changes that do just what a definition says. */
async function plannedChanges(
  work: Workspace,
  stored: TableSchema,
  present: ColumnSchema,
  alone: TableSchema,
  attribute: Attribute,
  states: DescribedColumn['states'],
): Promise<readonly SchemaChange[]> {
  const [given] = alone.columns;
  const asStored = work.ddl.asStored({
    ...alone,
    columns: [keepingUnstated(given, present, attribute, states)],
    constraints: withStoredPrimaryKey(alone.name, alone.constraints, stored, present),
  });
  const wanted = { ...asStored, columns: [{ ...asStored.columns[0], optionalDefault: undefined }] };
  const [actual, local] = await withoutDefaultSchema(work, [stored, wanted]);
  const keep = ['columns', 'indexes', 'constraints'] as const;
  const differences = await diffTables(work, [{ ...actual, name: local.name }], [local], { keep });

  const changes = withUncompared(differences, local.name, present, {
    position: positionOf(work, attribute),
    extra: wanted.columns[0].extra ?? present.extra,
    conversion: given.conversion,
  });
  const drops = attribute.unique === false ? dropsOfUniqueKeys(local.name, stored, present) : [];
  return [...drops, ...changes];
}

function keepingUnstated(
  given: ColumnSchema,
  present: ColumnSchema,
  attribute: Attribute,
  states: DescribedColumn['states'],
): ColumnSchema {
  const statesAutoIncrement = attribute.autoIncrement !== undefined;
  return {
    ...given,
    nullable: states.nullable ? given.nullable : present.nullable,
    default: states.default ? given.default : present.default,
    autoIncrement: statesAutoIncrement ? given.autoIncrement : (given.autoIncrement ?? present.autoIncrement),
  };
}

/** A key that the column is already in is the one that `primaryKey: true` means. */
function withStoredPrimaryKey(
  table: TableName,
  constraints: readonly ConstraintSchema[],
  stored: TableSchema,
  column: ColumnSchema,
): readonly ConstraintSchema[] {
  const key = primaryKeyOf(stored);
  if (!key) return constraints;
  const others = constraints.filter(({ kind }) => kind !== 'primaryKey');
  if (constraintUses(key, column.name)) return [key, ...others];
  if (others.length < constraints.length)
    throw refusal(
      'ROWAN_INVALID_SCHEMA_DEFINITION',
      new Error(
        `Table ${tableLabel(table)} has a primary key already. Remove it first, with removeConstraint.`,
      ),
    );
  return constraints;
}

/** Adds what a comparison of two columns does not show: a move, a conversion of the values, and further clauses. */
function withUncompared(
  changes: readonly SchemaChange[],
  table: TableName,
  from: ColumnSchema,
  {
    position,
    extra,
    conversion,
  }: Pick<ChangeColumn, 'position'> & Pick<ColumnSchema, 'extra' | 'conversion'>,
): readonly SchemaChange[] {
  if (!position && !conversion && extra === from.extra) return changes;
  const compared = changes.find((change) => change.kind === 'changeColumn');
  const to = { ...(compared?.to ?? from), extra, conversion };
  const change: ChangeColumn = { kind: 'changeColumn', table, from, to, position };
  return compared ? changes.with(changes.indexOf(compared), change) : [change, ...changes];
}

function dropsOfUniqueKeys(table: TableName, stored: TableSchema, column: ColumnSchema): SchemaChange[] {
  return stored.constraints
    .filter((each) => each.kind === 'unique' && each.columns.join() === column.name)
    .reverse()
    .map((constraint) => ({ kind: 'dropConstraint', table, constraint }));
}
