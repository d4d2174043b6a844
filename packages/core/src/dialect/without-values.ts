import type { Syntax } from './syntax';
import { matchAt, skipInertText } from './tokens';

const PLACEHOLDER = /[$?@]\d+/y;
const LITERAL = /(?:\.?\d[\w.]*(?:(?<=e)[+-]\d+)?|(?:TRUE|FALSE)(?![\w$]))/iy;
const WORD = /[\w\u0080-\uffff][\w$\u0080-\uffff]*/y;

/** SQL with `?` for each string, number and boolean, and without comments, cut to at most `longest` characters. */
export function withoutValues(sql: string, syntax: Syntax, longest: number): string {
  let kept = '';
  for (let at = 0, end; at < sql.length && kept.length < longest; at = end) {
    end = skipInertText(sql, at, syntax);
    if (end > at) {
      kept += inertText(sql.slice(at, end), syntax);
      continue;
    }
    const literal = matchAt(LITERAL, sql, at);
    const text = literal ?? matchAt(PLACEHOLDER, sql, at) ?? matchAt(WORD, sql, at) ?? sql[at];
    kept += literal ? '?' : text;
    end = at + text.length;
  }
  return kept.slice(0, longest);
}

function inertText(text: string, { stringQuotes, identifierQuotes }: Syntax): string {
  const [first] = text;
  if ('-/#'.includes(first)) return ' ';
  return !stringQuotes.includes(first) && identifierQuotes.some(([opening]) => opening === first)
    ? text
    : '?';
}
