import { STANDARD_SYNTAX, type Syntax } from '@rowan-orm/core/dialect';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  identifierQuotes: [
    ['"', '"'],
    ['`', '`'],
    ['[', ']'],
  ],
  commentsSpanReturns: true,
  aggregateFunctions: `total group_concat string_agg json_group_array json_group_object jsonb_group_array
    jsonb_group_object median percentile percentile_cont percentile_disc stdev variance`.split(/\s+/),
};
