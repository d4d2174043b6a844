import { Command, Option } from 'commander';
import {
  ignoreOption,
  languageOption,
  modelsOption,
  perform,
  repeated,
  wholeNumber,
  withProjectOptions,
} from './commands/context';
import { compareMigrations } from './commands/compare-migrations';
import { createDatabase, dropDatabase } from './commands/database';
import { diagram } from './commands/diagram';
import { check, generate } from './commands/generate';
import { init } from './commands/init';
import { lint } from './commands/lint';
import { pull } from './commands/pull';
import { addTimestamps, newScript, type RunFlags, runScripts } from './commands/run';
import { acceptEdits, showStatus } from './commands/status';
import { UsageError } from './errors';
import type { Kind } from './migrate/history';
import type { Direction } from './migrate/scripts';
import { CREATE_OPTIONS } from './project/scratch-database';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- the file is outside the compiler's root
const { version } = require('../package.json') as { version: string };

const EPILOGUE = `
Examples:
  rowan migrate generate add-isbn    write a migration from the models
  rowan migrate --dry-run            see its SQL
  rowan migrate                      apply it
  rowan pull --url postgres://me@127.0.0.1/shop --out models
  rowan diagram --out schema.svg

sequelize-cli's db:* commands work too, as do migration:generate and seed:generate.

Exit status: 0 done, 1 failed, 2 a mistake in the command or the settings, 3 differences found.`;

/** Gives a command the options of a run. `implied` gives the flags that its name stands for. */
function running(
  command: Command,
  kind: Kind,
  direction: Direction,
  implied?: (flags: RunFlags) => RunFlags,
): void {
  command
    .option('--dry-run', 'print the SQL and change nothing')
    .option('--no-transaction', 'run each file outside a transaction')
    .option('--lock-timeout <seconds>', 'give up waiting for another runner (default: never)', wholeNumber)
    .option('--resume', 'go on with a half-applied file, although the schema has changed since')
    .addOption(new Option('--restart', 'run a half-applied file from its first step').conflicts('resume'));
  perform<RunFlags>(command, (context) =>
    runScripts(kind, direction, { ...context, flags: { ...context.flags, ...implied?.(context.flags) } }),
  );
}

function migrating(command: Command): void {
  command
    .option('--to <name>', 'stop after this migration')
    .option('--from <name>', 'start after this migration')
    .option('--name <name>', 'apply only this migration');
  running(command, 'migration', 'up');
}

function undoing(command: Command, kind: Kind): void {
  command
    .argument('[names...]', `undo only these ${kind}s`)
    .option('--to <name>', `undo back to this ${kind}, and it too`)
    .option('--steps <count>', 'undo this many', wholeNumber)
    .option('--all', 'undo them all');
  running(command, kind, 'down');
}

function creating(command: Command, kind: Kind): void {
  perform<{ name?: string }>(command.addOption(languageOption()), (context) => newScript(kind, context));
}

function reporting(command: Command): void {
  command
    .option('--exit-code', 'exit with 3 if any is to be applied')
    .option('--fail-on-edits', 'exit with 3 if an applied file has been edited');
  perform(command, showStatus);
}

function creatingDatabase(command: Command): void {
  for (const option of CREATE_OPTIONS)
    command.option(`--${option} <name>`, `its ${option} setting, where the server has one`);
  perform(command, createDatabase);
}

/** A parent's flags reach its commands, as in `rowan migrate --dry-run undo`. One that means nothing there is refused. */
function refuseStrayFlags(parent: Command, command: Command): void {
  for (const option of parent.options) {
    const name = option.attributeName();
    if (
      parent.getOptionValueSource(name) === 'cli' &&
      !command.options.some((own) => own.attributeName() === name)
    )
      throw new UsageError(`rowan ${parent.name()} ${command.name()} takes no ${option.long}.`);
  }
}

function addMigrate(program: Command): void {
  const migrate = program
    .command('migrate')
    .description('apply the pending migrations')
    .hook('preSubcommand', refuseStrayFlags);
  migrating(migrate);
  undoing(migrate.command('undo').description('undo the last migration'), 'migration');
  reporting(migrate.command('status').description('list the migrations, and which are applied'));
  const linting = migrate
    .command('lint')
    .description(
      'find what the pending migrations would do to a database in use, and exit with 3 if it is harmful',
    )
    .option('--accept <hazard[:table]>', 'let this hazard pass in every file; may be repeated', repeated);
  perform(linting, lint);
  const accepting = migrate
    .command('accept')
    .description('take applied files that were edited as they are now')
    .argument('[names...]', 'accept only these');
  perform(accepting, acceptEdits);
  creating(migrate.command('new').description('write an empty migration').argument('<name...>'), 'migration');
  const generating = migrate
    .command('generate')
    .description('write a migration from the difference between the models and the database')
    .argument('[name...]')
    .addOption(modelsOption())
    .option('--rename-table <old=new>', 'a table that was renamed; may be repeated', repeated)
    .option(
      '--rename-column <table.old=new>',
      "a column that was renamed, under its table's new name; may be repeated",
      repeated,
    )
    .option('--shadow <url>', 'compare with a replay of the migrations, in a scratch database on this server')
    .option('--online', 'write steps that keep nobody waiting, for a database that is in use')
    .option(
      '--backfill <table.column=SQL>',
      'with --online, a value for the rows that have none; may be repeated',
      repeated,
    )
    .option(
      '--rename-label <table.column.old=new>',
      "an enum's label that was renamed; may be repeated",
      repeated,
    )
    .option('--allow-data-loss', 'accept steps that destroy data, without asking')
    .addOption(ignoreOption())
    .addOption(languageOption())
    .option('--dry-run', 'print the migration and write nothing');
  perform(generating, generate);
}

