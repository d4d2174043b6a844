import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import {
  badTlsValue,
  plainName,
  readTls,
  refusal,
  switchValue,
  type TlsRequest,
  withTlsSettings,
} from '@rowan-orm/core/dialect';
import type { PgClient } from './client';

type Options = Readonly<Record<string, unknown>>;

const OWN_PARAMETERS = ['uselibpqcompat', 'sslnegotiation', 'channelbinding', 'enablechannelbinding'];
const FILE_VARIABLES = { sslrootcert: 'PGSSLROOTCERT', sslcert: 'PGSSLCERT', sslkey: 'PGSSLKEY' };

const anyName = (): undefined => undefined;

function valueOf(options: Options, plain: string): unknown {
  return Object.entries(options).find(([name]) => plainName(name) === plain)?.[1];
}

function isSilent({ mode, enabled, credentials }: TlsRequest): boolean {
  return mode === undefined && enabled === undefined && Object.keys(credentials).length === 0;
}

/** The environment speaks only where the options are silent, as it does for `psql`. */
function requestOf(options: Options): TlsRequest {
  const { env } = process;
  const stated = readTls(options, OWN_PARAMETERS);
  const mode = env.PGSSLMODE || (env.PGREQUIRESSL === '1' ? 'require' : undefined);
  // `pg` has always taken this one to mean no TLS.
  const fromEnvironment = isSilent(stated) && mode && mode !== 'allow';
  if (!fromEnvironment && (stated.object || !stated.mode)) return stated;
  const files = Object.entries(FILE_VARIABLES)
    .filter(([name]) => !valueOf(options, name))
    .map(([name, variable]): [string, unknown] => [name, env[variable]]);
  const defaults = { ...Object.fromEntries(files), ...(fromEnvironment && { sslmode: mode }) };
  return readTls({ ...options, ...defaults }, OWN_PARAMETERS);
}

/** The checks that a mode waives when no object says otherwise. `pg` waives none unless it is to act as libpq. */
function waivedBy({ mode, credentials }: TlsRequest, asLibpq: boolean): ConnectionOptions {
  if (mode === 'no-verify') return { rejectUnauthorized: false };
  if (!asLibpq || !mode || !['prefer', 'require', 'verify-ca'].includes(mode)) return {};
  if (mode !== 'prefer' && credentials.ca) return { checkServerIdentity: anyName };
  if (mode !== 'verify-ca') return { rejectUnauthorized: false };
  throw refusal(
    'ROWAN_INVALID_TLS',
    new Error('With uselibpqcompat, sslmode=verify-ca needs sslrootcert. Give it, or use verify-full.'),
  );
}

/** `undefined` leaves the choice to `pg.defaults`. */
function sslOf(request: TlsRequest, asLibpq: boolean): ConnectionOptions | boolean | undefined {
  const { mode, enabled, object, credentials } = request;
  if (!enabled && mode === 'disable') return false;
  if (!mode && Object.keys(credentials).length === 0) return object ?? enabled;
  const base = withTlsSettings(object ?? waivedBy(request, asLibpq), credentials);
  return mode?.startsWith('verify') ? withTlsSettings(base, { rejectUnauthorized: true }) : base;
}

/** libpq reads only a mode and paths from the object, and without a mode would settle for plain text. */
function forLibpq(ssl: ConnectionOptions | true, { mode }: TlsRequest, options: Options): object {
  const paths = Object.keys(FILE_VARIABLES).map((name): [string, unknown] => [name, valueOf(options, name)]);
  const verifies = mode?.startsWith('verify');
  return {
    sslmode: 'require',
    ...Object.fromEntries(paths),
    ...(ssl === true ? {} : ssl),
    ...(verifies && { sslmode: mode }),
  };
}

function channelBindingOf(options: Options): string | undefined {
  const value = (valueOf(options, 'channelbinding') ?? process.env.PGCHANNELBINDING) || undefined;
  if (value === undefined || value === 'disable' || value === 'prefer' || value === 'require') return value;
  throw badTlsValue('channel_binding', 'disable, prefer or require');
}

/** Older versions of `pg` do not tell Node an IP address, so the certificate would be compared with `localhost`. */
function namingHost(ssl: unknown, host: unknown): unknown {
  if (!ssl || typeof host !== 'string' || !isIP(host)) return ssl;
  // `pg` hides the key of an object that it has been given, which a spread would lose.
  return Object.defineProperties({ host }, ssl === true ? {} : Object.getOwnPropertyDescriptors(ssl));
}

/** Gives the options with TLS spelled as `pg` wants it, and whether the login must be bound to the TLS channel. */
export function withTls(options: Options, native: boolean): { options: Options; mustBind: boolean } {
  if (options.gssencmode === 'require')
    throw refusal(
      'ROWAN_INVALID_TLS',
      new TypeError('pg has no GSSAPI encryption, which gssencmode requires. Use sslmode=verify-full.'),
    );
  const request = requestOf(options);
  const binding = channelBindingOf(options);
  const mustBind = binding === 'require';
  const sslnegotiation = valueOf(options, 'sslnegotiation');
  const needsTls = mustBind || sslnegotiation === 'direct' || undefined;
  const chosen = sslOf(request, !!switchValue(valueOf(options, 'uselibpqcompat')));
  const ssl = chosen || (needsTls ?? chosen);
  return {
    mustBind,
    options: {
      ...request.others,
      ...(binding && binding !== 'disable' && ssl && { enableChannelBinding: true }),
      sslnegotiation,
      ssl: native && ssl ? forLibpq(ssl, request, options) : namingHost(ssl, options.host),
    },
  };
}

/** `pg` binds when the server offers to. This ends the connection, before any password is sent, when it does not. */
export function insistOnChannelBinding({ connection: wire }: PgClient): void {
  const problem = 'channel_binding is require, but the server does not offer a login by SCRAM-SHA-256-PLUS.';
  if (!wire)
    throw refusal(
      'ROWAN_INVALID_TLS',
      new Error('channel_binding=require cannot be honoured with the option native.'),
    );
  let bound = false;
  const refuse = (): void => void wire.stream.destroy(new Error(problem));
  wire.prependListener('authenticationCleartextPassword', refuse);
  wire.prependListener('authenticationMD5Password', refuse);
  wire.prependListener('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
  });
  wire.on('authenticationSASLFinal', () => (bound = true));
  wire.on('authenticationOk', () => bound || refuse());
}
