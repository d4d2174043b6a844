import {
  type ConnectionConfig,
  type DialectContext,
  type Driver,
  formatOffset,
  offsetMinutes,
} from '@rowan-orm/core/dialect';
import { plainBackslashSyntax, syntax } from '../syntax';
import { noteSessionZone } from '../types/moment';
import { type Client, type Link, type LinkOptions, statedOptions } from './client';
import { dateReader, timestampReader } from './columns';
import { MysqlConnection } from './connection';
import { describeError } from './errors';
import { formerRawAnswer, shapeRaw } from './raw';
import { readServerFacts } from './server-facts';
import { type SchemaChanges, SessionZone } from './time-zone';
import { lacksTls, planTls } from './tls';

/** A server's 151 connections can each keep this many within its default limit of 16,382. */
const DEFAULT_STATEMENTS = 100;

async function openLink(client: Client, config: ConnectionConfig, options: LinkOptions): Promise<Link> {
  const { tls } = options;
  if (!tls.optional) return await client.open(config, options);
  let link: Link | undefined;
  try {
    // The end of a first try that failed is no news about the second.
    link = await client.open(config, { ...options, onLost: (error) => link && options.onLost(error) });
    return link;
  } catch (error) {
    if (!lacksTls(error as Error)) throw error;
    return await client.open(config, { ...options, tls: { ...tls, ssl: undefined, checksName: undefined } });
  }
}

/** MySQL or MariaDB through one client library, which is loaded with the first connection. */
export function createDriver(context: DialectContext, client: Client): Driver {
  const readDate = dateReader(context);
  const schemaChanges: SchemaChanges = { count: 0 };
  let backslashEscapes = true;
  const countsChanges = !context.corrections.isOn('matchedRowCount');

  async function connect(config: ConnectionConfig, abandoned: AbortSignal): Promise<MysqlConnection> {
    const { timezone, preparedStatements = true } = context.settings;
    const statementLimit = preparedStatements === true ? DEFAULT_STATEMENTS : Number(preparedStatements);
    const offset = formatOffset(offsetMinutes(timezone, Date.now()));
    const zone = new SessionZone(schemaChanges);
    let connection: MysqlConnection | undefined = undefined;
    const link = await openLink(client, config, {
      tls: planTls(statedOptions(config)),
      statementLimit,
      readDate,
      readTimestamp: timestampReader(context, zone),
      offset,
      countsChanges,
      abandoned,
      onLost: (error) => connection?.lose(error),
    });
    connection = new MysqlConnection(link, zone, {
      prepares: statementLimit > 0,
      countsChanges,
      noteUnchangedRows: () => context.corrections.report('matchedRowCount'),
      openAnother: () => connect({ ...config, keepDefaultTimezone: true }, new AbortController().signal),
      noteBackslashMode: (escapes) => (backslashEscapes = escapes),
    });
    try {
      const facts = await readServerFacts(connection.ask, link.greetingId);
      if (!config.keepDefaultTimezone) await zone.set(connection.ask, timezone, offset, facts.timeZone);
      noteSessionZone(context, zone.fixedOffset !== undefined);
      connection.learn(facts);
      return connection;
    } catch (error) {
      connection.destroy();
      throw error;
    }
  }

  return {
    connect,
    describeError: (error) => describeError(error, context.serverVersion),
    shapeRaw: (answer) => shapeRaw(answer, client),
    formerRawAnswer,
    currentSyntax: () => (backslashEscapes ? syntax : plainBackslashSyntax),
  };
}
