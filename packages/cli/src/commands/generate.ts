import type { Sequelize } from '@rowan-orm/core';
import type { RenameHints, SchemaChange } from '@rowan-orm/core/schema';
import { newScriptPath, scriptText } from '../code/script-file';
import { bullets, CommandError, count, EXIT, UsageError } from '../errors';
import { compare, type Comparison } from '../generate/comparison';
import { forInstance } from '../generate/corrected-calls';
import { describeDifference } from '../generate/differences';
import { labelCandidates, settleLabels } from '../generate/label-renames';
import { migrationStatements } from '../generate/migration';
import { objectChanges, objectDifferences, withObjectStatements } from '../generate/objects';
import {
  columnCandidates,
  columnsWhoseNameStays,
  flagValue,
  settleRenames,
  tableCandidates,
  tablesWhoseNameStays,
} from '../generate/renames';
import { checkModelsFitShadow, withShadow } from '../generate/shadow';
import { type UnindexedKey, unindexedKeys } from '../generate/unindexed-keys';
import { type PlanFlags, planMigration } from '../live/plan';
import { closingNotes, hazardLines, hazardsOf, objectNotes } from '../live/summary';
import { languageFor } from '../project/language';
import { shown, writeText } from '../project/text-file';
import type { Context } from './context';
import { openMigrator } from './run';

interface GenerateFlags extends PlanFlags {
  ignore?: string[];
  renameTable?: string[];
  renameColumn?: string[];
  renameLabel?: string[];
  shadow?: string;
  allowDataLoss?: boolean;
  dryRun?: boolean;
}

const MOST_HINTS = 12;

