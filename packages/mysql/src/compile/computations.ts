import {
  type ComputationSpellings,
  type Fragment,
  scaleOf,
  spelledAsCall,
  spelledAsCast,
  spelledAsOperator,
  STANDARD_COMPUTATIONS,
  text,
} from '@rowan-orm/core/dialect';

/** A double such as 28.499999999999996 is a half to 15 digits. This lifts it over, and changes none of those. */
const LIFT = '1.0000000000000004e0';

const STARTS = {
  year: '%Y-01-01',
  month: '%Y-%m-01',
  week: '%Y-%m-%d',
  day: '%Y-%m-%d',
  hour: '%Y-%m-%d %H:00:00',
  minute: '%Y-%m-%d %H:%i:00',
  second: '%Y-%m-%d %H:%i:%s',
};

const VALUE_TYPES: Readonly<Record<string, string | undefined>> = {
  INTEGER: 'SIGNED',
  BOOLEAN: 'SIGNED',
  DATE: 'DATETIME(3)',
  DATEONLY: 'DATE',
};

/** MySQL 5.7 has no cast to a double. */
function double(value: Fragment): Fragment {
  return text`(${value} + 0e0)`;
}

function decimal(value: Fragment): Fragment {
  return text`CAST(${value} * ${LIFT} AS DECIMAL(65, 30))`;
}

/** A DATETIME is stored as the clock of the instance's time zone, so its parts need no conversion. */
export const COMPUTATIONS: ComputationSpellings = {
  ...STANDARD_COMPUTATIONS,
  value([value], { type }) {
    if (type?.key === 'DOUBLE PRECISION') return double(value);
    const exact = type?.key === 'DECIMAL' || type?.key === 'BIGINT';
    const name = exact ? `DECIMAL(65, ${scaleOf(type) ?? 0})` : type && VALUE_TYPES[type.key];
    return name ? text`CAST(${value} AS ${name})` : value;
  },
  toBigint: spelledAsCast('SIGNED'),
  toDouble: ([value]) => double(value),
  toDecimal: spelledAsCast('DECIMAL(65, 15)'),
  quotient: spelledAsOperator('DIV'),
  // The server rounds half of a double to the even neighbour.
  round: ([value, places], { type }) =>
    type?.key === 'DOUBLE PRECISION'
      ? double(text`ROUND(${decimal(value)}, ${places})`)
      : text`ROUND(${value}, ${places})`,
  // Unlike a cast, this leaves the text free to take the collation of a column beside it.
  toText([value], { from }) {
    const scale = scaleOf(from);
    return text`CONCAT(${scale ? text`CAST(${value} AS DECIMAL(65, ${String(scale)}))` : value})`;
  },
  concat: spelledAsCall('CONCAT'),
  part: ([date], { unit }) =>
    unit === 'week' ? text`(WEEKDAY(${date}) + 1)` : text`${unit!.toUpperCase()}(${date})`,
  startOf([date], { unit, type }) {
    const within = unit === 'week' ? text`${date} - INTERVAL WEEKDAY(${date}) DAY` : date;
    return text`CAST(DATE_FORMAT(${within}, '${STARTS[unit!]}') AS ${type?.key === 'DATE' ? 'DATETIME' : 'DATE'})`;
  },
  toDateOnly: spelledAsCall('DATE'),
  add: ([date, amount], { unit }) => text`DATE_ADD(${date}, INTERVAL ${amount} ${unit!.toUpperCase()})`,
  secondsSince: ([later, earlier]) => text`(TIMESTAMPDIFF(MICROSECOND, ${earlier}, ${later}) / 1e6)`,
};
