// Where SQL's strings, quoted names and comments end. Every scanner of SQL, in core or in a dialect, asks here.

import type { Syntax } from './syntax';

export interface SqlToken {
  /** A `name` is a quoted identifier. */
  readonly kind: 'word' | 'name' | 'string' | 'number' | 'symbol';
  /** Without the quotes of a name or a string. */
  readonly value: string;
  /** Where it is in the text. */
  readonly start: number;
  readonly end: number;
}

const WORD_CHARACTER = /[\w$\u0080-\uffff]/;
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const TO_LINE_END = /[^\n\r]*/y;
const TO_LINE_FEED = /[^\n]*/y;
const PLAIN_TOKEN =
  /(\s+)|(0[xX][\da-fA-F]+|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|([\w\u0080-\uffff][\w$\u0080-\uffff]*)|::|<>|!=|[^]/y;

export function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

export function followsWord(text: string, at: number): boolean {
  return at > 0 && WORD_CHARACTER.test(text[at - 1]);
}

function endOfQuoted(text: string, from: number, closing: string, backslashEscapes: boolean): number {
  for (let at = from; at < text.length; at++) {
    if (backslashEscapes && text[at] === '\\') at++;
    else if (text[at] === closing && text[++at] !== closing) return at;
  }
  return text.length;
}

function endOfBlockComment(text: string, from: number, nests: boolean): number {
  let depth = 1;
  for (let at = from; at < text.length; at++) {
    if (text.startsWith('*/', at)) {
      if (--depth === 0) return at + 2;
      at++;
    } else if (nests && text.startsWith('/*', at)) {
      depth++;
      at++;
    }
  }
  return text.length;
}

function startsLineComment(text: string, at: number, syntax: Syntax): boolean {
  if (text[at] === '#') return syntax.hashComments;
  return text.startsWith('--', at) && !(syntax.dashCommentsNeedSpace && /\S/.test(text.charAt(at + 2)));
}

/** Where the string, quoted name or comment that starts at `at` ends. If none starts there, `at` itself. */
export function skipInertText(text: string, at: number, syntax: Syntax): number {
  const character = text[at];
  if (syntax.stringQuotes.includes(character)) return endOfString(text, at, syntax);
  for (const [opening, closing] of syntax.identifierQuotes) {
    if (character === opening) return endOfQuoted(text, at + 1, closing, false);
  }
  if (character === '/' && text[at + 1] === '*')
    return endOfBlockComment(text, at + 2, syntax.nestedComments);
  if (startsLineComment(text, at, syntax)) return endOfLine(text, at, syntax);
  return character === '$' && syntax.dollarQuotes ? endOfDollarQuoted(text, at) : at;
}

/** An `E` before the quote turns backslash escapes on, where the database has such strings. */
function endOfString(text: string, at: number, syntax: Syntax): number {
  const prefixed = syntax.escapeStrings && /e/i.test(text.charAt(at - 1)) && !followsWord(text, at - 1);
  return endOfQuoted(text, at + 1, text[at], syntax.backslashEscapes || prefixed);
}

function endOfLine(text: string, at: number, syntax: Syntax): number {
  return at + matchAt(syntax.commentsSpanReturns ? TO_LINE_FEED : TO_LINE_END, text, at)!.length;
}

/** A dollar sign that opens no string, as in `$1` or inside a name, gives `at` back. */
function endOfDollarQuoted(text: string, at: number): number {
  const tag = followsWord(text, at) ? undefined : matchAt(DOLLAR_TAG, text, at);
  if (tag === undefined) return at;
  const closing = text.indexOf(tag, at + tag.length);
  return closing < 0 ? text.length : closing + tag.length;
}

/** Whether text ends inside a comment that would go on to the end of the line. */
export function endsInLineComment(text: string, syntax: Syntax): boolean {
  if (!text.includes('--') && !text.includes('#')) return false;
  for (let at = 0; at < text.length;) {
    const end = skipInertText(text, at, syntax);
    if (end === text.length) return startsLineComment(text, at, syntax);
    at = Math.max(end, at + 1);
  }
  return false;
}

/** Splits SQL into tokens, leaving out space and comments. A backslash in a string is kept as it was written. */
export function tokenize(sql: string, syntax: Syntax): SqlToken[] {
  const tokens: SqlToken[] = [];
  for (let start = 0, end; start < sql.length; start = end) {
    end = skipInertText(sql, start, syntax);
    if (end > start && '-/#'.includes(sql[start])) continue;
    const token = (end > start && quotedToken(sql, start, end, syntax)) || plainToken(sql, start);
    end = token.end;
    if (token.kind !== 'space') tokens.push(token);
  }
  return tokens;
}

/** A quote that is never closed makes no token. */
function quotedToken(sql: string, start: number, end: number, syntax: Syntax): SqlToken | undefined {
  const tag = matchAt(DOLLAR_TAG, sql, start);
  const ofName = syntax.identifierQuotes.find(([opening]) => opening === sql[start]);
  const closing = tag ?? ofName?.[1] ?? sql[start];
  if (end - start < 2 * closing.length || !sql.endsWith(closing, end)) return undefined;
  const value = sql
    .slice(start + closing.length, end - closing.length)
    .split(closing + closing)
    .join(closing);
  return { kind: ofName ? 'name' : 'string', value, start, end };
}

function plainToken(sql: string, start: number): SqlToken | { kind: 'space'; end: number } {
  PLAIN_TOKEN.lastIndex = start;
  const [value, space, number, word] = PLAIN_TOKEN.exec(sql)!;
  const end = start + value.length;
  if (space) return { kind: 'space', end };
  return { kind: number ? 'number' : word ? 'word' : 'symbol', value, start, end };
}

/** SQL with a space for each comment, and `''` for each string and quoted name. A pattern finds only keywords in it. */
export function withoutInertText(sql: string, syntax: Syntax): string {
  let kept = '';
  let copied = 0;
  for (let at = 0; at < sql.length; at++) {
    const end = skipInertText(sql, at, syntax);
    if (end === at) continue;
    kept += sql.slice(copied, at) + ('-/#'.includes(sql[at]) ? ' ' : "''");
    copied = end;
    at = end - 1;
  }
  return kept + sql.slice(copied);
}
