import { existsSync } from 'node:fs';
import type { Sequelize } from '@rowan-orm/core';
import type { CollectedStatement } from '@rowan-orm/core/schema';
import { newScriptPath, scriptText } from '../code/script-file';
import { count, UsageError } from '../errors';
import { liveProgressLine } from '../live/running';
import { historyOptions, type Kind } from '../migrate/history';
import { Migrator, type Preview } from '../migrate/migrator';
import type { Progress } from '../migrate/runner';
import type { Direction } from '../migrate/scripts';
import type { DownOptions, UpOptions } from '../migrate/selection';
import { languageFor } from '../project/language';
import { shown, writeText } from '../project/text-file';
import { withBigInts } from '../terminal';
import type { Context } from './context';

// The commands that migrations and seeders share.

export interface RunFlags extends UpOptions, DownOptions {
  dryRun?: boolean;
  transaction?: boolean;
  resume?: boolean;
  restart?: boolean;
  /** sequelize-cli's ways to name files. */
  name?: string;
  seed?: string[];
}

const FOLDERS = { migration: 'migrations', seeder: 'seeders' } as const;

const SKELETONS = {
  migration: {
    up: ['Change the schema here, with calls such as queryInterface.addColumn(table, column, type).'],
    down: ['Undo what up does, last step first.'],
  },
  seeder: {
    up: ['Add rows here, with queryInterface.bulkInsert(table, rows).'],
    down: ['Remove them, with queryInterface.bulkDelete(table, where).'],
  },
};

function progressLine(progress: Progress): string {
  switch (progress.event) {
    case 'waiting':
      return 'Waiting for another runner to finish';
    case 'started':
      return `${progress.direction === 'up' ? 'Applying' : 'Undoing'} ${progress.name}`;
    case 'finished':
      return `  done in ${progress.milliseconds} ms`;
    case 'skipped':
      return `  already done: ${progress.step}`;
    case 'locked':
    case 'backfill':
      return liveProgressLine(progress);
    case 'autocommit':
      return `  rolled back, and starting again outside a transaction, because ${progress.reason}\n  To skip this first try, have the file export transaction = false.`;
  }
}

export async function openMigrator(
  kind: Kind,
  { project, flags }: Context,
  sequelize: Sequelize,
  onProgress?: (progress: Progress) => void,
): Promise<Migrator> {
  const config = await project.config();
  const history = historyOptions(kind, config);
  const checksums = kind === 'migration' && config.migrationChecksums !== false;
  const lockTimeout = flags.lockTimeout === undefined ? undefined : flags.lockTimeout * 1000;
  return new Migrator(
    sequelize,
    { path: project.folder(FOLDERS[kind]), kind, history, checksums, lockTimeout, onProgress },
    project.runtime,
  );
}

/** A mistyped path must not pass for a project that is up to date. */
export function requireFolder(kind: Kind, { project }: Context): void {
  const folder = project.folder(FOLDERS[kind]);
  if (existsSync(folder)) return;
  throw new UsageError(
    `There is no folder ${shown(folder)}. Give its path with --${FOLDERS[kind]}-path, or run \`rowan init\`.`,
  );
}

function statementText({ sql, parameters }: CollectedStatement): string {
  const values = parameters.length > 0 ? `\n-- with ${JSON.stringify(parameters, withBigInts)}` : '';
  return sql.trim().replace(/;?$/, ';') + values;
}

function previewText({ name, statements }: Preview): string {
  return [`-- ${name}`, ...statements.map(statementText)].join('\n');
}

export async function runScripts(
  kind: Kind,
  direction: Direction,
  context: Context<RunFlags>,
): Promise<void> {
  const { project, terminal, flags, args } = context;
  const sequelize = await (flags.dryRun ? project.connectToRead() : project.connect());
  requireFolder(kind, context);
  const options = {
    ...flags,
    names: [...args, ...(flags.seed ?? []), ...(flags.name ? [flags.name] : [])],
    partial: flags.restart ? ('restart' as const) : flags.resume ? ('resume' as const) : undefined,
  };
  let activity = 'connecting';
  const finished: string[] = [];
  const migrator = await openMigrator(kind, context, sequelize, (progress) => {
    const line = progressLine(progress);
    if (progress.event === 'started' || progress.event === 'waiting')
      activity = line[0].toLowerCase() + line.slice(1);
    if (progress.event === 'finished') finished.push(progress.name);
    terminal.note(line);
  });
  const nothing = `There is no ${kind} to ${direction === 'up' ? 'apply' : 'undo'}.`;

  if (flags.dryRun) {
    const previews = await (direction === 'up' ? migrator.previewUp(options) : migrator.previewDown(options));
    return terminal.result({ previews }, previews.map(previewText).join('\n\n') || `-- ${nothing}`);
  }
  const [key, verb] = direction === 'up' ? ['applied', 'Applied'] : ['undone', 'Undid'];
  try {
    await terminal.during(
      () => activity,
      () => migrator[direction](options),
    );
  } catch (error) {
    if (finished.length > 0) terminal.note(`${verb} ${count(finished.length, kind)} before the failure.`);
    throw error;
  }
  terminal.result(
    { [key]: finished },
    finished.length > 0 ? `${verb} ${count(finished.length, kind)}.` : nothing,
  );
}

export async function addTimestamps(context: Context): Promise<void> {
  const migrator = await openMigrator('migration', context, await context.project.connect());
  const added = await migrator.addTimestamps();
  context.terminal.result(
    { added },
    added ? 'Added timestamps to the history.' : 'The history has timestamps already.',
  );
}

export async function newScript(
  kind: Kind,
  { project, terminal, flags, args }: Context<{ name?: string }>,
): Promise<void> {
  const folder = project.folder(FOLDERS[kind]);
  const language = languageFor(folder, flags.language);
  const path = newScriptPath(folder, flags.name ?? args.join(' '), language);
  writeText(path, scriptText(SKELETONS[kind], language, project.runtime.packageName));
  terminal.result({ path }, `Wrote ${shown(path)}`);
}
