import { isDeepStrictEqual } from 'node:util';
import type { SchemaSession, TableSchema } from '../contract';
import { tableLabel } from '../contract/names';
import { decideCorrection, isCorrected } from '../contract/uncorrected';
import type { Workspace } from '../workspace';

/** What a method says of a table: `exact`, or what `uncorrected` makes of it, which is Sequelize's answer. */
export async function answerAbout<Shape>(
  { session }: Workspace,
  table: TableSchema,
  exact: Shape,
  uncorrected?: (session: SchemaSession, table: TableSchema, exact: Shape) => Shape | Promise<Shape>,
): Promise<Shape> {
  if (!uncorrected || isCorrected(session, 'exactDescriptions')) return exact;
  const answer = await uncorrected(session, table, exact);
  if (!isDeepStrictEqual(answer, exact))
    decideCorrection(session, 'exactDescriptions', `${tableLabel(table.name)} would be described otherwise.`);
  return answer;
}
