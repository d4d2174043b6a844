import { ESCAPED, escape } from '../types/escape';

// The only two things that a connection does to a statement's text. Both step over strings, names and comments.

const COMMENT = String.raw`/\*(?!M?!)[^]*?\*/|(?:#|--(?=\s))[^\n]*`;
const PLAIN_STRING = "'[^']*(?:''[^']*)*'";
const INERT_WITH_ESCAPES = String.raw`'[^'\\]*(?:\\[^][^'\\]*)*'|"[^"\\]*(?:\\[^][^"\\]*)*"|${'`[^`]*`'}|${COMMENT}`;
const INERT_WITHOUT_ESCAPES = `'[^']*'|"[^"]*"|\`[^\`]*\`|${COMMENT}`;

const PLACEHOLDERS_WITH_ESCAPES = new RegExp(`\\?|${INERT_WITH_ESCAPES}`, 'g');
const PLACEHOLDERS_WITHOUT_ESCAPES = new RegExp(`\\?|${INERT_WITHOUT_ESCAPES}`, 'g');
const MARKED_STRINGS = new RegExp(
  `${ESCAPED.replaceAll('*', '\\*')}(${PLAIN_STRING})|${INERT_WITHOUT_ESCAPES}`,
  'g',
);

/** Two characters that would run together into another token. */
const RUNS_TOGETHER = /^(?:--|[\w'][\w']|\*\/)$/;

/** Writes parameters into the text, for a statement that is not worth the round trip of preparing it. */
export function withValues(sql: string, parameters: readonly unknown[], backslashEscapes: boolean): string {
  if (parameters.length === 0) return sql;
  let used = 0;
  const pattern = backslashEscapes ? PLACEHOLDERS_WITH_ESCAPES : PLACEHOLDERS_WITHOUT_ESCAPES;
  const written = sql.replace(pattern, (found, at: number) => {
    if (found !== '?') return found;
    const value = escape(parameters[used++]);
    const before = sql[at - 1];
    const crowded = before !== ' ' && before !== '(' && RUNS_TOGETHER.test(before + value[0]);
    return (crowded ? ' ' : '') + value + (/[\w']/.test(sql.charAt(at + 1)) ? ' ' : '');
  });
  if (used === parameters.length) return written;
  throw new Error(
    `The statement has ${used} placeholders for ${parameters.length} values. Give each ? of a literal a replacement, or quote it.`,
  );
}

/** The text for a session under `NO_BACKSLASH_ESCAPES`. Strings that the application wrote stay as they are. */
export function withPlainBackslashes(sql: string): string {
  if (!sql.includes(ESCAPED)) return sql;
  return sql.replace(MARKED_STRINGS, (found, marked?: string) =>
    marked ? ` ${marked.replaceAll('\\\\', '\\')}` : found,
  );
}
