import type { ChangeColumn, ColumnSchema, ValueRisk } from '@rowan-orm/core/dialect';
import { escapeString } from '../types/escape';
import { StoredSql } from './stored-sql';
import { BINARY_SUFFIX, upperCaseType, withoutSynonyms } from './type-names';

// In strict mode the servers refuse a value that is out of range or malformed. These they convert in silence.

type Family = 'exact' | 'float' | 'text' | 'bytes' | 'labels' | 'temporal' | 'other';

interface Type {
  readonly name: string;
  readonly family: Family;
  /** The numbers in its parentheses, or the labels. */
  readonly sizes: readonly number[];
  readonly labels: readonly string[];
}

const FAMILIES: readonly (readonly [RegExp, Family])[] = [
  [/^((TINY|SMALL|MEDIUM|BIG)?INT|DECIMAL|BIT|YEAR)$/, 'exact'],
  [/^(FLOAT|DOUBLE)$/, 'float'],
  [/(CHAR|TEXT|JSON)$/, 'text'],
  [/(BINARY|BLOB)$/, 'bytes'],
  [/^(ENUM|SET)$/, 'labels'],
  [/^(DATE|TIME|DATETIME|TIMESTAMP)$/, 'temporal'],
];

/** How many decimal digits each holds. */
const DIGITS: Readonly<Record<string, number | undefined>> = {
  TINYINT: 3,
  YEAR: 4,
  SMALLINT: 5,
  FLOAT: 6,
  MEDIUMINT: 8,
  INT: 10,
  DOUBLE: 15,
  BIGINT: 20,
};
/** The most characters that a number or a time prints as. */
const LONGEST_PRINTED = 67;

const isNumber = ({ family }: Type): boolean => family === 'exact' || family === 'float';
const everyValue = (value: string, alteration: ValueRisk['alteration']): ValueRisk => ({
  alteration,
  condition: `${value} IS NOT NULL`,
});

function parse({ type }: ColumnSchema): Type {
  const { tokens } = new StoredSql(withoutSynonyms(upperCaseType(type.replace(BINARY_SUFFIX, ''))));
  const name = tokens[0].value.toUpperCase();
  return {
    name,
    family: FAMILIES.find(([pattern]) => pattern.test(name))?.[1] ?? 'other',
    sizes: tokens.filter(({ kind }) => kind === 'number').map(({ value }) => Number(value)),
    labels: tokens.filter(({ kind }) => kind === 'string').map(({ value }) => value.replace(/ +$/, '')),
  };
}

function scaleOf({ family, sizes }: Type): number {
  return sizes[1] ?? (family === 'exact' ? 0 : Infinity);
}

/** Whether a number has more decimals than `scale`. A float is only as exact as its last bit. */
function losesDecimals(number: string, from: Type, scale: number): string {
  if (from.family !== 'float') return `ROUND(${number}, ${scale}) <> ${number}`;
  const error = `ABS(CAST(${number} AS DECIMAL(65, ${scale})) - ${number})`;
  return from.name === 'FLOAT' ? `${error} > ABS(${number}) / POW(2, 24)` : `${error} > 0`;
}

/** A FLOAT gives back six digits, or any number of 24 bits. Older servers have no cast to it. */
function losesDigits(number: string, from: Type, to: Type): string {
  const double = `(${number} + 0e0)`;
  const inexact = `CAST(${double} AS DECIMAL(65, ${Math.min(scaleOf(from), 30)})) <> ${number}`;
  if (to.name === 'DOUBLE') return inexact;
  const size = `NULLIF(ABS(${double}), 0)`;
  const bits = `${double} / POW(2, FLOOR(LOG2(${size})) - 23)`;
  const long = `(ROUND(${double}, 5 - FLOOR(LOG10(${size}))) <> ${double} AND ${bits} <> FLOOR(${bits}))`;
  return from.family === 'float' ? long : `${inexact} OR ${long}`;
}

function numberRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  if (from.family === 'labels')
    return { alteration: 'positioned', condition: `CAST(${value} + 0 AS CHAR) <> CAST(${value} AS CHAR)` };
  const isWritten = from.family === 'text' || from.family === 'bytes';
  if (!isNumber(from) && (!isWritten || to.name === 'BIT')) return everyValue(value, 'reinterpreted');
  // A year of two digits is given a century.
  if (to.name === 'YEAR' && from.name !== 'YEAR')
    return {
      alteration: 'reinterpreted',
      condition: `${value} BETWEEN 1 AND 99 OR ${value} <> ROUND(${value})`,
    };

  const number = isWritten ? `CAST(${value} AS DECIMAL(65, 30))` : value;
  const digits = isWritten ? Infinity : (DIGITS[from.name] ?? from.sizes[0]);
  const losses = [
    scaleOf(to) < scaleOf(from) && losesDecimals(number, from, scaleOf(to)),
    to.family === 'float' && digits > DIGITS[to.name]! && losesDigits(number, from, to),
    isWritten && `CAST(${value} AS CHAR) REGEXP '^ *[-+]?0[0-9]'`,
  ].filter(Boolean);
  if (losses.length === 0) return undefined;
  return { alteration: isWritten ? 'respelled' : 'rounded', condition: losses.join(' OR ') };
}

