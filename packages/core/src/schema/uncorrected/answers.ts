import { isDeepStrictEqual } from '../../support/node';
import type { SchemaSession, TableSchema } from '../contract';
import { tableLabel } from '../contract/names';
import { decideCorrection, isCorrected } from '../contract/uncorrected';
import type { Workspace } from '../workspace';

const isCompound = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

/** The members in which two answers differ, so that a reader can tell whether the call uses one. */
function differingMembers(one: unknown, other: unknown, path: readonly string[] = []): string[] {
  if (isDeepStrictEqual(one, other)) return [];
  if (!isCompound(one) || !isCompound(other)) return [path.join('.') || 'its entries'];
  return Object.keys({ ...one, ...other }).flatMap((key) =>
    differingMembers(one[key], other[key], Array.isArray(one) ? path : [...path, key]),
  );
}

/** What a method says of a table: `exact`, or what `uncorrected` makes of it, which is Sequelize's answer. */
export async function answerAbout<Shape>(
  { session }: Workspace,
  table: TableSchema,
  exact: Shape,
  uncorrected?: (session: SchemaSession, table: TableSchema, exact: Shape) => Shape | Promise<Shape>,
): Promise<Shape> {
  if (!uncorrected || isCorrected(session, 'exactDescriptions')) return exact;
  const answer = await uncorrected(session, table, exact);
  const members = [...new Set(differingMembers(answer, exact))].join(', ');
  if (members)
    decideCorrection(
      session,
      'exactDescriptions',
      `The description of ${tableLabel(table.name)} would differ in ${members}.`,
    );
  return answer;
}
