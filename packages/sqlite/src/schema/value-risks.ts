import type { ValueRisk } from '@rowan-orm/core/dialect';

// SQLite enforces no size. A type alters a value only through its affinity, which turns text into numbers and back.

type Affinity = 'TEXT' | 'REAL' | 'NUMERIC' | 'NONE';

/** How many decimal digits a REAL always gives back. */
const REAL_DIGITS = 15;

/** By the rules of SQLite's manual, in their order. The affinity INTEGER stores values as NUMERIC does. */
function affinityOf(type: string): Affinity {
  if (/INT/i.test(type)) return 'NUMERIC';
  if (/CHAR|CLOB|TEXT/i.test(type)) return 'TEXT';
  if (/BLOB|^$/i.test(type)) return 'NONE';
  return /REAL|FLOA|DOUB/i.test(type) ? 'REAL' : 'NUMERIC';
}

/** Whether text would become a number that does not say the same. */
function changesAsNumber(value: string, affinity: Affinity): string {
  const number = `CAST(${value} AS ${affinity})`;
  const mantissa = `substr(${value}, 1, instr(lower(${value}) || 'e', 'e') - 1)`;
  const digits = `length(trim(replace(${mantissa}, '.', ''), ' +-0'))`;
  const survives = [
    `${digits} = 0`,
    `(${digits} <= ${REAL_DIGITS} AND abs(CAST(${value} AS REAL)) BETWEEN 1e-300 AND 1e300)`,
    `${value} || '' IN (${number} || '', printf('%!.16g', ${number}), printf('%!.17g', ${number}))`,
  ];
  // The comparison gives the text a numeric affinity, so it holds only for text that is a number throughout.
  const converts = `typeof(${value}) = 'text' AND ${value} = CAST(${value} AS NUMERIC)`;
  return `${converts} AND (ltrim(${value}, ' +-') GLOB '0[0-9]*' OR NOT (${survives.join(' OR ')}))`;
}

/** What a new type could do to `value`. Absent if every value survives. */
export function valueRisk(value: string, from: string, to: string): ValueRisk | undefined {
  const [before, after] = [affinityOf(from), affinityOf(to)];
  if (before === after || before === 'REAL' || after === 'TEXT' || after === 'NONE') return undefined;
  const rounds = `typeof(${value}) = 'integer' AND CAST(${value} AS REAL) <> ${value}`;
  if (before === 'NUMERIC') return { alteration: 'rounded', condition: rounds };
  const condition = changesAsNumber(value, after);
  return { alteration: 'respelled', condition: after === 'REAL' ? `${condition} OR ${rounds}` : condition };
}

/** SQL that copies `value` into a new type. On its own, SQLite may write only 15 digits of a REAL as text. */
export function copiedValue(value: string, from: string, to: string): string {
  if (affinityOf(to) !== 'TEXT' || affinityOf(from) === 'TEXT') return value;
  const shortened = `typeof(${value}) = 'real' AND CAST(CAST(${value} AS TEXT) AS REAL) <> ${value}`;
  return `CASE WHEN ${shortened} THEN printf('%!.17g', ${value}) ELSE ${value} END`;
}
