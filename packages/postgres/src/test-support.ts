// What makes the release of a savepoint act as a commit, inside a test's transaction.

import { type DriverRequest, tokenize } from '@rowan-orm/core/dialect';
import { syntax } from './syntax';
import { escapeString } from './types/escape';

type Token = ReturnType<typeof tokenize>[number];

/** Runs the checks that were put off, and then gives each constraint the timing that it was declared with. */
export const CHECK_DEFERRED = `DO $$
DECLARE deferred text;
BEGIN
  SET CONSTRAINTS ALL IMMEDIATE;
  SELECT string_agg(DISTINCT format('%s.%I', connamespace::regnamespace, conname), ', ') INTO deferred
    FROM pg_catalog.pg_constraint
    WHERE condeferred AND has_schema_privilege(connamespace, 'USAGE') AND NOT pg_is_other_temp_schema(connamespace);
  IF deferred IS NOT NULL THEN EXECUTE 'SET CONSTRAINTS ' || deferred || ' DEFERRED'; END IF;
END $$`;

/** The settings that `SET LOCAL` has words of its own for. */
const SPELLED: Readonly<Record<string, string>> = {
  time: 'timezone',
  schema: 'search_path',
  session: 'session_authorization',
};

function isWord(token: Token | undefined, word: string): boolean {
  return token?.kind === 'word' && token.value.toLowerCase() === word;
}

function nameAfterSetLocal(tokens: readonly Token[], at: number): string | undefined {
  let name = tokens[at]?.value.toLowerCase();
  for (; tokens[at + 1]?.value === '.'; at += 2) name += `.${tokens[at + 2]?.value}`;
  return Object.hasOwn(SPELLED, name) ? SPELLED[name] : name;
}

/** The tokens of each argument of the call whose first argument starts at `at`. */
function argumentsAt(tokens: readonly Token[], at: number): Token[][] {
  const all: Token[][] = [[]];
  for (let depth = 0; at < tokens.length; at++) {
    const symbol = tokens[at].kind === 'symbol' ? tokens[at].value : '';
    depth += Number(symbol === '(') - Number(symbol === ')');
    if (depth < 0) break;
    if (symbol === ',' && depth === 0) all.push([]);
    else all.at(-1)!.push(tokens[at]);
  }
  return all;
}

function valueOf([first, second]: readonly Token[] = [], parameters: readonly unknown[]): unknown {
  if (first?.kind === 'symbol')
    return first.value === '$' ? parameters[Number(second?.value) - 1] : undefined;
  // The `E` of a string with escapes is a token of its own.
  if (isWord(first, 'e')) return second?.value;
  return first?.kind === 'string' ? first.value : isWord(first, 'true') || undefined;
}

function nameInSetConfig(tokens: readonly Token[], at: number, parameters: readonly unknown[]): unknown {
  const [name, , isLocal] = argumentsAt(tokens, at);
  return /^t/i.test(String(valueOf(isLocal, parameters))) ? valueOf(name, parameters) : undefined;
}

/** A query for the statement that restores what `SET LOCAL` or `set_config(…, true)` is about to change. */
export function undoLocalSettings({ sql, parameters }: DriverRequest): string | undefined {
  if (!/\bLOCAL\b|set_config/i.test(sql)) return undefined;
  const tokens = tokenize(sql, syntax);
  const names = tokens
    .map((token, at) => {
      if (isWord(token, 'set') && isWord(tokens[at + 1], 'local')) return nameAfterSetLocal(tokens, at + 2);
      return isWord(token, 'set_config') ? nameInSetConfig(tokens, at + 2, parameters) : undefined;
    })
    .filter((name) => typeof name === 'string')
    // A role that was taken last may lack the right to restore the settings before it.
    .reverse();
  if (names.length === 0) return undefined;
  return `SELECT string_agg(format('SELECT set_config(%L, %L, true)', name, current_setting(name, true)), '; ')
    FROM unnest(ARRAY[${names.map((name) => escapeString(name)).join(', ')}]) AS name`;
}
