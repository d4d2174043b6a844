import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Language, LANGUAGES } from '../project/language';
import { Project, type ProjectFlags } from '../project/project';
import { Terminal } from '../terminal';

export interface CommonFlags extends ProjectFlags {
  json?: boolean;
  debug?: boolean;
  models?: string;
  /** Seconds. */
  lockTimeout?: number;
  language?: Language['syntax'];
}

/** What a command works with. */
export interface Context<Flags = object> {
  readonly project: Project;
  readonly terminal: Terminal;
  readonly flags: Flags & CommonFlags;
  readonly args: readonly string[];
}

/** A command's work. It may give the exit status. */
export type Action<Flags> = (context: Context<Flags>) => Promise<number | void>;

const PROJECT_OPTIONS: readonly (readonly [flags: string, description: string])[] = [
  ['--url <url>', 'the database, in place of the config file'],
  ['--env <name>', "the config's environment (default: NODE_ENV, or development)"],
  ['--config <file>', 'the config file (default: config/config.js or .json)'],
  ['--options-path <file>', 'the file of default flags (default: .sequelizerc)'],
  ['--migrations-path <dir>', 'the folder of migrations (default: migrations)'],
  ['--seeders-path <dir>', 'the folder of seeders (default: seeders)'],
  ['--models-path <dir>', 'the folder of models (default: models)'],
  ['--dotenv <file>', 'the file of environment variables (default: .env)'],
  ['--no-dotenv', 'read no such file'],
  ['--json', 'print the result as JSON'],
  ['--debug', "print an error's stack"],
];

export function withProjectOptions(command: Command): Command {
  for (const [flags, description] of PROJECT_OPTIONS)
    command.addOption(new Option(flags, description).helpGroup('Options of every command:'));
  return command;
}

/** What the command line gives, before a command's name or after it. Defaults would hide those of `.sequelizerc`. */
function typedFlags(command: Command): object {
  const own = Object.entries(command.opts()).filter(([name]) => command.getOptionValueSource(name) === 'cli');
  return { ...(command.parent && typedFlags(command.parent)), ...Object.fromEntries(own) };
}

/** Gives a command the options that all have, and its work. */
export function perform<Flags>(command: Command, action: Action<Flags>): void {
  withProjectOptions(command).action(async () => {
    const flags = typedFlags(command) as Context<Flags>['flags'];
    const terminal = new Terminal(!!flags.json);
    const project = await Project.open(flags.models ? { ...flags, modelsPath: flags.models } : flags);
    try {
      process.exitCode = (await action({ project, terminal, flags, args: command.args })) ?? 0;
    } finally {
      await project.close();
    }
  });
}

/** For an option that may be given several times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(value: string): number {
  if (/^\d+$/.test(value)) return Number(value);
  throw new InvalidArgumentError('Give a whole number.');
}

export const languageOption = (): Option =>
  new Option('--language <name>', "TypeScript, ES module or CommonJS (default: the project's)").choices(
    LANGUAGES,
  );

export const modelsOption = (): Option =>
  new Option('--models <dir>', 'the folder of models, or one file (default: models)');

export const ignoreOption = (): Option =>
  new Option('--ignore <table>', 'leave a table out; may be repeated').argParser(repeated);
