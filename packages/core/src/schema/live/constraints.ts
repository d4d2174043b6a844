import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import type { TableName } from '../../tree/statements';
import { unknownConstraint } from '../apply/apply-changes';
import { dryRunOf } from '../apply/dry-run';
import type { AddConstraint } from '../contract';
import { isUniqueKey } from '../contract/constraints';
import { fitName, tableLabel } from '../contract/names';
import { Comparer } from '../diff/compare';
import { uniqueColumns } from '../diff/diff-table';
import { existingTable, type Workspace } from '../workspace';

function misplaced(option: string, kinds: string): Error {
  return refusal('ROWAN_INVALID_SCHEMA_DEFINITION', new Error(`The option ${option} is only for ${kinds}.`));
}

async function withoutValidation(work: Workspace, change: AddConstraint): Promise<AddConstraint> {
  const { capabilities, title } = work.engine;
  const { constraint } = change;
  if (constraint.kind !== 'foreignKey' && constraint.kind !== 'check')
    throw misplaced('notValid', 'a foreign key or a check');
  if (!capabilities.notValidConstraints?.[constraint.kind]) {
    const feature = `The option notValid of a ${constraint.kind === 'check' ? 'check' : 'foreign key'}`;
    throw new UnsupportedFeatureError(feature, title, 'Leave it out, and the rows are checked at once.');
  }
  // A database that is told to check nothing may take a key to a table that is not there.
  if (constraint.kind === 'foreignKey' && !work.session.dryRun)
    await existingTable(work, constraint.referencedTable);
  return { ...change, constraint: { ...constraint, notValid: true } };
}

async function fromIndex(work: Workspace, change: AddConstraint, given: string): Promise<AddConstraint> {
  const { capabilities, title } = work.engine;
  const { constraint, table } = change;
  if (!isUniqueKey(constraint)) throw misplaced('usingIndex', 'a unique constraint or a primary key');
  if (!capabilities.keysFromIndexes)
    throw new UnsupportedFeatureError('The option usingIndex', title, 'A unique index does the same work.');
  const usingIndex = fitName(given, capabilities.maxIdentifierLength);
  if (work.session.dryRun) return { ...change, usingIndex };
  const comparer = new Comparer(work);
  const { indexes } = await existingTable(work, table);
  const index = indexes.find(({ name }) => comparer.sameName(name, usingIndex, 'index'));
  if (index && comparer.sameColumns(uniqueColumns(index) ?? [], constraint.columns))
    return { ...change, usingIndex };
  throw refusal(
    'ROWAN_INVALID_SCHEMA_DEFINITION',
    new Error(
      `${tableLabel(table)} has no valid unique index ${given} on just (${constraint.columns.join(', ')}). Add it first, with addIndex.`,
    ),
  );
}

/** The addition of a constraint, with the options that spare it a scan under a lock. */
export async function withLiveOptions(
  work: Workspace,
  change: AddConstraint,
  { notValid, usingIndex }: { notValid?: boolean; usingIndex?: string },
): Promise<AddConstraint> {
  const added = notValid ? await withoutValidation(work, change) : change;
  return usingIndex === undefined ? added : await fromIndex(work, added, usingIndex);
}

export async function validateConstraint(work: Workspace, table: TableName, given: string): Promise<void> {
  const { engine, session, live, sequelize } = work;
  if (!live || !Object.values(engine.capabilities.notValidConstraints ?? {}).includes(true))
    throw new UnsupportedFeatureError(
      'validateConstraint',
      engine.title,
      'It checks a constraint as it is added.',
    );
  const name = fitName(given, engine.capabilities.maxIdentifierLength);
  const dryRun = dryRunOf(sequelize);
  if (dryRun)
    return await dryRun.standingFor({ kind: 'validate', table, name }, () =>
      live.validateConstraint(session, table, name),
    );
  const stored = await existingTable(work, table);
  const comparer = new Comparer(work);
  const constraint = stored.constraints.find((each) => comparer.sameName(each.name, name, 'index'));
  if (!constraint) throw unknownConstraint(given, stored);
  await live.validateConstraint(session, table, constraint.name!);
}
