import { type DriverRequest, type PlanRequest, refusal, SessionCompiler } from '@rowan-orm/core/dialect';
import { CHECK_DEFERRED, undoLocalSettings } from './test-support';
import { escapeString } from './types/escape';

/** The most bytes that a server of the usual page size takes in a notification. */
const LONGEST_PAYLOAD = 7999;

/** One schema of a search path: quoted in either way, or as far as the next comma. */
const PATH_ITEM = /\s*(?:"((?:[^"]|"")*)"|'((?:[^']|'')*)')\s*(?=,|$)|[^,]+/g;

/** Quoted even under `quoteIdentifiers: false`, since `pg_notify` takes the name as it is written. */
function quoteChannel(channel: string): string {
  return `"${channel.replaceAll('"', '""')}"`;
}

export class PostgresSessionCompiler extends SessionCompiler {
  /** Each name is read as the server would read it, and then quoted, so the path can come from a request. */
  override setSearchPath(path: string | undefined, untilTransactionEnds: boolean): string {
    const names = [...(path ?? '').matchAll(PATH_ITEM)].map(([written, doubleQuoted, singleQuoted]) => {
      const bare = written.trim().replace(/[A-Z]/g, (letter) => letter.toLowerCase());
      const name = doubleQuoted?.replaceAll('""', '"') ?? singleQuoted?.replaceAll("''", "'") ?? bare;
      if (name.includes('\0'))
        throw refusal(
          'ROWAN_INVALID_OPTION',
          new TypeError('searchPath cannot hold the character NUL (U+0000).'),
        );
      return `"${name.replaceAll('"', '""')}"`;
    });
    return `SET ${untilTransactionEnds ? 'LOCAL ' : ''}search_path TO ${names.join(', ') || 'DEFAULT'};`;
  }

  /** To the server, the role `none` means the rights of the user who logged in. */
  override checkLocalSettings(role: string | undefined, names: readonly string[]): void {
    const invalid = (message: string): Error => refusal('ROWAN_INVALID_OPTION', new TypeError(message));
    if (role === 'none')
      throw invalid("There is no role none. To keep the connection's own, leave the option out.");
    const name = names.find((each) => each === 'role' || each === 'session_authorization');
    if (name) throw invalid(`${name} cannot be among the settings. Use the option role.`);
  }

  override setLocalSettings(
    settings: readonly (readonly [string, string | null])[],
    untilTransactionEnds: boolean,
  ): string {
    const calls = settings.map(([written, value]) => {
      const [name, text] = [escapeString(written), value === null ? 'NULL' : escapeString(value)];
      return `pg_catalog.current_setting(${name}, true), pg_catalog.set_config(${name}, ${text}, ${untilTransactionEnds})`;
    });
    return `SELECT ${calls.join(', ')};`;
  }

  /** The lock is held by an open transaction. Servers before 17 do not have the setting. */
  override disableSessionTimeouts(): string[] {
    return ["SELECT set_config(name, '0', true) FROM pg_settings WHERE name = 'transaction_timeout'"];
  }

  override listen(channel: string): string {
    return `LISTEN ${quoteChannel(channel)};`;
  }

  override unlisten(channel: string): string {
    return `UNLISTEN ${quoteChannel(channel)};`;
  }

  /** The server's own refusal of a payload would abort the caller's transaction. */
  override notify(channel: string, payload: string): { sql: string; parameters: unknown[] } {
    if (Buffer.byteLength(payload) > LONGEST_PAYLOAD || payload.includes('\0'))
      throw refusal(
        'ROWAN_INVALID_VALUE',
        new TypeError(
          `A notification holds at most ${LONGEST_PAYLOAD} bytes, and no NUL (U+0000). Store the data in a row, and send its key.`,
        ),
      );
    return { sql: 'SELECT pg_notify($1, $2);', parameters: [channel, payload] };
  }

  override checkDeferred(): string[] {
    return [CHECK_DEFERRED];
  }

  override undoLocalSettings(request: DriverRequest): string | undefined {
    return undoLocalSettings(request);
  }

  override version(): string {
    return 'SHOW SERVER_VERSION';
  }

  override explainSelect(sql: string, analyze: boolean): PlanRequest {
    const measures = analyze ? 'ANALYZE, BUFFERS, ' : '';
    return {
      statements: ['TEXT', 'JSON'].map((format) => `EXPLAIN (${measures}FORMAT ${format}) ${sql}`),
      read: ([
        lines,
        {
          rows: [[json]],
        },
      ]) => ({
        text: lines.rows.join('\n'),
        data: typeof json === 'string' ? (JSON.parse(json) as unknown) : json,
      }),
    };
  }
}
