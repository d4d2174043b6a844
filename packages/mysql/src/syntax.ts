import { STANDARD_SYNTAX, type Syntax } from '@rowan-orm/core/dialect';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  identifierQuotes: [['`', '`']],
  stringQuotes: ["'", '"'],
  backslashEscapes: true,
  hashComments: true,
  dashCommentsNeedSpace: true,
  commentsSpanReturns: true,
  aggregateFunctions: `bit_and bit_or bit_xor group_concat json_arrayagg json_objectagg st_collect std stddev
    stddev_pop stddev_samp var_pop var_samp variance`.split(/\s+/),
};

/** Under the SQL mode `NO_BACKSLASH_ESCAPES`. */
export const plainBackslashSyntax: Syntax = { ...syntax, backslashEscapes: false };
