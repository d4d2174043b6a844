import { count, EXIT } from '../errors';
import type { Status } from '../migrate/selection';
import { missingFile } from '../project/project';
import { shown } from '../project/text-file';
import type { Context } from './context';
import { openMigrator, requireFolder } from './run';

interface StatusFlags {
  exitCode?: boolean;
  failOnEdits?: boolean;
}

const lineOf = ({ name, state, edited }: Status): string =>
  `${state.padEnd(8)} ${name}${edited ? ' (edited since it was applied)' : ''}`;

function editNote(edits: number): string[] {
  if (edits === 0) return [];
  return [
    `${count(edits, 'applied file')} edited. An edit never reaches a database that has run the file, so put the change in a new migration.`,
    'If the edit is harmless, run `rowan migrate accept`.',
  ];
}

export async function showStatus(context: Context<StatusFlags>): Promise<number> {
  const { project, terminal, flags } = context;
  const missingDatabase = missingFile(await project.connect());
  const migrator = await openMigrator('migration', context, await project.connectToRead());
  requireFolder('migration', context);
  const migrations = await migrator.status();
  const waiting = migrations.filter(({ state }) => state === 'pending' || state === 'partial').length;
  const edits = migrations.filter(({ edited }) => edited).length;
  const lines = [...migrations.map(lineOf), `${count(waiting, 'migration')} to apply.`, ...editNote(edits)];
  if (missingDatabase)
    lines.push(
      `There is no database file ${shown(missingDatabase)}. Check its path, or run \`rowan migrate\` to create it.`,
    );
  terminal.result({ migrations, missingDatabase }, lines.join('\n'));
  return (flags.exitCode && waiting > 0) || (flags.failOnEdits && edits > 0) ? EXIT.differs : EXIT.done;
}

export async function acceptEdits(context: Context): Promise<void> {
  const migrator = await openMigrator('migration', context, await context.project.connectToExisting());
  requireFolder('migration', context);
  const accepted = await migrator.acceptEdits(context.args);
  context.terminal.result({ accepted }, `Accepted the edits of ${count(accepted.length, 'file')}.`);
}