function addSeed(program: Command): void {
  const seed = program
    .command('seed')
    .description('run the seeders')
    .argument('[names...]', 'run only these')
    .hook('preSubcommand', refuseStrayFlags);
  running(seed.option('--to <name>', 'stop after this seeder'), 'seeder', 'up');
  undoing(seed.command('undo').description('undo the last seeder'), 'seeder');
  creating(seed.command('new').description('write an empty seeder').argument('<name...>'), 'seeder');
}

function addSchemaTools(program: Command): void {
  const pulling = program
    .command('pull')
    .description('write typed models, with their associations, from a database')
    .option('--out <dir>', 'where to write them (default: models)')
    .option('--camel-case', 'name attributes in camel case, whatever their columns are called')
    .option(
      '--schema <name>',
      'a schema to read beside the default one; may be repeated (default: all)',
      repeated,
    )
    .addOption(ignoreOption())
    .addOption(languageOption())
    .option('--force', 'replace files that exist');
  perform(pulling, pull);
  const checking = program
    .command('check')
    .description('compare the models with the database, and exit with 3 if they differ');
  perform(checking.addOption(modelsOption()).addOption(ignoreOption()), check);
  const drawing = program
    .command('diagram')
    .description('draw the models as a Mermaid entity diagram, or as an SVG file')
    .addOption(modelsOption())
    .option('--out <file>', 'a .svg, .mmd or .md file; may be repeated (default: print Mermaid)', repeated);
  perform(drawing, diagram);
}

function addCompareMigrations(program: Command): void {
  const comparing = program
    .command('compare-migrations')
    .description('replay the migrations on Sequelize and on Rowan, and exit with 3 if the schemas differ')
    .option('--sequelize <package>', 'the name or the folder of Sequelize itself (default: sequelize)')
    .option('--rowan <package>', "the name or the folder of Rowan's package (default: the drop-in)")
    .option('--to <name>', 'stop after this migration')
    .option('--sync', "start from the tables that the models' sync() makes")
    .option('--context <file>', "a module whose function makes umzug's context from the instance");
  perform(comparing, compareMigrations);
}

/** sequelize-cli takes `--to 0` for all. */
const undoAll = ({ to = '0' }: RunFlags): RunFlags => (to === '0' ? { to: undefined, all: true } : {});

function addSequelizeCliNames(program: Command): void {
  const alias = (name: string): Command =>
    program.command(name, { hidden: true }).description("sequelize-cli's command of this name");
  migrating(alias('db:migrate'));
  reporting(alias('db:migrate:status'));
  running(alias('db:migrate:undo').option('--name <name>', 'undo this migration'), 'migration', 'down');
  running(
    alias('db:migrate:undo:all').option('--to <name>', 'stop after undoing this one'),
    'migration',
    'down',
    undoAll,
  );
  perform(alias('db:migrate:schema:timestamps:add'), addTimestamps);
  running(alias('db:seed').requiredOption('--seed <names...>', 'the seeders to run'), 'seeder', 'up');
  running(alias('db:seed:all'), 'seeder', 'up');
  running(alias('db:seed:undo').option('--seed <names...>', 'the seeders to undo'), 'seeder', 'down');
  running(alias('db:seed:undo:all'), 'seeder', 'down', undoAll);
  creatingDatabase(alias('db:create'));
  perform(alias('db:drop'), (context) =>
    dropDatabase({ ...context, flags: { ...context.flags, yes: true } }),
  );
  for (const [prefix, kind] of [
    ['migration', 'migration'],
    ['seed', 'seeder'],
  ] as const)
    creating(
      alias(`${prefix}:generate`)
        .alias(`${prefix}:create`)
        .requiredOption('--name <name>', "the file's name"),
      kind,
    );
}

export function createProgram(): Command {
  const program = new Command('rowan')
    .description('Migrations, seeds and schema tools for Rowan')
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Add --help to see what the command takes.')
    .addHelpText('after', EPILOGUE);
  perform(
    program.command('init').description('create a config file and the folders').addOption(languageOption()),
    init,
  );
  addMigrate(program);
  addSeed(program);
  const db = program.command('db').description('create or drop the database');
  creatingDatabase(db.command('create').description('create the database'));
  perform(
    db.command('drop').description('drop the database').option('--yes', 'do not ask at a terminal'),
    dropDatabase,
  );
  addSchemaTools(program);
  addCompareMigrations(program);
  addSequelizeCliNames(program);
  return withProjectOptions(program);
}
