import type { TableName } from '../../tree/statements';
import { closingParenthesis, type SqlToken, tokenIs, tokensText } from '../contract/sql-tokens';

/** Reads one statement, or one part of it, from left to right. */
export class TokenCursor {
  private at = 0;

  constructor(
    private readonly sql: string,
    private readonly tokens: readonly SqlToken[],
    private readonly bareName: (word: string) => string,
  ) {}

  get rest(): readonly SqlToken[] {
    return this.tokens.slice(this.at);
  }

  get restText(): string {
    return tokensText(this.sql, this.rest);
  }

  over(tokens: readonly SqlToken[]): TokenCursor {
    return new TokenCursor(this.sql, tokens, this.bareName);
  }

  /** Whether one of the phrases comes next. */
  sees(...phrases: string[]): boolean {
    return phrases.some((phrase) => this.isAt(phrase, this.at));
  }

  /** Steps over the first of the phrases that comes next, and gives it. */
  take(...phrases: string[]): string | undefined {
    const found = phrases.find((phrase) => this.isAt(phrase, this.at));
    if (found) this.at += found.split(' ').length;
    return found;
  }

  /** Whether a phrase comes anywhere further on. */
  has(phrase: string): boolean {
    return this.rest.some((_, offset) => this.isAt(phrase, this.at + offset));
  }

  /** Steps past a phrase, wherever it first comes, if it does. */
  skipPast(phrase: string): boolean {
    const offset = this.rest.findIndex((_, each) => this.isAt(phrase, this.at + each));
    if (offset >= 0) this.at += offset + phrase.split(' ').length;
    return offset >= 0;
  }

  /** Empty if no name comes next. */
  name(): string {
    const token = this.tokens[this.at];
    if (token?.kind !== 'name' && token?.kind !== 'word') return '';
    this.at++;
    return token.kind === 'word' ? this.bareName(token.value) : token.value;
  }

  table(): TableName {
    const parts = [this.name()];
    while (this.take('.')) parts.push(this.name());
    return parts.length > 1 ? { name: parts.at(-1)!, schema: parts.at(-2) } : { name: parts[0] };
  }

  /** What the next pair of parentheses holds. */
  parenthesized(): TokenCursor {
    if (!this.skipPast('(')) return this.over([]);
    const [start, close] = [this.at, closingParenthesis(this.tokens, this.at - 1)];
    this.at = close < 0 ? this.tokens.length : close + 1;
    return this.over(this.tokens.slice(start, this.at - 1));
  }

  private isAt(phrase: string, at: number): boolean {
    return phrase.split(' ').every((word, offset) => tokenIs(this.tokens[at + offset], word));
  }
}
