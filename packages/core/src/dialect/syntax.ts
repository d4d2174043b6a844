/** How to read a database's SQL: where it is only text, and so holds no placeholders, names or calls. */
export interface Syntax {
  /** The opening and closing mark of each kind of quoted name. */
  readonly identifierQuotes: readonly (readonly [string, string])[];
  /** The marks that quote a string. */
  readonly stringQuotes: readonly string[];
  /** Whether a backslash escapes the next character in every string. */
  readonly backslashEscapes: boolean;
  /** Whether it does so in `E'…'`. */
  readonly escapeStrings: boolean;
  /** `$tag$ … $tag$`. */
  readonly dollarQuotes: boolean;
  readonly nestedComments: boolean;
  /** Whether `#` starts a comment. */
  readonly hashComments: boolean;
  /** Whether `--` starts a comment only before white space. */
  readonly dashCommentsNeedSpace: boolean;
  /** Whether `?|` and `?&` are operators. */
  readonly questionOperators: boolean;
  /** Whether a line's comment goes on past a carriage return, to the next line feed. */
  readonly commentsSpanReturns?: boolean;
  /**
   * The aggregate functions beyond `count`, `sum`, `avg`, `min` and `max`, in lower case. Without it, core assumes
   * those that many databases have.
   */
  readonly aggregateFunctions?: readonly string[];
}

/** Standard SQL. A dialect spreads this and states what differs. */
export const STANDARD_SYNTAX: Syntax = {
  identifierQuotes: [['"', '"']],
  stringQuotes: ["'"],
  backslashEscapes: false,
  escapeStrings: false,
  dollarQuotes: false,
  nestedComments: false,
  hashComments: false,
  dashCommentsNeedSpace: false,
  questionOperators: false,
};
