import { toTableName } from '../../definition';
import { indexName } from '../../definition/index-names';
import type { IndexOptions, TableReference } from '../../definition/types';
import type { TableName } from '../../tree/statements';
import { applyChanges } from '../apply/apply-changes';
import type { IndexDescription } from '../contract';
import { buildsConcurrently, describeIndex } from '../describe/describe-index';
import { fitName } from '../contract/names';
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
  await applyChanges(work, [
    { kind: 'dropIndex', table, index, concurrently: buildsConcurrently(work, options) },
  ]);
}

export async function showIndex(work: Workspace, name: TableName): Promise<IndexDescription[]> {
  const table = await work.session.readTable(name);
  return table
    ? answerAbout(work, table, work.reports.indexes(table), work.uncorrected?.answers?.indexes)
    : [];
}
