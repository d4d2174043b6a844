import { STANDARD_SYNTAX, type Syntax } from '../../dialect/syntax';
import { type SqlToken, tokenize } from '../../dialect/tokens';

export type { SqlToken };

const WITHOUT_BRACKETS: Syntax = {
  ...STANDARD_SYNTAX,
  identifierQuotes: [...STANDARD_SYNTAX.identifierQuotes, ['`', '`']],
  commentsSpanReturns: true,
};
const WITH_BRACKETS: Syntax = {
  ...WITHOUT_BRACKETS,
  identifierQuotes: [...WITHOUT_BRACKETS.identifierQuotes, ['[', ']']],
};

/** Splits SQL that a catalogue holds, leaving out space and comments. `brackets` makes `[x]` a name. */
export function sqlTokens(sql: string, brackets = true): SqlToken[] {
  return tokenize(sql, brackets ? WITH_BRACKETS : WITHOUT_BRACKETS);
}

/** Whether a token is this keyword, given in upper case, or this symbol. */
export function tokenIs(token: SqlToken | undefined, text: string): boolean {
  return (token?.kind === 'word' || token?.kind === 'symbol') && token.value.toUpperCase() === text;
}

/** The position of the parenthesis that closes the one at `open`, or -1. */
export function closingParenthesis(tokens: readonly SqlToken[], open: number): number {
  let depth = 0;
  for (let index = open; index < tokens.length; index++) {
    if (tokenIs(tokens[index], '(')) depth++;
    else if (tokenIs(tokens[index], ')') && --depth === 0) return index;
  }
  return -1;
}

/** The text that a run of tokens came from. */
export function tokensText(sql: string, tokens: readonly SqlToken[]): string {
  return tokens.length > 0 ? sql.slice(tokens[0].start, tokens.at(-1)!.end) : '';
}

/** Runs of tokens. A new one begins at each token outside parentheses that passes the test, so the first may be empty. */
export function splitBefore(
  tokens: readonly SqlToken[],
  begins: (token: SqlToken, at: number, runSoFar: readonly SqlToken[]) => boolean,
): SqlToken[][] {
  const runs: SqlToken[][] = [[]];
  let depth = 0;
  tokens.forEach((token, at) => {
    if (depth === 0 && begins(token, at, runs.at(-1)!)) runs.push([]);
    runs.at(-1)!.push(token);
    if (tokenIs(token, '(')) depth++;
    else if (tokenIs(token, ')')) depth--;
  });
  return runs;
}

/** The items of a list. Commas inside parentheses stay where they are. */
export function splitAtCommas(tokens: readonly SqlToken[]): SqlToken[][] {
  return splitBefore(tokens, (token) => tokenIs(token, ',')).map((run, at) =>
    at === 0 ? run : run.slice(1),
  );
}

/** The tokens inside any parentheses that wrap all of them. */
export function withoutOuterParentheses(tokens: readonly SqlToken[]): readonly SqlToken[] {
  const wrapped = tokenIs(tokens[0], '(') && closingParenthesis(tokens, 0) === tokens.length - 1;
  return wrapped ? withoutOuterParentheses(tokens.slice(1, -1)) : tokens;
}

/** Whether an expression reads a column. A function of the same name does not count. */
export function mentionsColumn(sql: string | undefined, column: string): boolean {
  return sqlTokens(sql ?? '').some(
    ({ kind, value }, index, tokens) =>
      (kind === 'name'
        ? value === column
        : kind === 'word' && value.toLowerCase() === column.toLowerCase()) &&
      !tokenIs(tokens[index + 1], '('),
  );
}
