import {
  type Computation,
  type ComputationSpellings,
  type Fragment,
  spelledAsCall,
  spelledAsCast,
  STANDARD_COMPUTATIONS,
  text,
} from '@rowan-orm/core/dialect';

/** No size is given, since it would round or cut the value. Other types take theirs from the expression beside them. */
const VALUE_TYPES: Readonly<Record<string, string | undefined>> = {
  INTEGER: 'BIGINT',
  BIGINT: 'NUMERIC',
  DECIMAL: 'NUMERIC',
  'DOUBLE PRECISION': 'DOUBLE PRECISION',
  TEXT: 'TEXT',
  BOOLEAN: 'BOOLEAN',
  DATE: 'TIMESTAMPTZ',
  DATEONLY: 'DATE',
};

function isDay({ from }: Computation): boolean {
  return from?.key === 'DATEONLY';
}

/** The functions of dates give a timestamp for a day too. */
function ofSameType(date: Fragment, node: Computation): Fragment {
  return isDay(node) ? text`CAST(${date} AS DATE)` : date;
}

/** Dates are taken apart in the session's time zone, which the driver sets to the instance's. */
export const COMPUTATIONS: ComputationSpellings = {
  ...STANDARD_COMPUTATIONS,
  value([value], { type }) {
    const name = type && VALUE_TYPES[type.key];
    return name ? text`CAST(${value} AS ${name})` : value;
  },
  toDecimal: spelledAsCast('NUMERIC'),
  // A sum of BIGINTs is a NUMERIC, which `/` would divide with a fraction.
  quotient: spelledAsCall('DIV'),
  round([value, places], { type }) {
    const rounded = text`ROUND(CAST(${value} AS NUMERIC), ${places})`;
    return type?.key === 'DOUBLE PRECISION' ? text`CAST(${rounded} AS DOUBLE PRECISION)` : rounded;
  },
  toText: ([value], node) =>
    isDay(node) ? text`TO_CHAR(${value}, 'YYYY-MM-DD')` : text`CAST(${value} AS TEXT)`,
  // The function takes no BIGINT.
  substring([value, ...numbers], node, context) {
    const narrowed = numbers.map((number, at) =>
      node.args[at + 1].kind === 'integer' ? number : text`CAST(${number} AS INTEGER)`,
    );
    return STANDARD_COMPUTATIONS.substring!([value, ...narrowed], node, context);
  },
  part: ([date], { unit }) =>
    text`CAST(EXTRACT(${unit === 'week' ? 'ISODOW' : unit!.toUpperCase()} FROM ${date}) AS INTEGER)`,
  startOf: ([date], node) => ofSameType(text`DATE_TRUNC('${node.unit!}', ${date})`, node),
  toDateOnly: spelledAsCast('DATE'),
  add: ([date, amount], node) => ofSameType(text`(${date} + ${amount} * INTERVAL '1 ${node.unit!}')`, node),
  secondsSince: ([later, earlier], node) =>
    isDay(node)
      ? text`(CAST(${later} - ${earlier} AS DOUBLE PRECISION) * 86400)`
      : text`CAST(EXTRACT(EPOCH FROM ${later} - ${earlier}) AS DOUBLE PRECISION)`,
};
