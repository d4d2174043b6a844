import { type DriverResult, type RawAnswer, rowObjects } from '@rowan-orm/core/dialect';

/** `pg`'s own result, with rows by name as it would have given them. */
function metadataOf(result: DriverResult, rows = rowObjects(result)): { rows: object[] } {
  return Object.assign(result.native as object, { rows });
}

export function shapeRaw({ type, sql, rows, result }: RawAnswer): { value: unknown } | undefined {
  if (type !== 'RAW') return undefined;
  if (/^show\b/i.test(sql)) return { value: rows };
  if (result.more) {
    const all = [metadataOf(result, rows), ...result.more.map((each) => metadataOf(each))];
    return { value: [all.flatMap((each) => each.rows), all] };
  }
  return /^insert into/i.test(sql) ? undefined : { value: [rows, metadataOf(result, rows)] };
}

/** Sequelize 6 takes any statement that starts like this for its own list of tables. */
export function formerRawAnswer(answer: RawAnswer): { value: unknown } | undefined {
  if (!answer.sql.startsWith('SELECT table_name FROM information_schema.tables')) return undefined;
  return { value: answer.rows.map((row) => Object.values(row)) };
}
