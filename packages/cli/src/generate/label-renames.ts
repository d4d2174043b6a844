import type { RenameHints, SchemaChange, TableName } from '@rowan-orm/core/schema';
import type { Terminal } from '../terminal';
import type { Comparison } from './comparison';
import { type Candidate, settleRenames } from './renames';

type LabelRename = NonNullable<RenameHints['labels']>[number];
type Label = (table: TableName) => string;

function candidateOf(rename: LabelRename, label: Label): Candidate<LabelRename> {
  const column = `${label(rename.table)}.${rename.column}`;
  return { from: `${column}.${rename.from}`, to: rename.to, target: `${column}.${rename.to}`, rename };
}

/** Each label that a column loses, paired with each that it gains. */
export function labelCandidates(changes: readonly SchemaChange[], label: Label): Candidate<LabelRename>[] {
  return changes.flatMap((change) => {
    if (change.kind !== 'changeColumn' || !change.from.enumValues || !change.to.enumValues) return [];
    const [had, wanted] = [change.from.enumValues, change.to.enumValues];
    const site = { table: change.table, column: change.from.name };
    return had
      .filter((from) => !wanted.includes(from))
      .flatMap((from) =>
        wanted.filter((to) => !had.includes(to)).map((to) => candidateOf({ ...site, from, to }, label)),
      );
  });
}

/** Where an ENUM is stored as text, only the flag knows the old label. The new one has to be the model's. */
function statedCandidates(
  { models, wanted }: Comparison,
  flags: readonly string[],
  label: Label,
): Candidate<LabelRename>[] {
  const enums = wanted.flatMap(({ name: table }) =>
    models
      .filter(({ tableName }) => tableName === table.name)
      .flatMap(({ rawAttributes }) => Object.values(rawAttributes))
      .map(({ field: column, values = [] }) => ({ table, column, values })),
  );
  return enums.flatMap(({ table, column, values }) => {
    const start = `${label(table)}.${column}.`;
    return flags.flatMap((flag) =>
      values
        .filter((to) => flag.startsWith(start) && flag.endsWith(`=${to}`))
        .map((to) => ({ table, column, from: flag.slice(start.length, -to.length - 1), to }))
        .filter(({ from }) => !values.includes(from))
        .map((rename) => candidateOf(rename, label)),
    );
  });
}

/** Of the columns that share a type, only the first is asked about. */
function firstOfEachType(changes: readonly SchemaChange[]): SchemaChange[] {
  const typeOf = (change: SchemaChange): unknown =>
    change.kind === 'changeColumn' && change.from.type.replace(/(\[\])+$/, '');
  return changes.filter(
    (change, at) => changes.findIndex((other) => typeOf(other) === typeOf(change)) === at,
  );
}

/** The labels that flags say were renamed, and then those that the user picks. `diff` gives the changes under some. */
export async function settleLabels(
  comparison: Comparison,
  changes: readonly SchemaChange[],
  diff: (labels: readonly LabelRename[]) => Promise<SchemaChange[]>,
  { flags, terminal, label }: { flags: readonly string[]; terminal: Terminal | undefined; label: Label },
): Promise<LabelRename[]> {
  const { enums, enumTypes } = comparison.engine.capabilities;
  const unseen = enums || enumTypes ? [] : statedCandidates(comparison, flags, label);
  const stated = await settleRenames('label', labelCandidates(changes, label), flags, undefined, unseen);
  if (!terminal) return stated;
  const left = stated.length > 0 ? await diff(stated) : changes;
  const open = labelCandidates(enumTypes ? firstOfEachType(left) : left, label);
  return [...stated, ...(await settleRenames('label', open, [], terminal, []))];
}
