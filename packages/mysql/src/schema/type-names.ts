import { StoredSql } from './stored-sql';

const SYNONYMS: readonly (readonly [RegExp, string])[] = [
  [/^BOOL(?:EAN)?$/, 'TINYINT(1)'],
  [/^INTEGER\b/, 'INT'],
  [/^(?:DOUBLE PRECISION|REAL)\b/, 'DOUBLE'],
  [/^(?:NUMERIC|DEC|FIXED)\b/, 'DECIMAL'],
  [/^CHARACTER VARYING\b/, 'VARCHAR'],
  [/^CHARACTER\b/, 'CHAR'],
  [/^GEOMCOLLECTION$/, 'GEOMETRYCOLLECTION'],
  // A display width changes nothing that is stored, and MySQL 8 forgets it.
  [/^(?!TINYINT\(1\)$)(\w*INT|YEAR)\(\d+\)/, '$1'],
  [/^DECIMAL(?!\()/, 'DECIMAL(10)'],
  [/^(DECIMAL\(\d+)\)/, '$1,0)'],
  [/^FLOAT\((?:1?\d|2[0-4])\)/, 'FLOAT'],
  [/^FLOAT\(\d+\)/, 'DOUBLE'],
  [/^(DATETIME|TIMESTAMP|TIME)\(0\)/, '$1'],
  [/^(CHAR|BINARY|BIT)$/, '$1(1)'],
  [/ SIGNED\b/, ''],
  [/(?: UNSIGNED)? ZEROFILL(?: UNSIGNED)?$/, ' UNSIGNED ZEROFILL'],
];

/** The word after a text type that asks for its character set's binary collation. */
export const BINARY_SUFFIX = /(?<=\S)\s+BINARY$/i;

/** One spelling for all the names of a type, from its tidied, upper-case form. */
export function withoutSynonyms(type: string): string {
  if (/^(?:ENUM|SET)\(/.test(type)) return type;
  return SYNONYMS.reduce((name, [pattern, standard]) => name.replace(pattern, standard), type);
}

/** In upper case, but for the labels of an ENUM or a SET. */
export function upperCaseType(type: string): string {
  return /^(?:enum|set)\(/i.test(type)
    ? type.replace(/^\w+/, (name) => name.toUpperCase())
    : type.toUpperCase();
}

export function enumLabels(type: string): string[] | undefined {
  if (!/^enum\s*\(/i.test(type)) return undefined;
  return new StoredSql(type).tokens.filter(({ kind }) => kind === 'string').map(({ value }) => value);
}

export function isTextType(type: string): boolean {
  return /^(?:(?:VAR)?CHAR|\w*TEXT|ENUM|SET)\b/i.test(type);
}

/** The types that are kept outside the row. MySQL gives them a default only from 8.0.13, and as an expression. */
export function isLargeType(type: string): boolean {
  return /^(?:\w*TEXT|\w*BLOB|JSON|GEOM\w+|(?:MULTI)?(?:POINT|LINESTRING|POLYGON))\b/i.test(type);
}
