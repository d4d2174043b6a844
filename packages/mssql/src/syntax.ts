import { STANDARD_SYNTAX, type Syntax } from '@rowan-orm/core/dialect';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  aggregateFunctions: `approx_count_distinct checksum_agg count_big json_arrayagg json_objectagg stdev
      stdevp string_agg var varp`.split(/\s+/),
  identifierQuotes: [
    ['[', ']'],
    ['"', '"'],
  ],
  nestedComments: true,
};
