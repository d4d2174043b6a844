import { STANDARD_SYNTAX, type Syntax } from '@rowan-orm/core/dialect';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  escapeStrings: true,
  dollarQuotes: true,
  nestedComments: true,
  questionOperators: true,
};
