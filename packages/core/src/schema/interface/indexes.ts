import { toTableName } from '../../definition';
import { indexName } from '../../definition/index-names';
import type { IndexOptions, TableReference } from '../../definition/types';
import { DatabaseError, UnknownConstraintError } from '../../errors';
import type { TableName } from '../../tree/statements';
import { applyChanges } from '../apply/apply-changes';
import type { IndexDescription } from '../contract';
import { buildsConcurrently, describeIndex } from '../describe/describe-index';
import { fitName } from '../contract/names';
import { decideCorrection, isCorrected } from '../contract/uncorrected';
import { answerAbout } from '../uncorrected/answers';
import { namedTable, type Workspace } from '../workspace';
import type { IndexField, QueryInterfaceIndexOptions } from '../../typing/declared/query-interface';

export function addIndex(
  work: Workspace,
  reference: TableReference,
  options: QueryInterfaceIndexOptions,
): Promise<void> {
  const index = describeIndex(work, options as IndexOptions, { table: toTableName(reference) });
  const table = namedTable(work, reference, options);
  return applyChanges(work, [
    { kind: 'addIndex', table, index, concurrently: buildsConcurrently(work, options) },
  ]);
}

export async function removeIndex(
  work: Workspace,
  reference: TableReference,
  nameOrFields: string | readonly IndexField[],
  options: QueryInterfaceIndexOptions,
): Promise<void> {
  const table = namedTable(work, reference, options);
  const full =
    typeof nameOrFields === 'string' ? nameOrFields : indexName(toTableName(reference), nameOrFields);
  const name = fitName(full, work.engine.capabilities.maxIdentifierLength, [table.name]);
  // The editor sees to whatever depends on the index, and needs only its name.
  const index = { name, keys: [], unique: false };
  const drop = { kind: 'dropIndex', table, index, concurrently: buildsConcurrently(work, options) } as const;
  if (!(await failsAsMissing(work, table, name))) return await applyChanges(work, [drop]);
  // The database gives the error, which is the one that an old migration may catch.
  await work.session.run(...work.ddl.compile(drop)).catch((error: unknown) => {
    throw error instanceof UnknownConstraintError ? new DatabaseError(error.parent) : error;
  });
}

async function failsAsMissing(work: Workspace, table: TableName, name: string): Promise<boolean> {
  const { session, uncorrected } = work;
  if (!uncorrected?.refusesMissingIndex || isCorrected(session, 'idempotentRemoveIndex')) return false;
  const stored = await session.readTable(table);
  const indexes = stored ? work.reports.indexes(stored) : [];
  return (
    !indexes.some((index) => index.name.toLowerCase() === name.toLowerCase()) &&
    !decideCorrection(session, 'idempotentRemoveIndex', `There is no index ${name} to remove.`)
  );
}

export async function showIndex(work: Workspace, name: TableName): Promise<IndexDescription[]> {
  const table = await work.session.readTable(name);
  return table
    ? answerAbout(work, table, work.reports.indexes(table), work.uncorrected?.answers?.indexes)
    : [];
}
