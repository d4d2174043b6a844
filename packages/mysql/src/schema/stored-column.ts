import type { ColumnSchema } from '@rowan-orm/core/dialect';
import type { Server } from '../server';
import { StoredSql } from './stored-sql';
import { enumLabels, isLargeType } from './type-names';

const CHARACTER_SET = /\s+(?:CHARACTER\s+SET|CHARSET)\s+[`"']?(\w+)[`"']?(?=(?:\s+BINARY)?$)/i;
const ON_UPDATE = /^([^']+?)\s+(ON\s+UPDATE\s[^']+)$/is;
const CURRENT_TIME = /^(?:NOW|CURRENT_TIMESTAMP|LOCALTIME|LOCALTIMESTAMP)\b/i;
const FUNCTION_CALL = /^\w+\s*\(.*\)$/s;

/** The catalogue's character set has no emoji, and keeps `?` for each. */
export function storedComment(comment: string | undefined): string | undefined {
  return comment?.replace(/[\u{10000}-\u{10ffff}]/gu, '?');
}

/** Moves what an application wrote into a type or a default to where the introspector reads it. */
function takenApart(column: ColumnSchema): ColumnSchema {
  const [, value = column.default, onUpdate] = ON_UPDATE.exec(column.default ?? '') ?? [];
  const commented = column.extra ? new StoredSql(column.extra).tokens : [];
  const comment =
    commented.length === 2 && /^comment$/i.test(commented[0].value) ? commented[1].value : undefined;
  const type = column.type.replace(CHARACTER_SET, '');
  return {
    ...column,
    type,
    enumValues: enumLabels(type)?.map((label) => label.replace(/ +$/, '')),
    charset: CHARACTER_SET.exec(column.type)?.[1] ?? column.charset,
    default: value,
    comment: storedComment(comment ?? column.comment),
    extra: onUpdate ?? (comment === undefined ? column.extra : undefined),
  };
}

/** A column as the server would keep it. */
export function storedColumn(written: ColumnSchema, server: Server): ColumnSchema {
  const column = takenApart(written);
  // MariaDB lets no generated column be NOT NULL.
  if (column.generated && server.isMariadb) return { ...column, nullable: true };
  const value = column.default;
  if (value === undefined || /^null$/i.test(value)) return column;
  const large = isLargeType(column.type);
  // Without expressions as defaults, the model gives the value to each new row.
  if (large && !server.since('8.0.13', '10.2.1')) return { ...column, default: undefined };
  const isExpression = large || (FUNCTION_CALL.test(value) && !CURRENT_TIME.test(value));
  const wrapped = isExpression && server.since('8.0.13', null) && !value.startsWith('(');
  // Sequelize leaves such a default out of the table, so a table without it is not at fault.
  return { ...column, default: wrapped ? `(${value})` : value, optionalDefault: large || undefined };
}
