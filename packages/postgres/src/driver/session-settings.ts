import type { ConnectionConfig, DialectSettings } from '@rowan-orm/core/dialect';
import { escapeString } from '../types/escape';

/** What a new session has, in the server's own spelling. */
export interface PresentSettings {
  readonly dateStyle: string;
  readonly standardStrings: string;
  readonly messageLevel: string;
  readonly timeZone: string;
  /** Whether a pooler stands between the client and the server. */
  readonly pooled: boolean;
}

/** The select list that reads the first four members of `PresentSettings`, in their order. */
export const PRESENT_SETTINGS = [
  'DateStyle',
  'standard_conforming_strings',
  'client_min_messages',
  'TimeZone',
]
  .map((name) => `current_setting('${name}')`)
  .join(', ');

const UTC = /^(?:(?:etc\/)?(?:utc|gmt)|[+-]00:00)$/i;

/** The server shows the offset +05:30 as `<+05:30>-05:30`, and +02:00 as `<+02>-02`. */
function isSameZone(present: string, wanted: string): boolean {
  const [, hours, minutes = ':00'] = /^<([+-]\d\d)(:\d\d)?>[+-]\d\d(?::\d\d)?$/.exec(present) ?? [];
  const zone = hours ? hours + minutes : present;
  if (UTC.test(wanted)) return UTC.test(zone);
  // As a server's setting, a bare offset is in the POSIX style, where the sign is the other way round.
  return !/^[+-]/.test(present) && zone.toLowerCase() === wanted.toLowerCase();
}

function timeZoneSetting(timezone: string, present: PresentSettings | undefined): string | undefined {
  if (present && isSameZone(present.timeZone, timezone)) return undefined;
  const zone = escapeString(timezone);
  return `SET TIME ZONE ${/^[+-]\d/.test(timezone) ? `INTERVAL ${zone} HOUR TO MINUTE` : zone}`;
}

/** A pooler would keep the level for other clients, or give up sharing the session, so there it must be asked for. */
function messageLevelSetting(stated: unknown, present: PresentSettings | undefined): string | undefined {
  const level = String((stated ?? (!present?.pooled && 'warning')) || 'ignore');
  if (['ignore', present?.messageLevel].includes(level.toLowerCase())) return undefined;
  return `SET client_min_messages TO ${escapeString(level)}`;
}

/**
 * The statements that prepare a new session for Rowan's parsers and the application's options. Given what the
 * session has, it leaves out those that would change nothing, because any `SET` pins a connection behind RDS Proxy.
 */
export function sessionSettings(
  settings: DialectSettings,
  config: ConnectionConfig,
  present?: PresentSettings,
): string[] {
  const needsStandardStrings =
    settings.standardConformingStrings !== false && present?.standardStrings !== 'on';
  return [
    !present?.dateStyle.startsWith('ISO') && 'SET DateStyle TO ISO',
    needsStandardStrings && 'SET standard_conforming_strings TO on',
    messageLevelSetting(config.dialectOptions?.clientMinMessages ?? settings.clientMinMessages, present),
    !config.keepDefaultTimezone && timeZoneSetting(settings.timezone, present),
  ].filter((statement) => typeof statement === 'string');
}
