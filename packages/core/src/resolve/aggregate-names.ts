import type { Syntax } from '../dialect/syntax';

const STANDARD = new Set(['count', 'sum', 'avg', 'min', 'max']);

/** For a dialect that does not list its own. */
const WIDESPREAD =
  `count_big total every bool_and bool_or bit_and bit_or group_concat array_agg string_agg json_agg
  jsonb_agg json_object_agg jsonb_object_agg json_arrayagg json_objectagg json_group_array json_group_object
  std stdev stdevp stddev stddev_pop stddev_samp var varp variance var_pop var_samp percentile_cont
  percentile_disc`.split(/\s+/);

/** Whether the database has an aggregate of this name, which is in lower case, for so many arguments. */
export function isAggregateName(name: string, argumentCount: number, syntax: Syntax): boolean {
  // With more arguments, such as in `max(a, b)`, it is another function of the same name.
  if (STANDARD.has(name)) return argumentCount === 1;
  return (syntax.aggregateFunctions ?? WIDESPREAD).includes(name);
}
