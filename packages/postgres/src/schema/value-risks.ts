import type { ValueRisk } from '@rowan-orm/core/dialect';
import { canonicalTypeName, typeParts } from './type-names';

// The server refuses a value that is out of range or malformed. These are the casts that it makes in silence.

interface Type {
  /** Of one element, for an array. */
  readonly sql: string;
  readonly name: string;
  /** What stands in its parentheses. */
  readonly sizes: readonly number[];
  readonly isArray: boolean;
}

/** How many decimal digits each holds. */
const INTEGERS: Readonly<Record<string, number | undefined>> = { SMALLINT: 5, INTEGER: 10, BIGINT: 19 };
const FLOATS: Readonly<Record<string, number | undefined>> = { REAL: 6, 'DOUBLE PRECISION': 15 };
const MICROSECONDS = 6;

const isText = ({ name }: Type): boolean => /^(CHARACTER|TEXT$|CITEXT$)/.test(name);
const isNumber = ({ name }: Type): boolean =>
  name in INTEGERS || name in FLOATS || /^(NUMERIC|MONEY)$/.test(name);
const isTemporal = ({ name }: Type): boolean => /^(DATE$|TIME(STAMP)? WITH|INTERVAL\b)/.test(name);
const hasDay = ({ name }: Type): boolean => /^(DATE$|TIMESTAMP)/.test(name);

function parse(type: string): Type {
  const { name, size, isArray } = typeParts(canonicalTypeName(type.toUpperCase().replace(/\s*,\s*/g, ',')));
  const sql = type.replace(/(\s*\[\d*\])+$|\s+ARRAY$/i, '');
  return { sql, name, sizes: size?.split(',').map(Number) ?? [], isArray };
}

function scaleOf({ name, sizes }: Type): number {
  return name in INTEGERS ? 0 : name === 'MONEY' ? 2 : name === 'NUMERIC' ? (sizes[1] ?? Infinity) : Infinity;
}

function keepsEveryDigit(from: Type, to: Type): boolean {
  if (!(to.name in FLOATS)) return scaleOf(to) >= scaleOf(from);
  const digits = FLOATS[from.name] ?? INTEGERS[from.name] ?? from.sizes[0] ?? Infinity;
  return digits <= FLOATS[to.name]!;
}

/** A float counts as the digits that it prints as, which its own cast to NUMERIC would shorten. */
function digitsOf(value: string, { name }: Type): string {
  return name in FLOATS ? `${value}::text::numeric` : `${value}::numeric`;
}

/** Whether a cast has to go through text to keep every digit. */
export function castsThroughText(from: string, to: string): boolean {
  return parse(from).name in FLOATS && parse(to).name === 'NUMERIC';
}

function numberRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  const converted = `${value}${castsThroughText(from.sql, to.sql) ? '::text' : ''}::${to.sql}`;
  const differs = `${digitsOf(converted, to)} <> ${digitsOf(value, from)}`;
  if (isText(from) && to.name !== 'MONEY')
    return { alteration: 'respelled', condition: `${differs} OR ${value} ~ '^ *[-+]?0[0-9]'` };
  if (!(isNumber(from) || from.name === 'JSONB') || keepsEveryDigit(from, to)) return undefined;
  const inexact = from.name in FLOATS && to.name !== 'NUMERIC' ? ` AND ${converted} <> ${value}` : '';
  return { alteration: 'rounded', condition: differs + inexact };
}

/** Spaces at the end are the one thing that is cut to fit, and a padded type cannot tell them from its own. */
function textRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  if (from.name === 'BYTEA') return { alteration: 'reinterpreted', condition: `${value} IS NOT NULL` };
  const [limit = Infinity] = to.sizes;
  if (!isText(from)) return undefined;
  const tooLong = `length(${value}) > ${limit}`;
  if (to.name === 'CHARACTER' && from.name !== to.name)
    return { alteration: 'cut', condition: `${tooLong} OR ${value} LIKE '% '` };
  return (from.sizes[0] ?? Infinity) > limit ? { alteration: 'cut', condition: tooLong } : undefined;
}

function keepsEveryMoment(from: Type, to: Type, fixedOffset: boolean): boolean {
  if (from.name === 'DATE') return true;
  if ((to.sizes[0] ?? MICROSECONDS) < (from.sizes[0] ?? MICROSECONDS)) return false;
  if (from.name === to.name || to.name === 'INTERVAL' || to.name === 'TIME WITH TIME ZONE') return true;
  // Where clocks change, some times of day do not exist and others come twice.
  return fixedOffset && [from, to].every(({ name }) => name.startsWith('TIMESTAMP'));
}

function temporalRisk(value: string, from: Type, to: Type, fixedOffset: boolean): ValueRisk | undefined {
  const converted = `${value}::${to.sql}`;
  if (isText(from)) {
    const fullest = hasDay(to) ? 'timestamptz' : to.name.startsWith('TIME') ? 'timetz' : 'interval';
    const dated = fullest === 'timetz' ? ` OR ${value} ~ '[0-9]{4}-[0-9]+-'` : '';
    return { alteration: 'cut', condition: `${converted}::${fullest} <> ${value}::${fullest}${dated}` };
  }
  if (!isTemporal(from)) return undefined;
  if (hasDay(from) && !hasDay(to)) return { alteration: 'cut', condition: `${value} IS NOT NULL` };
  if (keepsEveryMoment(from, to, fixedOffset)) return undefined;
  const movesZone = [from, to].every(({ name, sizes }) => name.startsWith('TIMESTAMP') && sizes.length === 0);
  const alteration = from.name === to.name ? 'rounded' : movesZone ? 'reinterpreted' : 'cut';
  return { alteration, condition: `${converted}::${from.sql} <> ${value}` };
}

function elementRisk(value: string, from: Type, to: Type, fixedOffset: boolean): ValueRisk | undefined {
  if (isNumber(to)) return numberRisk(value, from, to);
  if (isText(to)) return textRisk(value, from, to);
  if (isTemporal(to)) return temporalRisk(value, from, to, fixedOffset);
  if (to.name === 'BOOLEAN' && isNumber(from))
    return { alteration: 'reinterpreted', condition: `${value} NOT IN (0, 1)` };
  // The bits after the netmask are set to zero.
  if (to.name === 'CIDR' && from.name === 'INET')
    return { alteration: 'reinterpreted', condition: `${value}::cidr <> ${value}` };
  // A backslash begins an escape.
  if (to.name === 'BYTEA' && isText(from))
    return { alteration: 'reinterpreted', condition: `strpos(${value}, chr(92)) > 0` };
  return undefined;
}

/**
 * What the cast from one type to another could do to `value`. Absent if every value survives or is refused.
 * `fixedOffset` says that the session's time zone never changes its clocks.
 */
export function valueRisk(
  value: string,
  from: string,
  to: string,
  fixedOffset: boolean,
): ValueRisk | undefined {
  const [before, after] = [parse(from), parse(to)];
  if (before.isArray && !after.isArray) return undefined;
  if (!after.isArray) return elementRisk(value, before, after, fixedOffset);
  const risk = elementRisk('element', before, after, fixedOffset);
  const elements = before.isArray ? value : `${value}::text[]`;
  return (
    risk && {
      ...risk,
      condition: `EXISTS (SELECT FROM unnest(${elements}) AS each_of(element) WHERE ${risk.condition})`,
    }
  );
}
