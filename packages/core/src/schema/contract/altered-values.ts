import { DatabaseError } from '../../errors';
import type { TableName } from '../../tree/statements';
import { tableLabel } from './names';
import type { SchemaSession } from './session';
import { decideCorrection } from './uncorrected';

const CORRECT_FIRST =
  'Update those rows to the values that you want first, or choose a type that holds them.';

/** Each way in which a database changes values without an error: what happens, and the remedy. */
const ALTERATIONS = {
  rounded: `would be rounded. ${CORRECT_FIRST}`,
  cut: `are too long for it, and would be truncated. ${CORRECT_FIRST}`,
  padded: `would be padded with zero bytes. ${CORRECT_FIRST}`,
  respelled: `would be rounded or lose their leading zeros. ${CORRECT_FIRST}`,
  unlabelled: 'are not among the new labels. Update those rows first, or add the labels.',
  positioned:
    'would be converted by the position of a label, not by its text. Change the column to STRING first.',
  reinterpreted:
    'would take on another meaning. Add a new column, fill it with the values that you want, and remove the old one.',
  filled: 'are NULL, and the database would make up values for them. Give those rows values first.',
};

/** What a change could do to a column's values. */
export interface ValueRisk {
  readonly alteration: keyof typeof ALTERATIONS;
  /** SQL that holds for a row whose value would not survive. */
  readonly condition: string;
}

/**
 * Rejects if a row has a value that the change would alter. `select` writes the query for one row that meets
 * a condition. The error is a `DatabaseError`, as when the database itself refuses a value, and has that `sql`.
 * A dry run checks nothing, since the steps before this one have not reached the rows.
 * With the correction `exactConversions` off, it calls `onAllowed` and lets the change go on.
 */
export async function refuseAlteredValues(
  session: SchemaSession,
  { table, column, type }: { table: TableName; column: string; type: string },
  { alteration, condition }: ValueRisk,
  select: (condition: string) => string,
  onAllowed?: () => void,
): Promise<void> {
  const sql = select(condition);
  if (session.dryRun || (await session.read(sql)).length === 0) return;
  const detail = `Some values of ${tableLabel(table)}.${column} are altered to fit ${type}.`;
  if (!decideCorrection(session, 'exactConversions', detail)) return onAllowed?.();
  const message = `Cannot change ${tableLabel(table)}.${column} to ${type}: some of its values ${ALTERATIONS[alteration]}`;
  throw new DatabaseError(Object.assign(new Error(message), { sql }));
}
