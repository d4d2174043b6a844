import type { DatabaseChange, SchemaChange } from '@rowan-orm/core/schema';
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

export function describeDifference(change: SchemaChange, { schema }: Runtime): Difference {
  const [, verb, subject] = /^(\w+) (.*)$/s.exec(schema.summarizeChange(change))!;
  const where =
    verb === 'drop'
      ? 'is in the database, but not in the models'
      : 'is in the models, but not in the database';
  const column =
    change.kind === 'changeColumn' ? change.from : 'column' in change ? change.column : undefined;
  return {
    change: change.kind,
    table: schema.tableLabel(change.table),
    column: column?.name,
    message: verb === 'change' ? `the models change ${subject}` : `${subject} ${where}`,
  };
}
