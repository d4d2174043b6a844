import { closingParenthesis, type SqlToken, tokenIs } from '@rowan-orm/core/dialect';

/** Takes tokens from the front of a list. */
export class TokenReader {
  private position = 0;

  constructor(private readonly tokens: readonly SqlToken[]) {}

  get done(): boolean {
    return this.position >= this.tokens.length;
  }

  peek(): SqlToken | undefined {
    return this.tokens[this.position];
  }

  /** Whether these keywords or symbols come next. */
  sees(phrase: string): boolean {
    return phrase.split(' ').every((word, offset) => tokenIs(this.tokens[this.position + offset], word));
  }

  /** Takes these keywords or symbols if they come next. */
  accept(phrase: string): boolean {
    if (!this.sees(phrase)) return false;
    this.position += phrase.split(' ').length;
    return true;
  }

  /** The value of the next token. */
  value(): string {
    return this.tokens[this.position++]?.value ?? '';
  }

  /** One token, or a pair of parentheses with all inside. */
  item(): SqlToken[] {
    const start = this.position;
    const closing = this.sees('(') ? closingParenthesis(this.tokens, start) : start;
    this.position = closing < 0 ? this.tokens.length : closing + 1;
    return this.tokens.slice(start, this.position);
  }

  /** What is inside the parentheses that come next. */
  inside(): SqlToken[] {
    return this.item().slice(1, -1);
  }

  /** Items with no space between them, such as `-1.5`, `b'01'` or `now(3)`. */
  term(): SqlToken[] {
    const term = this.item();
    while (!this.done && this.peek()!.start === term.at(-1)!.end) term.push(...this.item());
    return term;
  }

  rest(): SqlToken[] {
    const rest = this.tokens.slice(this.position);
    this.position = this.tokens.length;
    return rest;
  }
}
