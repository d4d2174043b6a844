import { refusal, skipInertText, type Syntax } from '@rowan-orm/core/dialect';
import { plainBackslashSyntax, syntax } from '../syntax';
import { ESCAPED, escape } from '../types/escape';

// The only two things that a connection does to a statement's text. Both step over strings, names and comments.

/** A placeholder, or what may start a string, a name or a comment. The server runs what `/*!` holds. */
const MARK = /[?'"`#]|--|\/\*(?!M?!)/g;

/** Two characters that would run together into another token. */
const RUNS_TOGETHER = /^(?:--|[\w'][\w']|\*\/)$/;

/** Replaces the placeholders, strings, names and comments for which `replace` gives a text. */
function rewritten(
  sql: string,
  rules: Syntax,
  replace: (start: number, end: number) => string | undefined,
): string {
  let written = '';
  let copied = 0;
  MARK.lastIndex = 0;
  for (let match; (match = MARK.exec(sql));) {
    const start = match.index;
    const end = sql[start] === '?' ? start + 1 : Math.max(skipInertText(sql, start, rules), start + 1);
    const replacement = replace(start, end);
    MARK.lastIndex = end;
    if (replacement === undefined) continue;
    written += sql.slice(copied, start) + replacement;
    copied = end;
  }
  return written + sql.slice(copied);
}

/** Writes parameters into the text, for a statement that is not worth the round trip of preparing it. */
export function withValues(sql: string, parameters: readonly unknown[], backslashEscapes: boolean): string {
  if (parameters.length === 0) return sql;
  let used = 0;
  const written = rewritten(sql, backslashEscapes ? syntax : plainBackslashSyntax, (at) => {
    if (sql[at] !== '?') return undefined;
    const value = escape(parameters[used++]);
    const before = sql[at - 1];
    const crowded = before !== ' ' && before !== '(' && RUNS_TOGETHER.test(before + value[0]);
    return (crowded ? ' ' : '') + value + (/[\w']/.test(sql.charAt(at + 1)) ? ' ' : '');
  });
  if (used === parameters.length) return written;
  throw refusal(
    'ROWAN_MISSING_PARAMETER',
    new Error(
      `The statement has ${used} placeholders for ${parameters.length} values. Give each ? of a literal a replacement, or quote it.`,
    ),
  );
}

/** The text for a session under `NO_BACKSLASH_ESCAPES`. Strings that the application wrote stay as they are. */
export function withPlainBackslashes(sql: string): string {
  if (!sql.includes(ESCAPED)) return sql;
  let markedAt = -1;
  return rewritten(sql, plainBackslashSyntax, (start, end) => {
    if (start === markedAt) return sql.slice(start, end).replaceAll('\\\\', '\\');
    if (!sql.startsWith(`${ESCAPED}'`, start)) return undefined;
    markedAt = end;
    return ' ';
  });
}
