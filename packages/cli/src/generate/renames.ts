import type { RenameHints, SchemaChange, TableName, TableSchema } from '@rowan-orm/core/schema';
import { sameTable } from '../code/schema-code';
import { bullets, UsageError } from '../errors';
import type { Terminal } from '../terminal';

type Hint<Kind extends keyof RenameHints> = NonNullable<RenameHints[Kind]>[number];
type Label = (table: TableName) => string;

/** Something that goes and something that comes, which may be one thing under two names. */
export interface Candidate<Rename> {
  readonly from: string;
  readonly to: string;
  /** What `to` is unique as: a column's name is unique only within its table. */
  readonly target: string;
  readonly rename: Rename;
}

/** How a flag names it. Comparing whole texts lets a name hold dots and equals signs. */
export const flagValue = ({ from, to }: Candidate<unknown>): string => `${from}=${to}`;

function ofKind<Kind extends SchemaChange['kind']>(
  changes: readonly SchemaChange[],
  kind: Kind,
): Extract<SchemaChange, { kind: Kind }>[] {
  return changes.filter((change): change is Extract<SchemaChange, { kind: Kind }> => change.kind === kind);
}

export function tableCandidates(changes: readonly SchemaChange[], label: Label): Candidate<Hint<'tables'>>[] {
  return ofKind(changes, 'dropTable').flatMap(({ table: from }) =>
    ofKind(changes, 'createTable').map(({ table: to }) => ({
      from: label(from),
      to: label(to),
      target: label(to),
      rename: { from, to },
    })),
  );
}

export function columnCandidates(
  changes: readonly SchemaChange[],
  label: Label,
): Candidate<Hint<'columns'>>[] {
  return ofKind(changes, 'dropColumn').flatMap(({ table, column: { name: from } }) =>
    ofKind(changes, 'addColumn')
      .filter((added) => sameTable(added.table, table) && added.column.name !== from)
      .map(({ column: { name: to } }) => ({
        from: `${label(table)}.${from}`,
        to,
        target: `${label(table)}.${to}`,
        rename: { table, from, to },
      })),
  );
}

/** A table may be renamed while a new one takes its name. The models do not show that, so only a flag can say it. */
export function tablesWhoseNameStays(
  changes: readonly SchemaChange[],
  actual: readonly TableSchema[],
  label: Label,
): Candidate<Hint<'tables'>>[] {
  const going = actual.map(
    (definition) => ({ kind: 'dropTable', table: definition.name, definition }) as const,
  );
  return tableCandidates([...going, ...ofKind(changes, 'createTable')], label);
}

/** The same for columns. */
export function columnsWhoseNameStays(
  changes: readonly SchemaChange[],
  actual: readonly TableSchema[],
  label: Label,
): Candidate<Hint<'columns'>>[] {
  const renamed = ofKind(changes, 'renameTable');
  const going = actual.flatMap(({ name, columns }) => {
    const table = renamed.find((change) => sameTable(change.table, name))?.to ?? name;
    return columns.map((column) => ({ kind: 'dropColumn', table, column }) as const);
  });
  return columnCandidates([...going, ...ofKind(changes, 'addColumn')], label);
}

/** The renames that flags state and, for what they leave open, those that the user picks at a terminal. */
export async function settleRenames<Rename>(
  noun: 'table' | 'column' | 'label',
  candidates: readonly Candidate<Rename>[],
  stated: readonly string[],
  terminal: Terminal | undefined,
  onlyIfStated: readonly Candidate<Rename>[],
): Promise<Rename[]> {
  let open = candidates;
  let unusual = onlyIfStated;
  const renames: Rename[] = [];
  const accept = ({ from, target, rename }: Candidate<Rename>): void => {
    renames.push(rename);
    const isFree = (each: Candidate<Rename>): boolean => each.from !== from && each.target !== target;
    [open, unusual] = [open.filter(isFree), unusual.filter(isFree)];
  };
  for (const value of stated) {
    const found = [...open, ...unusual].find((each) => flagValue(each) === value);
    const possible =
      open.length > 0 ? `These are possible:\n${bullets(open.map(flagValue))}` : 'None is possible.';
    if (!found)
      throw new UsageError(
        `--rename-${noun} ${value} does not pair a ${noun} that goes with one that comes. ${possible}`,
      );
    accept(found);
  }
  for (const from of new Set(open.map((each) => each.from))) {
    const choices = open.filter((each) => each.from === from);
    if (!terminal || choices.length === 0) continue;
    const answers = [...choices.map(({ to }) => `It was renamed to ${to}`), 'It was removed, with its data'];
    const chosen = choices[await terminal.choose(`The ${noun} ${from} is no longer in the models.`, answers)];
    if (chosen) accept(chosen);
  }
  return renames;
}
