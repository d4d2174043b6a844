import { isUnknownVariable } from './errors';

type Ask = (sql: string) => Promise<unknown[][]>;

/** What the server said about itself when the session was set up. */
export interface ServerFacts {
  readonly version: string;
  /** Tells servers apart that share an address, as behind a load balancer. */
  readonly identity: string;
  readonly sessionId: number;
  /** True where a proxy answers in the server's place, and may lend the server's session to other clients. */
  readonly proxied: boolean;
  readonly readOnly: boolean;
  readonly caseSensitiveNames: boolean;
  readonly keyStep: number;
  readonly timeZone: string;
}

const SERVER_FACTS =
  'SELECT VERSION(), @@hostname, @@port, @@server_id, CONNECTION_ID(), @@lower_case_table_names, @@auto_increment_increment, @@time_zone, @@read_only';

/** A greeting has room for only the lower 32 bits of a session's id. */
const GREETING_IDS = 2 ** 32;

/** An Aurora reader shows that it takes no writes only in InnoDB's setting, which a server without InnoDB lacks. */
async function askFacts(ask: Ask): Promise<unknown[][]> {
  try {
    return await ask(`${SERVER_FACTS}, @@innodb_read_only`);
  } catch (error) {
    if (!isUnknownVariable(error as Error)) throw error;
    return await ask(SERVER_FACTS);
  }
}

/** `greetingId` is the id that came with the first bytes of the connection. A proxy gives one of its own there. */
export async function readServerFacts(ask: Ask, greetingId: number | undefined): Promise<ServerFacts> {
  const [[version, host, port, serverId, sessionId, foldsNames, keyStep, timeZone, ...readOnlySettings]] =
    await askFacts(ask);
  return {
    version: /^[\d.]*\d/.exec(String(version))?.[0] ?? String(version),
    identity: [host, port, serverId].join(' '),
    sessionId: Number(sessionId),
    proxied: greetingId !== undefined && greetingId !== Number(sessionId) % GREETING_IDS,
    readOnly: readOnlySettings.some((setting) => !/^(?:0|OFF)$/.test(String(setting))),
    caseSensitiveNames: Number(foldsNames) === 0,
    keyStep: Number(keyStep),
    timeZone: String(timeZone),
  };
}
