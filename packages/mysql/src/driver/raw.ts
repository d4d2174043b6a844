import { type DriverResult, type RawAnswer, rowObjects } from '@rowan-orm/core/dialect';
import { upperCaseType } from '../schema/type-names';
import type { Client } from './client';

type Row = Record<string, unknown>;

const givesRows = ({ native }: DriverResult): boolean => Array.isArray(native);

/** Rows, or the library's account of a statement that gives none. */
function dataOf(result: DriverResult, rows = rowObjects(result)): unknown {
  if (givesRows(result)) return rows;
  // The option that keeps long numbers of rows exact makes one library give even a short key as text.
  const outcome = result.native as { insertId?: unknown };
  if (Number.isSafeInteger(Number(outcome.insertId))) outcome.insertId = Number(outcome.insertId);
  return outcome;
}

/** From the rows of `DESCRIBE` or `SHOW FULL COLUMNS`. */
function columnDescriptions(rows: readonly Row[]): Row {
  const entries = rows.map(({ Field, Type, Null, Default, Key, Extra, Comment }) => [
    Field,
    {
      type: upperCaseType(String(Type)),
      allowNull: Null === 'YES',
      defaultValue: Default,
      primaryKey: Key === 'PRI',
      autoIncrement: Extra === 'auto_increment',
      comment: Comment || null,
    },
  ]);
  return Object.fromEntries(entries) as Row;
}

/** From the rows of `SHOW INDEX`. */
function indexDescriptions(rows: readonly Row[]): Row[] {
  const firsts = rows.filter((row) => Number(row.Seq_in_index) === 1);
  return firsts.map(({ Key_name: name, Table: tableName, Non_unique: repeats, Index_type: type }) => ({
    primary: name === 'PRIMARY',
    fields: rows
      .filter((row) => row.Key_name === name)
      .map(({ Column_name: attribute, Sub_part: length, Collation: order }) => ({
        attribute,
        length: length ?? undefined,
        order: order === 'A' ? 'ASC' : order === 'D' ? 'DESC' : undefined,
      })),
    name,
    tableName,
    unique: Number(repeats) === 0,
    type,
  }));
}

function untypedAnswer({ sql, rows, result }: RawAnswer, client: Client): unknown {
  if (/^call\b/i.test(sql)) return result.more ? rows : undefined;
  if (result.more) {
    const all = [dataOf(result, rows), ...result.more.map((each) => dataOf(each))];
    return [all, client.rawMetadata(all, undefined)];
  }
  const data = dataOf(result, rows);
  return [data, client.rawMetadata(data, givesRows(result) ? result.native : undefined)];
}

export function shapeRaw(answer: RawAnswer, client: Client): { value: unknown } | undefined {
  const { sql, rows, result } = answer;
  const { affectedRows, insertIds, created } = result;
  const inserts = answer.type === 'RAW' && !result.more && /^insert into/i.test(sql);
  switch (inserts ? 'INSERT' : answer.type) {
    case 'RAW':
      return { value: untypedAnswer(answer, client) };
    case 'INSERT':
      return givesRows(result) ? undefined : { value: [insertIds?.[0] ?? 0, affectedRows] };
    case 'UPSERT':
      return { value: [insertIds?.[0] ?? 0, created ?? null] };
    case 'UPDATE':
      return { value: [undefined, affectedRows] };
    case 'DELETE':
      return givesRows(result) ? undefined : { value: undefined };
    case 'DESCRIBE':
      return { value: columnDescriptions(rows) };
    case 'SHOWINDEXES':
      return { value: indexDescriptions(rows) };
    default:
      return undefined;
  }
}

/** Under the type `SELECT`, Sequelize 6 takes each result of several for one row. */
export function formerRawAnswer({ type, sql, result }: RawAnswer): { value: unknown } | undefined {
  if (type !== 'SELECT') return undefined;
  if (result.more) {
    return { value: [result, ...result.more].map((each) => ({ ...(dataOf(each) as object) })) };
  }
  const inserts = !givesRows(result) && /^insert into/i.test(sql);
  return inserts ? { value: [result.insertIds?.[0] ?? 0, result.affectedRows] } : undefined;
}