/** Text that is no label is taken for a position, if it is a number, and a number always may be. */
function labelRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  if (from.family === 'labels' && from.labels.every((label) => to.labels.includes(label))) return undefined;
  const text = `CAST(CONVERT(${value} USING utf8mb4) AS BINARY)`;
  const labels = to.labels.map((label) => escapeString(label)).join(', ');
  if (to.name === 'SET')
    return {
      alteration: 'positioned',
      condition: `CAST(${value} AS CHAR) REGEXP '^[0-9]+$' AND ${text} NOT IN (${labels})`,
    };
  if (isNumber(from))
    return {
      alteration: 'positioned',
      condition: `${value} IS NOT NULL AND NOT ${text} <=> ELT(${value}, ${labels})`,
    };
  return { alteration: 'unlabelled', condition: `${text} NOT IN (${labels})` };
}

function longestText({ name, family, sizes, labels }: Type): number {
  if (family === 'labels') return labels.join().length;
  if (/(CHAR|BINARY)$/.test(name)) return sizes[0];
  return family === 'exact' || family === 'float' || family === 'temporal' ? LONGEST_PRINTED : Infinity;
}

/** Spaces at the end and the digits of a float are cut to fit. */
function textRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  if (from.name === 'BIT' || from.name === 'GEOMETRY') return everyValue(value, 'reinterpreted');
  if (to.name === 'BINARY') return { alteration: 'padded', condition: `LENGTH(${value}) < ${to.sizes[0]}` };
  const isCutInSilence = from.family === 'text' || from.family === 'float';
  const losses = [
    // A FLOAT prints as six digits, and may hold more.
    from.name === 'FLOAT' && `ABS(CAST(${value} AS CHAR) - ${value}) > ABS(${value}) / POW(2, 24)`,
    isCutInSilence && longestText(from) > longestText(to) && `CHAR_LENGTH(${value}) > ${longestText(to)}`,
    to.name === 'CHAR' && from.family === 'text' && from.name !== 'CHAR' && `${value} LIKE '% '`,
  ].filter(Boolean);
  return losses.length > 0 ? { alteration: 'cut', condition: losses.join(' OR ') } : undefined;
}

function temporalRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  const isTemporal = from.family === 'temporal';
  if (isNumber(from) || (isTemporal && (from.name === 'TIME') !== (to.name === 'TIME')))
    return everyValue(value, 'reinterpreted');
  const [places = 0] = to.sizes;
  if (from.name === 'DATE' || (isTemporal && to.name !== 'DATE' && places >= (from.sizes[0] ?? 0)))
    return undefined;
  if (to.name === 'DATE')
    return { alteration: 'cut', condition: `CAST(${value} AS DATE) <> CAST(${value} AS DATETIME(6))` };
  // MariaDB compares a cast to fewer places by the value that it was given, so the fraction is looked at itself.
  const fraction = `MICROSECOND(CAST(${value} AS ${to.name === 'TIME' ? 'TIME' : 'DATETIME'}(6)))`;
  const dated = to.name === 'TIME' && !isTemporal ? ` OR ${value} REGEXP '[0-9]{4}-[0-9]+-'` : '';
  return { alteration: 'cut', condition: `${fraction} % ${10 ** (6 - places)} <> 0${dated}` };
}

function typeRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  if (JSON.stringify(from) === JSON.stringify(to)) return undefined;
  if (isNumber(to)) return numberRisk(value, from, to);
  if (to.family === 'labels') return labelRisk(value, from, to);
  if (to.family === 'temporal') return temporalRisk(value, from, to);
  return to.family === 'other' ? undefined : textRisk(value, from, to);
}

/** What a change could do to the values of `value`, its column. Empty if every value survives or is refused. */
export function valueRisks(value: string, { from, to }: ChangeColumn): ValueRisk[] {
  if (to.generated) return [];
  const after = parse(to);
  // Where a counter or a TIMESTAMP may not be NULL, that stands for the next number or the present time.
  const fills = from.nullable && (to.autoIncrement || (!to.nullable && after.name === 'TIMESTAMP'));
  const risk = typeRisk(value, parse(from), after);
  return [
    ...(fills ? [{ alteration: 'filled', condition: `${value} IS NULL` } as const] : []),
    ...(risk ? [risk] : []),
  ];
}
