import type { DialectContext, ErrorDescription } from '@rowan-orm/core/dialect';

/** Errors after which SQLite was found to have rolled back the whole transaction. */
export const endedTransaction = new WeakSet<Error>();
/** Errors of a text whose earlier statements have already run. */
export const partlyRun = new WeakSet<Error>();

/** SQLite's result codes, each at its number. */
const CODES = `OK ERROR INTERNAL PERM ABORT BUSY LOCKED NOMEM READONLY INTERRUPT IOERR CORRUPT NOTFOUND FULL CANTOPEN
  PROTOCOL EMPTY SCHEMA TOOBIG CONSTRAINT MISMATCH MISUSE NOLFS AUTH FORMAT RANGE NOTADB`;

const codes = (): string[] => CODES.split(/\s+/).map((name) => `SQLITE_${name}`);

/** An error in the form that `sqlite3` gives, which programs match on. */
export function sqliteError(code: string, message: string): Error {
  return Object.assign(new Error(`${code}: ${message}`), { errno: codes().indexOf(code), code });
}

/** The same, from the number of a primary or an extended result code. */
export function errorFromNumber(number: number, message: string): Error {
  return sqliteError(codes()[number & 0xff] ?? 'SQLITE_ERROR', message);
}

/** `better-sqlite3` gives extended codes such as `SQLITE_BUSY_SNAPSHOT`. */
export function primaryCode(error: unknown): string | undefined {
  return /^SQLITE_[A-Z]+/.exec(String((error as { code?: unknown }).code))?.[0];
}

/** Reads `books.title, books.author` or `index 'name'`. */
function uniqueKeyIn(text: string): Pick<ErrorDescription, 'constraint' | 'columns'> {
  const index = /^index '(.*)'$/.exec(text);
  if (index) return { constraint: index[1] };
  return { columns: text.split(', ').map((name) => name.slice(name.lastIndexOf('.') + 1)) };
}

export function describeError(error: Error, { corrections }: DialectContext): ErrorDescription {
  const code = primaryCode(error);
  // Programs match on the form that `sqlite3` gives, which starts with the code.
  const message = code && !error.message.startsWith(code) ? `${code}: ${error.message}` : error.message;
  const common = { message, endsTransaction: endedTransaction.has(error) };
  if (code === 'SQLITE_BUSY' || code === 'SQLITE_LOCKED')
    return { ...common, kind: 'timeout', retryable: !partlyRun.has(error) };
  if (code !== 'SQLITE_CONSTRAINT') return { ...common, kind: 'other' };
  // For a check without a name, SQLite gives the expression.
  const check = /^\w+: CHECK constraint failed(?:: (.*))?/s.exec(message);
  if (check) return { ...common, kind: 'check', constraint: check[1] };
  const key = /UNIQUE constraint failed: (.*)/s.exec(message)?.[1];
  if (key !== undefined) return { ...common, kind: 'unique', ...uniqueKeyIn(key) };
  if (message.includes('FOREIGN KEY constraint failed')) return { ...common, kind: 'foreignKey' };
  return corrections.decide('preciseErrorClasses')
    ? { ...common, kind: 'other' }
    : { ...common, kind: 'unique', columns: [] };
}
