import type { ValueRisk } from '@rowan-orm/core/dialect';

// SQL Server refuses a value that is out of range, too long or malformed. These it converts in silence.

interface Type {
  readonly sql: string;
  readonly name: string;
  /** What stands in its parentheses. */
  readonly sizes: readonly number[];
}

/** How many decimal digits each holds, and how many of them follow the point. */
const NUMBERS: Readonly<Record<string, readonly [number, number] | undefined>> = {
  BIT: [1, 0],
  TINYINT: [3, 0],
  SMALLINT: [5, 0],
  INT: [10, 0],
  BIGINT: [19, 0],
  SMALLMONEY: [10, 4],
  MONEY: [19, 4],
  DECIMAL: [18, 0],
  REAL: [6, Infinity],
  FLOAT: [15, Infinity],
};
/** Each holds the days and the zones of those before it. */
const DATED = ['DATE', 'SMALLDATETIME', 'DATETIME', 'DATETIME2', 'DATETIMEOFFSET'];
const SYNONYMS: Readonly<Record<string, string | undefined>> = {
  INTEGER: 'INT',
  NUMERIC: 'DECIMAL',
  DOUBLE: 'FLOAT',
};

const isNumber = ({ name }: Type): boolean => name in NUMBERS;
const isFloat = ({ name }: Type): boolean => name === 'REAL' || name === 'FLOAT';
const isText = ({ name }: Type): boolean => /(CHAR|TEXT)$/.test(name);
const isTemporal = ({ name }: Type): boolean => name === 'TIME' || DATED.includes(name);

function parse(sql: string): Type {
  const word = /\w+/.exec(sql)![0].toUpperCase();
  const sizes = (/\((.*)\)/.exec(sql)?.[1].split(',') ?? []).map((size) =>
    /max/i.test(size) ? Infinity : Number(size),
  );
  return { sql, sizes, name: word === 'FLOAT' && sizes[0] <= 24 ? 'REAL' : (SYNONYMS[word] ?? word) };
}

function digitsAndScale({ name, sizes }: Type): readonly [number, number] {
  return name === 'DECIMAL' && sizes.length > 0 ? [sizes[0], sizes[1] ?? 0] : NUMBERS[name]!;
}

function changesOnReturn(value: string, from: Type, to: Type): string {
  return `CAST(CAST(${value} AS ${to.sql}) AS ${from.sql}) <> ${value}`;
}

function numberRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  if (to.name === 'BIT' && isNumber(from))
    return { alteration: 'reinterpreted', condition: `${value} NOT IN (0, 1)` };
  if (isText(from)) {
    const exact = (sql: string): string => `TRY_CAST(${sql} AS DECIMAL(38, 18))`;
    const converted = `CAST(${value} AS ${to.sql})`;
    const rounds = isFloat(to)
      ? `LEN(REPLACE(REPLACE(${value}, '.', ''), '-', '')) > ${digitsAndScale(to)[0] + 1}`
      : `${exact(converted)} <> ${exact(value)}`;
    // Empty text becomes 0.
    return {
      alteration: 'respelled',
      condition: `${rounds} OR ${value} = '' OR LTRIM(${value}) LIKE '0[0-9]%'`,
    };
  }
  if (!isNumber(from)) return { alteration: 'reinterpreted', condition: `${value} IS NOT NULL` };
  const measure = isFloat(to) ? 0 : 1;
  if (digitsAndScale(to)[measure] >= digitsAndScale(from)[measure]) return undefined;
  // A REAL also keeps a number that it prints as it was.
  const printed =
    to.name === 'REAL' ? ` AND CAST(CAST(CAST(${value} AS REAL) AS VARCHAR(30)) AS FLOAT) <> ${value}` : '';
  return { alteration: 'rounded', condition: changesOnReturn(value, from, to) + printed };
}

function temporalRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  if (isNumber(from) || (from.name === 'TIME' && to.name !== 'TIME'))
    return { alteration: 'reinterpreted', condition: `${value} IS NOT NULL` };
  if (isText(from)) {
    const fullest = (sql: string): string => `CAST(${sql} AS DATETIMEOFFSET(7))`;
    return { alteration: 'cut', condition: `${fullest(`CAST(${value} AS ${to.sql})`)} <> ${fullest(value)}` };
  }
  const places = ({ name, sizes }: Type): number =>
    sizes[0] ?? (name === 'DATETIME' ? 3 : /^(DATE|SMALLDATETIME)$/.test(name) ? 0 : 7);
  const widens = DATED.indexOf(to.name) >= DATED.indexOf(from.name) && places(to) >= places(from);
  return widens || !isTemporal(from)
    ? undefined
    : { alteration: 'cut', condition: changesOnReturn(value, from, to) };
}

function textRisk(value: string, from: Type, to: Type): ValueRisk | undefined {
  // These are written with six digits, two decimals and no seconds.
  if (/^(REAL|FLOAT|(SMALL)?MONEY|DATETIME)$/.test(from.name))
    return { alteration: 'rounded', condition: changesOnReturn(value, from, to) };
  // A number that is too long becomes an asterisk.
  if (isNumber(from) && to.sizes[0] <= digitsAndScale(from)[0])
    return { alteration: 'cut', condition: `LEN(${value}) > ${to.sizes[0]}` };
  const losesUnicode = isText(from) && from.name.startsWith('N') && !to.name.startsWith('N');
  if (!losesUnicode) return undefined;
  // A character that the code page lacks becomes a question mark, or one that looks like it.
  const wide = `CAST(${value} AS NVARCHAR(MAX))`;
  const returned = `CAST(CAST(${wide} AS VARCHAR(MAX)) AS NVARCHAR(MAX))`;
  return {
    alteration: 'reinterpreted',
    condition: `CAST(${returned} AS VARBINARY(MAX)) <> CAST(${wide} AS VARBINARY(MAX))`,
  };
}

/** What a change of type could do to `value`. Absent if every value survives or is refused. */
export function valueRisk(value: string, from: string, to: string): ValueRisk | undefined {
  if (from === to) return undefined;
  const [before, after] = [parse(from), parse(to)];
  if (isNumber(after)) return numberRisk(value, before, after);
  if (isTemporal(after)) return temporalRisk(value, before, after);
  return isText(after) ? textRisk(value, before, after) : undefined;
}
