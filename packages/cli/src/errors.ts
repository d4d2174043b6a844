export const EXIT = { done: 0, failed: 1, usage: 2, differs: 3 } as const;

/** A failure whose message says all that the user needs: the cause and the remedy. */
export class CommandError extends Error {
  override name = 'CommandError';
  readonly status: number = EXIT.failed;
}

/** A mistake in the command line or in the project's settings. Nothing has been changed. */
export class UsageError extends CommandError {
  override name = 'UsageError';
  override readonly status = EXIT.usage;
}

/** Errors of Rowan are recognised by name, since the application chooses which copy of it is loaded. */
const REMEDIES: Readonly<Record<string, string | undefined>> = {
  SequelizeAccessDeniedError: 'Check the user and the password.',
  SequelizeConnectionRefusedError: 'Check that the server is running, and its host and port.',
  SequelizeConnectionTimedOutError: 'Check the host and the port.',
  SequelizeHostNotFoundError: 'Check the name of the host.',
  SequelizeHostNotReachableError: 'Check the host and the network.',
  SequelizeConnectionError: 'Check the connection settings. `rowan db create` creates a missing database.',
};

interface Details {
  sql?: unknown;
  errors?: unknown;
  parent?: { message?: string };
}

/** An error as a user should read it: without a stack, and with what the database said. */
export function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { sql, errors, parent } = error as Details;
  const items = Array.isArray(errors) ? errors.map((each: Error) => each.message) : [];
  const lines = [...new Set([error.message.replace(/\nRequire stack:[^]*/, ''), parent?.message, ...items])];
  const text = lines.filter(Boolean).join('\n') || error.name;
  const remedy = REMEDIES[error.name];
  if (remedy) return `Cannot connect to the database: ${text}\n${remedy}`;
  return typeof sql === 'string' && sql ? `${text}\nIn the statement: ${shorten(sql, 500)}` : text;
}

export function shorten(text: string, length: number): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return line.length > length ? `${line.slice(0, length - 1)}…` : line;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

export function bullets(items: readonly string[]): string {
  return items.map((item) => `  - ${item}`).join('\n');
}
