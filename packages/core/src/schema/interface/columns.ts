import { normalizeAttribute } from '../../definition';
import type { Attribute } from '../../definition/types';
import { refusal } from '../../errors/refusal';
import { isPlainObject } from '../../support/objects';
import type { TableName } from '../../tree/statements';
import { applyChanges } from '../apply/apply-changes';
import { Comparer } from '../diff/compare';
import type {
  AddColumn,
  ChangeColumn,
  ColumnSchema,
  ConstraintSchema,
  SchemaChange,
  TableSchema,
} from '../contract';
import { primaryKeyOf } from '../contract/constraints';
import { describeColumn, type DescribedColumn } from '../describe/describe-column';
import { diffTables } from '../diff/diff-database';
import { fitName, tableLabel } from '../contract/names';
import { constraintUses } from '../diff/transform';
import { existingTable, withoutDefaultSchema, type Workspace } from '../workspace';
import type { ColumnDefinition } from '../../typing/declared/query-interface';
import { uniqueKeyName } from './tables';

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
  const attribute = { ...normalizeAttribute(name, definition), field: name };
  const { columns, constraints } = work.ddl.asStored(describeAlone(work, table, attribute)[0]);
  return applyChanges(work, [
    { kind: 'addColumn', table, column: columns[0], constraints, position: positionOf(work, attribute) },
  ]);
}

export async function removeColumn(work: Workspace, table: TableName, name: string): Promise<void> {
  const column = existingColumn(work, await existingTable(work, table), name);
  await applyChanges(work, [{ kind: 'dropColumn', table, column }]);
}

export async function renameColumn(
  work: Workspace,
  table: TableName,
  before: string,
  after: string,
): Promise<void> {
  const column = existingColumn(work, await existingTable(work, table), before);
  await applyChanges(work, [{ kind: 'renameColumn', table, column, to: after }]);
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
  const attribute = {
    ...normalizeAttribute(name, untyped ? { ...definition, type: present.type } : definition),
    field: present.name,
  };
  const [alone, states] = describeAlone(work, table, attribute);
  const [given] = alone.columns;
  const asStored = work.ddl.asStored({
    ...alone,
    columns: [keepingUnstated(given, present, attribute, states)],
    constraints: withStoredPrimaryKey(table, alone.constraints, stored, present),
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
  await applyChanges(work, [...drops, ...changes]);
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
