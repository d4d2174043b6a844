import { isDeepStrictEqual } from '../../support/node';
import { UnknownConstraintError } from '../../errors';
import { Comparer } from '../diff/compare';
import type { DropColumn, DropConstraint, RenameConstraint, SchemaChange, TableSchema } from '../contract';
import { dryRunOf } from './dry-run';
import { renameLabel } from './rename-label';
import { tableKey, tableLabel } from '../contract/names';
import { constraintUses, indexUses, isConstraint, tableAfter } from '../diff/transform';
import { existingTable, withoutDefaultSchema, type Workspace } from '../workspace';

/** Runs of changes to one table. A rename or a table's creation or drop stands alone. */
function batches(changes: readonly SchemaChange[]): SchemaChange[][] {
  const alone = ({ kind }: SchemaChange): boolean =>
    kind.startsWith('rename') || kind === 'createTable' || kind === 'dropTable';
  const result: SchemaChange[][] = [];
  changes.forEach((change, index) => {
    const last = changes[index - 1];
    if (!last || alone(last) || alone(change) || tableKey(last.table) !== tableKey(change.table))
      result.push([]);
    result.at(-1)!.push(change);
  });
  return result;
}

/** Drops what the table itself has on a column before the column: databases differ in what they do with it. */
function withDependents(change: DropColumn, { indexes, constraints }: TableSchema): SchemaChange[] {
  const { table, column } = change;
  const goes = ({ name }: { name?: string }): boolean => !change.shortens?.some((each) => each === name);
  const used = constraints.filter(
    (each) => constraintUses(each, column.name) && (each.kind === 'foreignKey' || goes(each)),
  );
  const dropped = (foreign: boolean): SchemaChange[] =>
    used
      .filter((each) => (each.kind === 'foreignKey') === foreign)
      .map((constraint) => ({ kind: 'dropConstraint', table, constraint }));
  const plain = { ...column, autoIncrement: undefined, identity: undefined };
  return [
    ...dropped(true),
    ...indexes
      .filter((each) => indexUses(each, column.name) && goes(each))
      .map((index) => ({ kind: 'dropIndex', table, index }) as const),
    ...(column.autoIncrement ? [{ kind: 'changeColumn', table, from: column, to: plain } as const] : []),
    ...dropped(false),
    { ...change, column: plain },
  ];
}

/** The drop or rename of what the database has for a constraint, whose name the database may have chosen. */
async function dropOfStored(
  work: Workspace,
  change: DropConstraint | RenameConstraint,
  table: TableSchema,
): Promise<SchemaChange> {
  const { name } = change.constraint;
  const known = table.constraints.find((each) => isDeepStrictEqual(each, change.constraint));
  const constraint = known ?? table.constraints.find((each) => isConstraint(each, change.constraint));
  if (constraint) return { ...change, constraint };

  const comparer = new Comparer(work);
  const [meant] = await withoutDefaultSchema(work, [{ ...table, constraints: [change.constraint] }]);
  for (const each of table.constraints) {
    if (await comparer.sameConstraint(each, meant.constraints[0], table))
      return { ...change, constraint: each };
  }
  throw unknownConstraint(name ?? JSON.stringify(change.constraint), table);
}

export function unknownConstraint(constraint: string, { name }: TableSchema): UnknownConstraintError {
  const message = `Constraint ${constraint} on table ${tableLabel(name)} does not exist`;
  return new UnknownConstraintError({ message, constraint, table: name.name });
}

/** Brings a batch into line with the table as it is. */
async function resolve(work: Workspace, batch: readonly SchemaChange[]): Promise<readonly SchemaChange[]> {
  if (!batch.some(({ kind }) => ['dropColumn', 'dropConstraint', 'renameConstraint'].includes(kind)))
    return batch;
  let table: TableSchema = { ...(await existingTable(work, batch[0].table)), name: batch[0].table };
  const resolved: SchemaChange[] = [];
  for (const change of batch) {
    let steps = [change];
    if (change.kind === 'dropColumn') steps = withDependents(change, table);
    if (change.kind === 'dropConstraint' || change.kind === 'renameConstraint')
      steps = [await dropOfStored(work, change, table)];
    for (const step of steps) table = tableAfter(table, step, (name) => name)!;
    resolved.push(...steps);
  }
  return resolved;
}

/** These two kinds of rename stand alone in their batch, and an editor's `apply` need not know them. */
function carryOut(work: Workspace, batch: readonly SchemaChange[]): Promise<void> {
  const [first] = batch;
  if (first.kind === 'renameConstraint') return work.editor.renameConstraint(work.session, first);
  return first.kind === 'renameLabel' ? renameLabel(work, first) : work.editor.apply(work.session, batch);
}

/** Each table's run of changes is all or nothing where the database has transactional DDL. */
export async function applyChanges(work: Workspace, changes: readonly SchemaChange[]): Promise<void> {
  for (const batch of batches(changes)) {
    const resolved = await resolve(work, batch);
    await carryOut(work, resolved);
    await dryRunOf(work.sequelize)?.pretend(resolved, work.session);
  }
}
