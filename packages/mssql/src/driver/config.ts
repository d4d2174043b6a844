import { type ConnectionConfig, optionsWithSsl, refusal } from '@rowan-orm/core/dialect';
import type { ConnectionConfiguration, ConnectionOptions } from 'tedious';
import { nestedOptions, withTls } from './tls';

type DialectOptions = Readonly<Record<string, unknown>>;

/** The options whose values are text, even when that text looks like a number or a truth. */
const TEXT_OPTIONS = new Set(['appName', 'database', 'instanceName', 'serverName', 'workstationId']);

/** Rowan reads rows by position, under their columns' own names. */
const ROW_SHAPE_OPTIONS = ['useColumnNames', 'camelCaseColumns', 'columnNameReplacer'] as const;

/** A URL gives every option as text. */
function typed(name: string, value: unknown): unknown {
  if (typeof value === 'boolean' && TEXT_OPTIONS.has(name)) return String(value);
  if (typeof value !== 'string' || TEXT_OPTIONS.has(name)) return value;
  if (value === 'true' || value === 'false') return value === 'true';
  return /^\d+$/.test(value) ? Number(value) : value;
}

function flatOptions(dialectOptions: DialectOptions): DialectOptions {
  const { options: _options, authentication: _authentication, domain: _domain, ...flat } = dialectOptions;
  return Object.fromEntries(Object.entries(flat).map(([name, value]) => [name, typed(name, value)]));
}

/** Sequelize 6 nests tedious's options under `options`. Sequelize 4 and URLs give them flat. */
export function tediousOptions(dialectOptions: DialectOptions = {}): ConnectionOptions {
  return { ...flatOptions(dialectOptions), ...nestedOptions(dialectOptions) };
}

function authenticationOf({ username, password, dialectOptions = {} }: ConnectionConfig): unknown {
  const { domain } = dialectOptions;
  const given = (dialectOptions.authentication ?? {}) as { type?: string; options?: DialectOptions };
  const type = given.type ?? (domain === undefined ? 'default' : 'ntlm');
  const login = { userName: username || undefined, password: password ?? undefined };
  return { type, options: { ...login, ...(domain !== undefined && { domain }), ...given.options } };
}

export function tediousConfig(config: ConnectionConfig): ConnectionConfiguration {
  const stated = optionsWithSsl(config);
  const given: ConnectionOptions = withTls(flatOptions(stated), nestedOptions(stated));
  const refused = ROW_SHAPE_OPTIONS.find((name) => given[name]);
  if (refused) {
    throw refusal(
      'ROWAN_INVALID_CONFIG',
      new TypeError(
        `The tedious option ${refused} changes the shape of rows, which Rowan does itself. Remove it from dialectOptions.`,
      ),
    );
  }
  const [server, instanceInHost] = (config.host || 'localhost').split('\\');
  const instanceName = given.instanceName ?? instanceInHost;
  const options: ConnectionOptions = {
    database: config.database || undefined,
    // As in Sequelize 6: the traffic is encrypted, but the certificate is checked only on request.
    trustServerCertificate: true,
    ...given,
    // The browser service gives a named instance's port, and tedious refuses to be told both.
    ...(instanceName ? { instanceName, port: undefined } : { port: given.port ?? Number(config.port) }),
  };
  return {
    server,
    options,
    authentication: authenticationOf(config) as ConnectionConfiguration['authentication'],
  };
}
