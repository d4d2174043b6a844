// SQL Server keeps a default or a check not as it was written, but as it was parsed.

import {
  closingParenthesis,
  type SqlToken,
  sqlTokens,
  tokenIs,
  tokensText,
  withoutOuterParentheses,
} from '@rowan-orm/core/dialect';

/** Without the parentheses that the catalogue puts around every definition. */
export function unwrapped(sql: string): string {
  return tokensText(sql, withoutOuterParentheses(sqlTokens(sql)));
}

/** Without parentheses, the `N` of strings, and casts of constants, none of which tells two definitions apart. */
export function bareTokens(sql: string): SqlToken[] {
  const tokens = sqlTokens(sql);
  const bare: SqlToken[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    const close = tokenIs(token, 'CAST') ? closingParenthesis(tokens, index + 1) : -1;
    const operand = close < 0 ? [] : bareTokens(sql.slice(tokens[index + 1].end, tokens[close].start));
    if (isConstant(operand[0]) && tokenIs(operand[1], 'AS')) {
      bare.push(operand[0]);
      index = close;
    } else if (!tokenIs(token, '(') && !tokenIs(token, ')') && !isPrefix(token, tokens[index + 1])) {
      bare.push(token);
    }
  }
  return bare;
}

function isConstant(token: SqlToken | undefined): boolean {
  return token?.kind === 'string' || token?.kind === 'number' || tokenIs(token, 'NULL');
}

function isPrefix(token: SqlToken, next: SqlToken | undefined): boolean {
  return tokenIs(token, 'N') && next?.kind === 'string' && next.start === token.end;
}

/**
 * The labels of a check that only lists the strings that one column may hold. SQL Server stores `IN (a, b)` as
 * `= b OR = a`, and says whether it chose the name. A check of that form with a given name is the application's own.
 */
export function enumLabels(definition: string, systemNamed: boolean): string[] | undefined {
  const tokens = bareTokens(definition);
  const shape = tokens
    .map(({ kind, value }) =>
      kind === 'string' ? 'S' : /^(?:IN|OR|=|,)$/i.test(value) && kind !== 'name' ? value.toUpperCase() : 'C',
    )
    .join(' ');
  const labels = tokens.filter(({ kind }) => kind === 'string').map(({ value }) => value);
  if (/^C IN S(?: , S)*$/.test(shape)) return labels;
  return systemNamed && /^C = S(?: OR C = S)*$/.test(shape) ? labels.reverse() : undefined;
}

/** The words of a condition, with `IN` and `BETWEEN` spelt out as SQL Server stores them. */
export function spelledOut(words: readonly string[]): string[] {
  const result: string[] = [];
  const rest = [...words];
  const nextValue = (): string[] => rest.splice(0, rest[0] === '-' ? 2 : 1);
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word !== 'in' && word !== 'between') {
      result.push(word);
      continue;
    }
    const negation = result.at(-1) === 'not' ? result.splice(-1) : [];
    const operand = result.splice(-1);
    const values = [nextValue()];
    while (word === 'in' ? rest[0] === ',' : values.length < 2) {
      rest.shift();
      values.push(nextValue());
    }
    const spelt =
      word === 'in'
        ? values
            .reverse()
            .flatMap((value, index) => [...(index > 0 ? ['or'] : []), ...operand, '=', ...value])
        : [...operand, '>', '=', ...values[0], 'and', ...operand, '<', '=', ...values[1]];
    result.push(...negation, ...spelt);
  }
  return result;
}
