import { normalizeAttribute } from '../../definition';
import type { Attribute } from '../../definition/types';
import { isPlainObject } from '../../support/objects';
import type { TableName } from '../../tree/statements';
import { applyChanges } from '../apply/apply-changes';
import { Comparer } from '../diff/compare';
import type { AddColumn, ChangeColumn, ColumnSchema, ConstraintSchema, TableSchema } from '../contract';
import { primaryKeyOf } from '../contract/constraints';
import { describeColumn, type DescribedColumn } from '../describe/describe-column';
import { diffTables } from '../diff/diff-database';
import { fitName, tableLabel } from '../names';
import { constraintUses } from '../diff/transform';
import { existingTable, withoutDefaultSchema, type Workspace } from '../workspace';
import type { ColumnDefinition } from './options';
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
  if (!column) throw new Error(`Table ${tableLabel(table.name)} doesn't have the column ${name}`);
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
  const column: ColumnSchema = {
    ...given,
    nullable: states.nullable ? given.nullable : present.nullable,
    default: states.default ? given.default : present.default,
    autoIncrement:
      attribute.autoIncrement === undefined
        ? (given.autoIncrement ?? present.autoIncrement)
        : given.autoIncrement,
  };
  // A key that the column is already in is the one that `primaryKey: true` means.
  const key = primaryKeyOf(stored);
  const inKey = key && constraintUses(key, present.name);
  const constraints = [
    ...(inKey ? [key] : []),
    ...alone.constraints.filter(({ kind }) => !inKey || kind !== 'primaryKey'),
  ];
  if (key && !inKey && constraints.some(({ kind }) => kind === 'primaryKey'))
    throw new Error(
      `Table ${tableLabel(table)} has a primary key already. Remove it first, with removeConstraint.`,
    );

  const asStored = work.ddl.asStored({ ...alone, columns: [column], constraints });
  const wanted = { ...asStored, columns: [{ ...asStored.columns[0], optionalDefault: undefined }] };
  const [actual, local] = await withoutDefaultSchema(work, [stored, wanted]);
  const keep = ['columns', 'indexes', 'constraints'] as const;
  const changes = await diffTables(work, [{ ...actual, name: local.name }], [local], { keep });

  const position = positionOf(work, attribute);
  const extra = wanted.columns[0].extra ?? present.extra;
  const at = changes.findIndex(({ kind }) => kind === 'changeColumn');
  const to = at < 0 ? present : (changes[at] as ChangeColumn).to;
  const conversion = given.conversion;
  if (position || conversion || extra !== present.extra)
    changes.splice(Math.max(at, 0), at < 0 ? 0 : 1, {
      kind: 'changeColumn',
      table: local.name,
      from: present,
      to: { ...to, extra, conversion },
      position,
    });
  const isOwnKey = (each: ConstraintSchema): boolean =>
    each.kind === 'unique' && each.columns.join() === present.name;
  for (const constraint of attribute.unique === false ? stored.constraints.filter(isOwnKey) : [])
    changes.unshift({ kind: 'dropConstraint', table: local.name, constraint });
  await applyChanges(work, changes);
}
