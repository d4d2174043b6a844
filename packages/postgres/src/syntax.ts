import { STANDARD_SYNTAX, type Syntax } from '@rowan-orm/core/dialect';

export const syntax: Syntax = {
  ...STANDARD_SYNTAX,
  escapeStrings: true,
  dollarQuotes: true,
  nestedComments: true,
  questionOperators: true,
  aggregateFunctions: `any_value array_agg bit_and bit_or bit_xor bool_and bool_or corr covar_pop covar_samp
    every json_agg json_agg_strict json_arrayagg json_object_agg json_object_agg_strict
    json_object_agg_unique json_object_agg_unique_strict json_objectagg jsonb_agg jsonb_agg_strict
    jsonb_object_agg jsonb_object_agg_strict jsonb_object_agg_unique jsonb_object_agg_unique_strict
    range_agg range_intersect_agg regr_avgx regr_avgy regr_count regr_intercept regr_r2 regr_slope regr_sxx
    regr_sxy regr_syy st_extent stddev stddev_pop stddev_samp string_agg var_pop var_samp variance xmlagg`.split(
    /\s+/,
  ),
};
