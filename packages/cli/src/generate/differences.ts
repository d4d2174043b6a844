import type { DatabaseChange, SchemaChange, TableSchema } from '@rowan-orm/core/schema';
import { sameTable } from '../code/schema-code';
import type { Runtime } from '../project/runtime';

/** One way in which a database and its models disagree. */
export interface Difference {
  /** The change that would bring the database into line. */
  readonly change: DatabaseChange['kind'];
  readonly table: string;
  readonly column?: string;
  /** Such as `view cheap_books`. */
  readonly object?: string;
  readonly message: string;
}

function replacesInvalidIndex(change: SchemaChange, actual: readonly TableSchema[]): boolean {
  const table = actual.find(({ name }) => sameTable(name, change.table));
  return (
    'index' in change && !!table?.indexes.some(({ name, invalid }) => invalid && name === change.index.name)
  );
}

export function describeDifference(
  change: SchemaChange,
  { schema }: Runtime,
  actual: readonly TableSchema[] = [],
): Difference {
  const [, verb, subject] = /^(\w+) (.*)$/s.exec(schema.summarizeChange(change))!;
  const where = replacesInvalidIndex(change, actual)
    ? 'is INVALID in the database, where its build failed'
    : verb === 'drop'
      ? 'is in the database, but not in the models'
      : 'is in the models, but not in the database';
  const column =
    change.kind === 'changeColumn' ? change.from : 'column' in change ? change.column : undefined;
  return {
    change: change.kind,
    table: schema.tableLabel(change.table),
    column: column?.name,
    message: verb === 'change' || verb === 'rename' ? `the models ${verb} ${subject}` : `${subject} ${where}`,
  };
}
