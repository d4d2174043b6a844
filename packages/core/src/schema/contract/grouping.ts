import { closingParenthesis, type SqlToken, tokenIs } from './sql-tokens';

/** Operators, from those that bind the loosest. */
const LEVELS = [
  'OR',
  'AND',
  'NOT',
  '= == <> != < <= > >= IS LIKE BETWEEN IN',
  '& | << >>',
  '+ -',
  '* / %',
  '||',
].map((level) => level.split(' '));
/** `AND` and `OR` may be grouped in any way. */
const ASSOCIATIVE = 2;
const CASE_WORDS = ['CASE', 'WHEN', 'THEN', 'ELSE'];

/** How tightly a token binds, or 0 if it is no operator. */
function binding(token: SqlToken | undefined): number {
  return LEVELS.findIndex((level) => level.some((operator) => tokenIs(token, operator))) + 1;
}

/** Whether the parenthesis after this token holds arguments or a list. */
function opensList(before: SqlToken | undefined): boolean {
  if (tokenIs(before, 'IN')) return true;
  return before?.kind === 'word' && !binding(before) && !CASE_WORDS.some((word) => tokenIs(before, word));
}

function isIdle(tokens: readonly SqlToken[], open: number, close: number): boolean {
  if (opensList(tokens[open - 1])) return false;
  let loosest = Infinity;
  for (let at = open + 1; at < close; at++) {
    if (tokenIs(tokens[at], '(')) at = closingParenthesis(tokens, at);
    else loosest = Math.min(loosest, binding(tokens[at]) || Infinity);
  }
  const left = binding(tokens[open - 1]);
  return (
    loosest >= binding(tokens[close + 1]) && (loosest > left || (loosest === left && left <= ASSOCIATIVE))
  );
}

/** An expression without the parentheses that change nothing in how it is read. */
export function withoutIdleParentheses(all: readonly SqlToken[]): SqlToken[] {
  const tokens = [...all];
  for (let open = tokens.length - 1; open >= 0; open--) {
    const close = tokenIs(tokens[open], '(') ? closingParenthesis(tokens, open) : -1;
    if (close < 0 || !isIdle(tokens, open, close)) continue;
    tokens.splice(close, 1);
    tokens.splice(open, 1);
  }
  return tokens;
}
