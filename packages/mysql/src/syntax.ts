import { STANDARD_SYNTAX, type Syntax } from '@rowan-orm/core/dialect';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  identifierQuotes: [['`', '`']],
  stringQuotes: ["'", '"'],
  backslashEscapes: true,
  hashComments: true,
  dashCommentsNeedSpace: true,
};

/** Under the SQL mode `NO_BACKSLASH_ESCAPES`. */
export const plainBackslashSyntax: Syntax = { ...syntax, backslashEscapes: false };
