import { offsetMinutes } from '@rowan-orm/core/dialect';
import { escapeString } from '../types/escape';
import type { MysqlConnection } from './connection';
import { isUnknownTimeZone } from './errors';

const TIMESTAMP_COLUMN = `SELECT TABLE_NAME, COLUMN_NAME FROM information_schema.COLUMNS
WHERE TABLE_SCHEMA = DATABASE() AND DATA_TYPE = 'timestamp' LIMIT 1`;

function changesOffset(timezone: string): boolean {
  const year = new Date().getUTCFullYear();
  return offsetMinutes(timezone, Date.UTC(year, 0)) !== offsetMinutes(timezone, Date.UTC(year, 6));
}

/** The server converts a TIMESTAMP, unlike a DATETIME, by the session's zone. One offset is wrong for half the year. */
async function warnOfTimestamps(connection: MysqlConnection, timezone: string): Promise<void> {
  const [column] = await connection.ask(TIMESTAMP_COLUMN);
  if (!column) return;
  process.emitWarning(
    `The server does not know the time zone ${timezone}, so TIMESTAMP columns such as ${column.join('.')} are wrong by the daylight saving for dates in the other season. Load its time zone tables with mysql_tzinfo_to_sql, or give timezone as an offset.`,
    { code: 'ROWAN_UNKNOWN_TIME_ZONE' },
  );
}

/** A server knows zones by name only if their tables were loaded. Otherwise it gets the zone's present offset. */
export function timeZoneSetter(): (
  connection: MysqlConnection,
  timezone: string,
  offset: string,
) => Promise<void> {
  let checked = false;
  return async (connection, timezone, offset) => {
    const set = (zone: string): Promise<unknown> => connection.ask(`SET time_zone = ${escapeString(zone)}`);
    const varies = changesOffset(timezone);
    try {
      await set(varies || timezone.includes('/') ? timezone : offset);
    } catch (error) {
      if (!isUnknownTimeZone(error as Error)) throw error;
      await set(offset);
      if (checked || !varies) return;
      checked = true;
      await warnOfTimestamps(connection, timezone);
    }
  };
}
