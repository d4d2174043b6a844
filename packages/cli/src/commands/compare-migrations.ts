import type { Sequelize } from '@rowan-orm/core';
import { catalogReader, type Facts } from '../compare/catalogs';
import { type Installed, realSequelize, rowan } from '../compare/libraries';
import { Side } from '../compare/side';
import type { Target } from '../compare/stand-in';
import type { Step } from '../compare/worker';
import { CommandError, count, EXIT, UsageError } from '../errors';
import { type ScriptFile, scriptsIn, stemOf } from '../migrate/scripts';
import { withScratchDatabase } from '../project/scratch-database';
import { shown } from '../project/text-file';
import type { Context } from './context';

export interface CompareFlags {
  sequelize?: string;
  rowan?: string;
  to?: string;
  context?: string;
  sync?: boolean;
}

/** A part of the schema. `null` is for the side that lacks it. */
interface Difference {
  readonly name: string;
  readonly sequelize: string | null;
  readonly rowan: string | null;
  /** The migration since which the two have differed. */
  readonly since: string;
}

interface Comparison {
  /** How many migrations ran on both. */
  replayed: number;
  differences: Difference[];
  /** The first migration that did not, with the error of each side that has one. */
  failure?: { migration: string; sequelize?: string; rowan?: string };
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

function filesToReplay(folder: string, to: string | undefined): ScriptFile[] {
  const files = scriptsIn(folder);
  if (files.length === 0)
    throw new UsageError(
      `There are no migrations in ${shown(folder)}. Give their folder with --migrations-path.`,
    );
  const last =
    to === undefined ? files.length - 1 : files.findIndex(({ name }) => stemOf(name) === stemOf(to));
  if (last < 0)
    throw new UsageError(
      `There is no migration "${to}" in ${shown(folder)}. Give --to the name of a file there.`,
    );
  return files.slice(0, last + 1);
}

function targetOf(scratch: Sequelize): Target {
  const { storage, host, port, database, username, password } = scratch.config;
  const place = storage ? { storage } : { host, port, database, username, password };
  return { dialect: scratch.getDialect(), ...place } as Target;
}

function differencesOf(
  [theirs, ours]: readonly Facts[],
  earlier: readonly Difference[],
  since: string,
): Difference[] {
  return [...new Set([...theirs.keys(), ...ours.keys()])]
    .sort()
    .filter((name) => theirs.get(name) !== ours.get(name))
    .map((name) => ({
      name,
      sequelize: theirs.get(name) ?? null,
      rowan: ours.get(name) ?? null,
      since: earlier.find((each) => each.name === name)?.since ?? since,
    }));
}

/** Runs each migration on both sides before the next, so that a difference can be put down to one. */
async function replayInStep(
  { terminal }: Context,
  steps: readonly Step[],
  sides: readonly Side[],
  readBoth: () => Promise<Facts[]>,
): Promise<Comparison> {
  let differences: Difference[] = [];
  let replayed = 0;
  for (const step of steps) {
    const [theirs, ours] = await terminal.during(
      () => `replaying ${step.name}`,
      () => Promise.all(sides.map((side) => side.ask(step))),
    );
    if (theirs.error || ours.error)
      return {
        replayed,
        differences,
        failure: { migration: step.name, sequelize: theirs.error, rowan: ours.error },
      };
    differences = differencesOf(await readBoth(), differences, step.name);
    if (!step.isSync) replayed++;
  }
  return { replayed, differences };
}

/** Starts a process for each library. A signal ends them, so that the scratch databases are still removed. */
async function withSides<Result>(
  { project, flags, terminal }: Context<CompareFlags>,
  places: readonly (readonly [Installed, Sequelize])[],
  work: (sides: Side[]) => Promise<Result>,
): Promise<Result> {
  const { use_env_variable: variable } = await project.config();
  const variables = ['DATABASE_URL', ...(variable ? [variable] : [])];
  const ownDatabase = (await project.connect()).config.database;
  const sides = places.map(() => new Side((text) => flags.debug && terminal.note(text.trimEnd())));
  const stop = (): Promise<unknown> => Promise.all(sides.map((side) => side.stop()));
  let isInterrupted = false;
  const interrupt = (): void => {
    isInterrupted = true;
    void stop();
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const outcomes = await Promise.all(
      places.map(([library, scratch], at) =>
        sides[at].ask({ library, target: targetOf(scratch), flags, variables, ownDatabase }),
      ),
    );
    const failed = outcomes.findIndex(({ error }) => error);
    if (failed >= 0 && !isInterrupted)
      throw new CommandError(`Cannot start ${places[failed][0].name}: ${outcomes[failed].error}`);
    const result = await work(sides);
    if (isInterrupted) throw new CommandError('The comparison was interrupted.');
    return result;
  } finally {
    await stop();
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

function bothSides(sequelize: string, ours: string): string {
  const line = (label: string, text: string): string =>
    `  ${label.padEnd(11)}${text.replaceAll('\n', `\n${' '.repeat(13)}`)}`;
  return `${line('Sequelize:', sequelize)}\n${line('Rowan:', ours)}`;
}

function reportOf({ replayed, differences, failure }: Comparison): string {
  const parts = differences.map(
    (each) =>
      `${each.name}, since ${each.since}\n${bothSides(each.sequelize ?? 'has none', each.rowan ?? 'has none')}`,
  );
  const verdict =
    differences.length === 0
      ? 'the schemas are the same'
      : `the schemas have ${count(differences.length, 'difference')}`;
  parts.push(`After ${count(replayed, 'migration')} ${verdict}.`);
  if (failure) {
    const { migration, sequelize, rowan: ours } = failure;
    const where = sequelize && ours ? 'both' : `${ours ? 'Rowan' : 'Sequelize'} only`;
    parts.push(
      `${migration} fails on ${where}, so the comparison stops before it.\n${bothSides(sequelize ?? 'runs it', ours ?? 'runs it')}`,
    );
  }
  return parts.join('\n\n');
}

export async function compareMigrations(context: Context<CompareFlags>): Promise<number> {
  const { project, terminal, flags } = context;
  const libraries = [realSequelize(flags.sequelize), rowan(flags.rowan)];
  const files = filesToReplay(project.folder('migrations'), flags.to);
  const steps: Step[] = flags.sync
    ? [{ name: 'sync()', path: project.folder('models'), isSync: true }, ...files]
    : files;
  // This instance only says where the server is. It never connects.
  const own = await project.connect();
  const read = catalogReader(own.getDialect());
  const labels = libraries.map(({ name, version }) => `${name} ${version}`);
  terminal.note(
    `Replaying ${count(files.length, 'migration')} on ${labels.join(' and on ')}, in scratch databases.`,
  );

  const comparison = await withScratchDatabase(project, own, (theirs) =>
    withScratchDatabase(project, own, (ours) =>
      withSides(
        context,
        [
          [libraries[0], theirs],
          [libraries[1], ours],
        ],
        (sides) => replayInStep(context, steps, sides, () => Promise.all([read(theirs), read(ours)])),
      ),
    ),
  );
  terminal.result(comparison, reportOf(comparison));
  const { differences, failure } = comparison;
  if (failure?.sequelize && failure.rowan) {
    if (!flags.sync) terminal.note('If the application calls sync() before its migrations, give --sync.');
    return EXIT.failed;
  }
  return failure || differences.length > 0 ? EXIT.differs : EXIT.done;
}