const inShell = (text: string): string =>
  /^[\w.=-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** Tables are settled first: a renamed table's columns can only be compared once it is known. */
async function changesWithRenames(
  comparison: Comparison,
  { project, terminal, flags }: Context<GenerateFlags>,
): Promise<SchemaChange[]> {
  const { engine, actual, wanted } = comparison;
  const { tableLabel } = project.runtime.schema;
  const asker = terminal.interactive ? terminal : undefined;
  let changes = await engine.diff(actual, wanted);
  const tables = await settleRenames(
    'table',
    tableCandidates(changes, tableLabel),
    flags.renameTable ?? [],
    asker,
    tablesWhoseNameStays(changes, actual, tableLabel),
  );
  if (tables.length > 0) changes = await engine.diff(actual, wanted, { renames: { tables } });
  const columns = await settleRenames(
    'column',
    columnCandidates(changes, tableLabel),
    flags.renameColumn ?? [],
    asker,
    columnsWhoseNameStays(changes, actual, tableLabel),
  );
  const diff = (labels?: RenameHints['labels']): Promise<SchemaChange[]> =>
    engine.diff(actual, wanted, { renames: { tables, columns, labels } });
  if (columns.length > 0) changes = await diff();
  const labels = await settleLabels(comparison, changes, diff, {
    flags: flags.renameLabel ?? [],
    terminal: asker,
    label: tableLabel,
  });
  return labels.length > 0 ? diff(labels) : changes;
}

async function requireConsent(
  changes: readonly SchemaChange[],
  losses: readonly string[],
  { project, terminal }: Context,
): Promise<void> {
  const warning = `This migration would destroy data:\n${bullets(losses)}`;
  if (terminal.interactive) {
    if (await terminal.confirm(`${warning}\nWrite it all the same?`)) return;
    throw new CommandError('Nothing was written.');
  }
  const { tableLabel } = project.runtime.schema;
  const hints = [
    ...tableCandidates(changes, tableLabel).map((each) => `  --rename-table ${inShell(flagValue(each))}`),
    ...columnCandidates(changes, tableLabel).map((each) => `  --rename-column ${inShell(flagValue(each))}`),
    ...labelCandidates(changes, tableLabel).map((each) => `  --rename-label ${inShell(flagValue(each))}`),
  ];
  const renames =
    hints.length > 0
      ? ['If something was renamed, say so with a flag such as:', ...hints.slice(0, MOST_HINTS)]
      : [];
  throw new UsageError(
    [warning, ...renames, 'Nothing was written. To accept the loss, add --allow-data-loss.'].join('\n'),
  );
}

export async function generate(context: Context<GenerateFlags>): Promise<void> {
  const { project, flags } = context;
  if (flags.shadow !== undefined)
    return withShadow(project, flags.shadow, (shadow) => writeMigration(shadow, context));
  const sequelize = await project.connectToRead();
  const status = await (await openMigrator('migration', context, sequelize)).status();
  const waiting = status
    .filter(({ state }) => state === 'pending' || state === 'partial')
    .map(({ name }) => name);
  if (waiting.length > 0)
    throw new UsageError(
      `A new migration would repeat the work of these, which are not applied:\n${bullets(waiting)}\nRun \`rowan migrate\` first.`,
    );
  return writeMigration(sequelize, context);
}

async function writeMigration(sequelize: Sequelize, context: Context<GenerateFlags>): Promise<void> {
  const { project, terminal, flags, args } = context;
  const { schema, packageName } = project.runtime;
  const comparison = await terminal.during(
    () => 'reading the schema',
    () => compare(project, sequelize, flags.ignore),
  );
  if (flags.shadow !== undefined) await checkModelsFitShadow(sequelize, comparison, project.runtime);
  const changes = await changesWithRenames(comparison, context);
  const around = await objectChanges(comparison, changes);
  const all = [...around.before, ...around.tables, ...around.after];
  if (all.length === 0)
    return terminal.result(
      { path: null, changes: [] },
      'The database agrees with the models. Nothing was written.',
    );
  const plan = await planMigration(sequelize, around, comparison.models, project.runtime, flags);
  const reviewed = [...plan.before, ...plan.up, ...plan.after];
  const steps = reviewed.map((each) => ({
    summary: schema.summarizeChange(each.change),
    dataLoss: schema.dataLossOf(each.change),
    ...hazardsOf(each),
  }));
  const folder = project.folder('migrations');
  const language = languageFor(folder, flags.language);
  const statements = forInstance(sequelize, migrationStatements(plan, comparison, project.runtime));
  const text = scriptText(
    withObjectStatements(statements, around, comparison, project.runtime, (change) =>
      objectNotes(plan, change),
    ),
    language,
    packageName,
    plan.transaction,
  );
  if (flags.dryRun) return terminal.result({ path: null, changes: steps, text }, text);

  const losses = steps.flatMap(({ dataLoss }) => dataLoss ?? []);
  if (losses.length > 0 && !flags.allowDataLoss) await requireConsent(changes, losses, context);
  const title =
    args.join(' ') || (all.length === 1 ? steps[0].summary.split(':')[0].slice(0, 50) : 'update schema');
  const path = newScriptPath(folder, title, language);
  writeText(path, text);
  const lines = steps.map(({ summary, dataLoss }, at) =>
    [summary + (dataLoss ? ' (DATA LOSS)' : ''), ...hazardLines(reviewed[at])].join('\n'),
  );
  terminal.result(
    { path, changes: steps },
    [`Wrote ${shown(path)}`, bullets(lines), ...closingNotes(plan, flags.online)].join('\n'),
  );
}

function indexNote(keys: readonly UnindexedKey[]): string {
  if (keys.length === 0) return '';
  const lines = keys.map(
    ({ table, columns, referencedTable }) =>
      `${table} (${columns.join(', ')}), which refers to ${referencedTable}`,
  );
  return [
    `\nNote: ${count(keys.length, 'foreign key')} without an index:`,
    bullets(lines),
    "To find a parent's rows, the database reads the whole table. Add the columns to the model's `indexes`.",
  ].join('\n');
}

export async function check({ project, terminal, flags }: Context<{ ignore?: string[] }>): Promise<number> {
  const sequelize = await project.connectToExisting();
  const comparison = await terminal.during(
    () => 'reading the schema',
    () => compare(project, sequelize, flags.ignore),
  );
  const { engine, actual, wanted, objects } = comparison;
  const changes = await engine.diff(actual, wanted);
  const differences = [
    ...changes.map((change) => describeDifference(change, project.runtime, actual)),
    ...objectDifferences(await objectChanges(comparison, changes), project.runtime),
  ];
  const others = objects.wanted.length > 0 ? `, ${count(objects.wanted.length, 'other object')}` : '';
  const agree = differences.length === 0;
  const text = agree
    ? `The database agrees with the models (${count(wanted.length, 'table')}${others}).`
    : `The database and the models have ${count(differences.length, 'difference')}:\n${bullets(differences.map(({ message }) => message))}`;
  const unindexedForeignKeys = await unindexedKeys(actual, sequelize.getQueryInterface(), project.runtime);
  terminal.result({ agree, differences, unindexedForeignKeys }, text + indexNote(unindexedForeignKeys));
  return agree ? EXIT.done : EXIT.differs;
}
