import type { DialectContext, FormerRawAnswer, RawAnswer } from '@rowan-orm/core/dialect';
import type { Outcome } from './library';

type Row = Record<string, unknown>;

export function shapeRaw({ type, sql, rows, result }: RawAnswer): { value: unknown } | undefined {
  const { changes, lastID } = (result.more?.at(-1) ?? result).native as Outcome;
  const returned = rows.length > 0 ? rows : undefined;
  switch (type) {
    case 'RAW':
      if (/^PRAGMA foreign_keys\b/.test(sql)) return { value: rows };
      return {
        value: [/^insert into/i.test(sql) ? returned : rows, lastID === undefined ? {} : { lastID, changes }],
      };
    case 'INSERT':
      return { value: [lastID, changes] };
    case 'UPSERT':
      return { value: [lastID, null] };
    case 'UPDATE':
      return { value: [returned, changes] };
    case 'DELETE':
      return { value: returned };
    default:
      return undefined;
  }
}

/** From the rows of `PRAGMA table_info`. */
function columnDescriptions(rows: readonly Row[]): Row {
  const entries = rows.map(({ name, type, notnull, dflt_value: written, pk }) => [
    name,
    { type, allowNull: notnull === 0, defaultValue: defaultOf(written, type), primaryKey: pk !== 0 },
  ]);
  return Object.fromEntries(entries) as Row;
}

function defaultOf(written: unknown, type: unknown): unknown {
  if (typeof written !== 'string') return undefined;
  if (type === 'TINYINT(1)') return { 0: false, 1: true }[written];
  return written === 'NULL' ? null : written.replaceAll("'", '');
}

/** Sequelize 6 knows these statements by their exact spelling. */
export function formerRawAnswer(answer: RawAnswer): FormerRawAnswer | undefined {
  if (answer.type === 'SELECT') return undefined;
  if (answer.sql.includes('PRAGMA ')) return pragmaAnswer(answer);
  const lacksChanges = answer.type === 'RAW' && !/^insert into/i.test(answer.sql);
  return lacksChanges ? { value: [answer.rows, {}], lesser: true } : undefined;
}

function pragmaAnswer({ sql, rows }: RawAnswer): FormerRawAnswer | undefined {
  if (sql.includes('PRAGMA TABLE_INFO')) return { value: columnDescriptions(rows) };
  if (sql.includes('PRAGMA foreign_keys;')) return { value: rows[0] };
  if (sql.includes('PRAGMA INDEX_LIST'))
    return {
      value: rows.toReversed().map((row) => ({
        ...row,
        fields: [],
        primary: false,
        unique: !!row.unique,
        constraintName: row.name,
      })),
    };
  return /PRAGMA (foreign_key_list|INDEX_INFO)/.test(sql) ? { value: rows } : undefined;
}

export function rawParameter(value: unknown, { corrections }: DialectContext): unknown {
  return value instanceof Date && !corrections.decide('boundDatesAsText') ? value.getTime() : undefined;
}
