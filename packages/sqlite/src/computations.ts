import {
  type Computation,
  type ComputationSpellings,
  type DataType,
  type Fragment,
  isIntegerType,
  joined,
  placesOf,
  scaleOf,
  spelledAsCall,
  spelledAsCast,
  spelledAsOperator,
  STANDARD_COMPUTATIONS,
  text,
} from '@rowan-orm/core/dialect';

/** A double such as 2.675 lies just below what it shows. This lifts it over the half, and changes no digit of 15. */
const LIFT = '1.0000000000000004';

const PARTS = { year: '%Y', month: '%m', day: '%d', hour: '%H', minute: '%M', second: '%S' };

const CLOCKS: Readonly<Record<string, string | undefined>> = {
  hour: '%H:00:00.000',
  minute: '%H:%M:00.000',
  second: '%H:%M:%S.000',
};

const STARTS: Readonly<Record<string, string[] | undefined>> = {
  year: ["'start of year'"],
  month: ["'start of month'"],
  week: ["'start of day'", "'-6 days'", "'weekday 1'"],
  day: ["'start of day'"],
};

/** A date in the form in which its type is stored, since dates are compared as text. */
function stored({ type }: Computation, args: readonly Fragment[], clock = '%H:%M:%f'): Fragment {
  const format = type?.key === 'DATEONLY' ? '%Y-%m-%d' : `%Y-%m-%d ${clock} +00:00`;
  return text`strftime('${format}', ${joined(args)})`;
}

/**
 * A DECIMAL is computed as a double, so each step is rounded to its scale. The cast gives it the affinity by which
 * digits that are bound as text compare as a number.
 */
export function keptExact(value: Fragment, type: DataType | undefined): Fragment {
  if (type?.key !== 'DECIMAL' && type?.key !== 'BIGINT') return value;
  const scale = scaleOf(type);
  return text`CAST(${scale ? text`round(${value}, ${String(scale)})` : value} AS NUMERIC)`;
}

export const COMPUTATIONS: ComputationSpellings = {
  ...STANDARD_COMPUTATIONS,
  // Some drivers bind every number as a double.
  value([value], { type }) {
    if (type?.key === 'INTEGER') return text`CAST(${value} AS INTEGER)`;
    return type?.key === 'DOUBLE PRECISION' ? text`CAST(${value} AS REAL)` : value;
  },
  toBigint: ([value], { from }) => (isIntegerType(from) ? value : text`CAST(${value} AS INTEGER)`),
  toDouble: spelledAsCast('REAL'),
  toDecimal: ([value]) => value,
  quotient: ([dividend, divisor]) => text`(CAST(${dividend} AS INTEGER) / CAST(${divisor} AS INTEGER))`,
  remainder: spelledAsOperator('%'),
  round([value, places], node) {
    const whole = isIntegerType(node.from);
    if (placesOf(node) >= 0) return whole ? value : text`round(${value} * ${LIFT}, ${places})`;
    // `round` takes no negative places.
    const step = `1${'0'.repeat(-placesOf(node))}`;
    if (whole) return text`((${value} + ${value} % ${step}) / ${step} * ${step})`;
    return text`(round(${value} * ${LIFT} / ${step}) * ${step})`;
  },
  // Not every build has the mathematical functions.
  floor: ([value]) => text`(CAST(${value} AS INTEGER) - (${value} < CAST(${value} AS INTEGER)))`,
  ceil: ([value]) => text`(CAST(${value} AS INTEGER) + (${value} > CAST(${value} AS INTEGER)))`,
  toText([value], { from }) {
    const scale = scaleOf(from);
    if (!scale) return text`CAST(${value} AS TEXT)`;
    return text`CASE WHEN ${value} IS NOT NULL THEN printf('%.${String(scale)}f', ${value}) END`;
  },
  length: spelledAsCall('length'),
  substring: spelledAsCall('substr'),
  part: ([date], { unit }) =>
    unit === 'week'
      ? text`((strftime('%w', ${date}) + 6) % 7 + 1)`
      : text`CAST(strftime('${PARTS[unit!]}', ${date}) AS INTEGER)`,
  startOf: ([date], node) => stored(node, [date, ...(STARTS[node.unit!] ?? [])], CLOCKS[node.unit!]),
  toDateOnly: spelledAsCall('date'),
  add([date, amount], node) {
    const shift = text`${amount} || ' ${node.unit!}s'`;
    if (node.unit !== 'month') return stored(node, [date, shift]);
    // A day that the month lacks runs over into the next, and is taken back.
    const day = text`strftime('%d', ${date}, ${shift})`;
    const excess = text`CASE ${day} WHEN strftime('%d', ${date}) THEN 0 ELSE ${day} END`;
    return stored(node, [date, shift, text`'-' || ${excess} || ' days'`]);
  },
  secondsSince: ([later, earlier]) => text`round((julianday(${later}) - julianday(${earlier})) * 86400, 3)`,
};
