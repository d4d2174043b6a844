import type { ErrorDescription } from '@rowan-orm/core/dialect';
import type { PgError } from './pg-error';

/** Splits at the commas that are outside brackets and quotes. */
function splitList(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"]*"|, |[^]/g)) {
    if (token === ', ' && depth === 0) items.push('');
    else items[items.length - 1] += token;
    if (token === '(' || token === '[') depth++;
    if (token === ')' || token === ']') depth--;
  }
  return items;
}

/** Reads `Key (a, b)=(1, 2) …`, in whatever language the rest is written. */
function keyIn(
  detail = '',
  firstOfTwo = false,
): Pick<ErrorDescription, 'columns' | 'values' | 'joinedValues'> {
  const [, names, text] =
    (firstOfTwo ? /\((.*?)\)=\((.*?)\) [^(]*\(\1\)=/s : /\((.*?)\)=\((.*)\)/s).exec(detail) ?? [];
  if (names === undefined) return {};
  const columns = splitList(names).map((name) => name.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"'));
  const plain = columns.length === 1 ? [text] : text.split(', ');
  if (plain.length === columns.length) return { columns, values: plain };
  return { columns, values: splitList(text), joinedValues: { text, separator: ', ' } };
}

/** Whether the server is closing the session, or `pg` has stopped waiting for an answer that may yet come. */
export function endsSession({ severity, code = '', message }: PgError): boolean {
  return (
    severity === 'FATAL' ||
    severity === 'PANIC' ||
    /^(57P0|0800)/.test(code) ||
    message === 'Query read timeout'
  );
}

export function describeError(error: PgError): ErrorDescription {
  const { code, constraint, table, detail, message } = error;
  switch (code) {
    case '23505':
      return { kind: 'unique', constraint, table, ...keyIn(detail) };
    // From version 18, a refusal by `RESTRICT` has this code of its own.
    case '23001':
    case '23503': {
      // A trigger can raise the first with no key involved.
      if (code === '23001' && constraint === undefined) break;
      const reltype = message.startsWith('update or delete') ? 'parent' : 'child';
      return {
        kind: 'foreignKey',
        constraint,
        reltype,
        table: /on table "(.+?)"/.exec(message)?.[1] ?? table,
        ...keyIn(detail),
      };
    }
    case '23514':
      // A row for which no partition exists has this code too.
      if (constraint === undefined) break;
      return { kind: 'check', constraint, table };
    case '23P01':
      return {
        kind: 'exclusion',
        message: 'Exclusion constraint error',
        constraint,
        table,
        ...keyIn(detail, true),
      };
    case '42704': {
      const [, name, relation] = /^constraint "(.+?)" of relation "(.+?)"/.exec(message) ?? [];
      if (name === undefined) break;
      return {
        kind: 'unknownConstraint',
        message: 'Unknown constraint error',
        constraint: name,
        table: relation,
      };
    }
    case '40001':
    case '40P01':
      return { kind: endsSession(error) ? 'connectionLost' : 'other', retryable: true };
    case '55P03':
      return { kind: 'other', lockHeld: true };
    case '25006':
      return { kind: 'readOnly' };
    case '28000':
    case '28P01':
      return { kind: 'accessDenied' };
  }
  if (message === 'timeout expired') return { kind: 'connectionTimedOut' };
  return { kind: endsSession(error) ? 'connectionLost' : 'other' };
}
