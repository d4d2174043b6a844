import { UnsupportedFeatureError } from '@rowan-orm/core';
import {
  type Computation,
  type ComputationSpellings,
  type DialectContext,
  type Fragment,
  scaleOf,
  spelledAsCast,
  spelledAsOperator,
  STANDARD_COMPUTATIONS,
  text,
} from '@rowan-orm/core/dialect';

const MOST_DIGITS = 38;

/** The digits before the point that a bound decimal has room for. More would cost a product its places. */
const WHOLE_DIGITS = 19;

const VALUE_TYPES: Readonly<Record<string, string | undefined>> = {
  INTEGER: 'BIGINT',
  BIGINT: 'BIGINT',
  'DOUBLE PRECISION': 'FLOAT',
  BOOLEAN: 'BIT',
  DATE: 'DATETIMEOFFSET',
  DATEONLY: 'DATE',
};

function decimalOf(scale: number): string {
  return `DECIMAL(${Math.min(WHOLE_DIGITS + scale, MOST_DIGITS)}, ${scale})`;
}

/** The server knows time zones only by the names that Windows gives them. */
function offsetOf({ settings: { timezone }, title }: DialectContext): string {
  if (/^[+-]\d\d:\d\d$/.test(timezone)) return `'${timezone}'`;
  throw new UnsupportedFeatureError(
    'A part of a DATE under a named time zone',
    title,
    'Give the option timezone as an offset, such as +02:00.',
  );
}

/** A DATETIMEOFFSET keeps the offset that it was written with, which need not be the instance's. */
function local(date: Fragment, { from }: Computation, context: DialectContext): Fragment {
  return from?.key === 'DATE' ? text`SWITCHOFFSET(${date}, ${offsetOf(context)})` : date;
}

/** From 1 for Monday, whatever `DATEFIRST` is. */
function weekday(date: Fragment): Fragment {
  return text`((DATEPART(weekday, ${date}) + @@DATEFIRST - 2) % 7 + 1)`;
}

/** `DATETRUNC` came only with SQL Server 2022. */
function clockAtStart(date: Fragment, unit: Computation['unit']): Fragment {
  const day = text`CAST(${date} AS DATE)`;
  if (unit === 'day') return day;
  if (unit === 'week') return text`DATEADD(day, 1 - ${weekday(date)}, ${day})`;
  if (unit === 'year' || unit === 'month')
    return text`DATEFROMPARTS(YEAR(${date}), ${unit === 'year' ? '1' : text`MONTH(${date})`}, 1)`;
  const midnight = text`CAST(${day} AS DATETIME2)`;
  return text`DATEADD(${unit!}, DATEDIFF(${unit!}, ${midnight}, CAST(${date} AS DATETIME2)), ${midnight})`;
}

export const COMPUTATIONS: ComputationSpellings = {
  ...STANDARD_COMPUTATIONS,
  value([value], { type }) {
    const name = type?.key === 'DECIMAL' ? decimalOf(scaleOf(type) ?? 0) : type && VALUE_TYPES[type.key];
    return name ? text`CAST(${value} AS ${name})` : value;
  },
  toDecimal: spelledAsCast(decimalOf(10)),
  // A DECIMAL without places would divide with a fraction.
  quotient: ([dividend, divisor]) => text`((${dividend} - ${dividend} % ${divisor}) / ${divisor})`,
  remainder: spelledAsOperator('%'),
  // `ROUND` keeps its argument's type, in which 9.99 has no room to become 10.00.
  round([value, places], { from, type }) {
    if (type?.key === 'DOUBLE PRECISION')
      return text`CAST(ROUND(CAST(${value} AS DECIMAL(38, 15)), ${places}) AS FLOAT)`;
    if (from?.key !== 'DECIMAL') return text`ROUND(${value}, ${places})`;
    return text`ROUND(CAST(${value} AS DECIMAL(38, ${String(scaleOf(from) ?? 10)})), ${places})`;
  },
  toText([value], { from }) {
    const scale = scaleOf(from);
    const shown = scale === undefined ? value : text`CAST(${value} AS DECIMAL(38, ${String(scale)}))`;
    return text`CAST(${shown} AS NVARCHAR(4000))`;
  },
  concat: spelledAsOperator('+'),
  trim: ([value]) => text`LTRIM(RTRIM(${value}))`,
  // `LEN` leaves out the spaces at the end.
  length: ([value]) => text`(LEN(CAST(${value} AS NVARCHAR(MAX)) + N'.') - 1)`,
  substring: ([value, from, length]) =>
    text`SUBSTRING(${value}, ${from}, ${length ?? text`DATALENGTH(${value})`})`,
  part([given], node, context) {
    const date = local(given, node, context);
    return node.unit === 'week' ? weekday(date) : text`DATEPART(${node.unit!}, ${date})`;
  },
  startOf([date], node, context) {
    const start = clockAtStart(local(date, node, context), node.unit);
    if (node.type?.key !== 'DATE') return start;
    return text`TODATETIMEOFFSET(CAST(${start} AS DATETIME2), ${offsetOf(context)})`;
  },
  toDateOnly: ([date], node, context) => text`CAST(${local(date, node, context)} AS DATE)`,
  add: ([date, amount], node, context) =>
    text`DATEADD(${node.unit!}, CAST(${amount} AS INT), ${node.unit === 'month' ? local(date, node, context) : date})`,
  secondsSince: ([later, earlier]) => text`(DATEDIFF_BIG(millisecond, ${earlier}, ${later}) / 1e3)`,
};
