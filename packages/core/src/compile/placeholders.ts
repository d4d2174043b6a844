import type { Syntax } from '../dialect/syntax';
import { followsWord, matchAt, skipInertText } from '../dialect/tokens';

export { skipInertText, withoutInertText } from '../dialect/tokens';

/** `:name`, `?`, or `$name` and `$1`. */
export interface Placeholder {
  readonly kind: 'named' | 'positional' | 'bind';
  /** Empty for `?`. */
  readonly name: string;
  /** The placeholder as written. */
  readonly source: string;
}

const NAME = /[A-Za-z_]\w*/y;
const BIND_NAME = /[A-Za-z_]\w*|[1-9]\d*(?!\w)/y;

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
