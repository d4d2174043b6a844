import { withoutInertText } from '@rowan-orm/core/dialect';
import { plainBackslashSyntax, syntax } from '../syntax';

/** What a statement does to the things that a connection remembers. */
export interface StatementEffects {
  /** A prepared statement keeps the database, SQL mode and character set that it was prepared under. */
  readonly outdatesStatements: boolean;
  readonly changesTables: boolean;
}

const NO_EFFECTS: StatementEffects = { outdatesStatements: false, changesTables: false };

/** Spares most statements the scan for strings and comments. */
const ANY_KEYWORD = /(?:USE|SET|CREATE|ALTER|RENAME|CALL|EXECUTE)\b/i;
/** The server runs what such a comment holds. */
const VERSIONED_COMMENT = /\/\*M?!\d*/g;
const SESSION_CHANGE =
  /(?:^|;)\s*(?:USE\b|SET\b[^;]*\b(?:sql_mode|NAMES|CHARSET|CHARACTER\s+SET|(?:collation|character_set)_connection)\b)/i;
const TABLE_CHANGE = /(?:^|;)\s*(?:USE|CREATE|ALTER|RENAME|CALL|EXECUTE)\b/i;

export function effectsOf(sql: string, backslashEscapes: boolean): StatementEffects {
  if (!ANY_KEYWORD.test(sql)) return NO_EFFECTS;
  const code = withoutInertText(
    sql.replace(VERSIONED_COMMENT, ' '),
    backslashEscapes ? syntax : plainBackslashSyntax,
  );
  return { outdatesStatements: SESSION_CHANGE.test(code), changesTables: TABLE_CHANGE.test(code) };
}
