import type { Syntax } from '../dialect/syntax';

/** `:name`, `?`, or `$name` and `$1`. */
export interface Placeholder {
  readonly kind: 'named' | 'positional' | 'bind';
  /** Empty for `?`. */
  readonly name: string;
  /** The placeholder as written. */
  readonly source: string;
}

const WORD_CHARACTER = /[\w$\u0080-\uffff]/;
const NAME = /[A-Za-z_]\w*/y;
const BIND_NAME = /[A-Za-z_]\w*|[1-9]\d*(?!\w)/y;
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const LINE_END = /[\n\r]|$/g;

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

function followsWord(text: string, at: number): boolean {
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
  if (syntax.stringQuotes.includes(character)) {
    const prefixed = syntax.escapeStrings && /e/i.test(text.charAt(at - 1)) && !followsWord(text, at - 1);
    return endOfQuoted(text, at + 1, character, syntax.backslashEscapes || prefixed);
  }
  for (const [opening, closing] of syntax.identifierQuotes) {
    if (character === opening) return endOfQuoted(text, at + 1, closing, false);
  }
  if (character === '/' && text[at + 1] === '*')
    return endOfBlockComment(text, at + 2, syntax.nestedComments);
  if (startsLineComment(text, at, syntax)) {
    LINE_END.lastIndex = at;
    return LINE_END.exec(text)!.index;
  }
  if (character === '$' && syntax.dollarQuotes && !followsWord(text, at)) {
    const tag = matchAt(DOLLAR_TAG, text, at);
    if (tag === undefined) return at;
    const closing = text.indexOf(tag, at + tag.length);
    return closing < 0 ? text.length : closing + tag.length;
  }
  return at;
}

function placeholderAt(text: string, at: number, syntax: Syntax): Placeholder | undefined {
  const mark = text[at];
  if (mark === '?') {
    // `?||` is a placeholder before a concatenation; `@?` is an operator.
    const operator =
      syntax.questionOperators && (/^(&|\|(?!\|))/.test(text.slice(at + 1, at + 3)) || text[at - 1] === '@');
    return operator ? undefined : { kind: 'positional', name: '', source: mark };
  }
  if ((mark !== ':' && mark !== '$') || followsWord(text, at) || text[at - 1] === mark) return undefined;
  const name = matchAt(mark === ':' ? NAME : BIND_NAME, text, at + 1);
  return name === undefined
    ? undefined
    : { kind: mark === ':' ? 'named' : 'bind', name, source: mark + name };
}

/** Splits an application's SQL at its placeholders. Joining the texts and the sources gives the SQL back. */
export function splitPlaceholders(text: string, syntax: Syntax): (string | Placeholder)[] {
  if (!/[?:$]/.test(text)) return text === '' ? [] : [text];
  const parts: (string | Placeholder)[] = [];
  let start = 0;
  for (let at = 0; at < text.length;) {
    const end = skipInertText(text, at, syntax);
    const placeholder = end === at ? placeholderAt(text, at, syntax) : undefined;
    if (placeholder === undefined) {
      at = Math.max(end, at + 1);
      continue;
    }
    if (at > start) parts.push(text.slice(start, at));
    parts.push(placeholder);
    start = at += placeholder.source.length;
  }
  if (start < text.length) parts.push(text.slice(start));
  return parts;
}
