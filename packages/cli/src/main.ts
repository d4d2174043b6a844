import { once } from 'node:events';
import { inspect } from 'node:util';
import { CommanderError } from 'commander';
import { CommandError, EXIT, explain } from './errors';
import { MigrationError } from './migrate/runner';
import { createProgram } from './program';

function report(error: unknown, args: readonly string[]): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.done : EXIT.usage;
  const message = explain(error);
  process.stderr.write(`${args.includes('--debug') ? inspect(error) : `error: ${message}`}\n`);
  if (args.includes('--json')) {
    const migration = error instanceof MigrationError ? error.migration : undefined;
    process.stdout.write(`${JSON.stringify({ error: message, migration }, null, 2)}\n`);
  }
  return error instanceof CommandError ? error.status : EXIT.failed;
}

/** Fails for the ways in which an application's file can go wrong without anything to catch. */
function strayFailure(signal: AbortSignal): Promise<never> {
  const rejected = once(process, 'unhandledRejection', { signal }).then(([cause]) => {
    const message = `A promise that nothing waited for failed: ${explain(cause)}\nLook for a call without await.`;
    throw new CommandError(message, { cause });
  });
  const stalled = once(process, 'beforeExit', { signal }).then(() => {
    throw new CommandError(
      'The work stopped before it was finished: a promise never settled, or a callback was never called.',
    );
  });
  return Promise.race([rejected, stalled]);
}

/** Runs the command and gives its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  const watching = new AbortController();
  try {
    await Promise.race([createProgram().parseAsync(args, { from: 'user' }), strayFailure(watching.signal)]);
    return Number(process.exitCode ?? EXIT.done);
  } catch (error) {
    return report(error, args);
  } finally {
    watching.abort();
  }
}
