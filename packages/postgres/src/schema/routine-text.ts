import {
  splitAtCommas,
  splitBefore,
  type SqlToken,
  tokenIs,
  tokenize,
  tokensText,
} from '@rowan-orm/core/dialect';
import { syntax } from '../syntax';

// The parts of a routine's heading, which the server prints in other words than it was given.

export interface Parameter {
  readonly mode: string;
  readonly name: string;
  readonly type: string;
  readonly default?: string;
}

const MODES = ['IN', 'OUT', 'INOUT', 'VARIADIC'];
/** The types whose names have several words. */
const LONG_TYPE =
  /^(double precision|(national )?char(acter)? varying|national char|bit varying|time(stamp)? with|interval )/i;

const isName = (token: SqlToken | undefined): boolean => token?.kind === 'word' || token?.kind === 'name';

export function parametersOf(list = ''): Parameter[] {
  const tokens = tokenize(list, syntax);
  // A default may be an array, whose commas are not between parameters.
  const bracketed = tokens.map((token) =>
    tokenIs(token, '[') || tokenIs(token, ']') ? { ...token, value: token.value === '[' ? '(' : ')' } : token,
  );
  return (tokens.length > 0 ? splitAtCommas(bracketed) : []).map((all) => {
    const [head, ...rest] = splitBefore(all, (token) => tokenIs(token, 'DEFAULT') || tokenIs(token, '='));
    const at = head.slice(0, 2).findIndex((token) => MODES.some((mode) => tokenIs(token, mode)));
    const mode = at < 0 ? 'IN' : head.splice(at, 1)[0].value.toUpperCase();
    const isNamed =
      isName(head[1]) &&
      !tokenIs(head[1], 'ARRAY') &&
      !LONG_TYPE.test(tokensText(list, head).replace(/\s+/g, ' '));
    const name = isNamed ? head.shift()! : undefined;
    return {
      mode,
      name: name?.kind === 'word' ? name.value.toLowerCase() : (name?.value ?? ''),
      type: tokensText(list, head),
      default: tokensText(list, rest.flat().slice(1)) || undefined,
    };
  });
}

const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/\breturns null on null input\b/, 'strict'],
  [/\bexternal security\b/, 'security'],
  [
    /\b(volatile|called on null input|security invoker|parallel unsafe|not leakproof|cost 100|rows 1000)(?![\w.])/g,
    '',
  ],
  [/ = /g, ' to '],
  [/'/g, ''],
];
const STARTS =
  /(?=\b(?:immutable|stable|strict|leakproof|window|security|parallel|cost|rows|support|set|transform)\b)/;

/** One spelling of characteristics that are already plain: in one order, and without what goes without saying. */
export function sortedCharacteristics(plain: string): string {
  return SYNONYMS.reduce((text, [pattern, standard]) => text.replace(pattern, standard), plain.toLowerCase())
    .split(STARTS)
    .map((clause) => clause.replace(/[\s"]+/g, ''))
    .sort()
    .join('');
}

/** What only `pg_get_functiondef` has. Its heading is one indented line for each part, and the code follows. */
export function partsOfDefinition(definition: string): { characteristics?: string; body?: string } {
  const [, heading, code] = /\n LANGUAGE .*\n((?: .*\n)*)([^]*)$/.exec(definition)!;
  return {
    characteristics: heading.replace(/\n /g, ' ').trim() || undefined,
    ...(!code.startsWith('AS ') && { body: code.trim() }),
  };
}

/** Whether a body is written in the standard's form, which the server parses, and not as a string. */
export function isStandardBody({
  language = 'sql',
  body = '',
}: {
  language?: string;
  body?: string;
}): boolean {
  return language.toLowerCase() === 'sql' && /^\s*(BEGIN\s+ATOMIC|RETURN)\b/i.test(body);
}
