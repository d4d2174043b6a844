import type { ConnectionConfig } from '../dialect/driver';
import { refusal } from '../errors/refusal';
import { put } from '../support/objects';

const SCHEME = /^([a-z][a-z\d+.-]*):/i;
const ADDRESS = /^(?:\[([^\]]*)\]|([^:/?#[\]]*))(?::([^/?#]*))?(?:\/([^?#]*))?(?:\?([^#]*))?(?:#.*)?$/s;

// No part of the URL is quoted: in a malformed one, any part could be the password.
function malformed(problem: string): Error {
  return refusal(
    'ROWAN_INVALID_URL',
    new Error(
      `The connection URL is not valid: ${problem}. Write it as dialect://user:password@host:port/database, and pass a password with special characters through encodeURIComponent.`,
    ),
  );
}

/** A `%` that starts no escape stands for itself. */
function decode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

export function schemeOf(url: string): string {
  const scheme = SCHEME.exec(url)?.[1];
  if (scheme === undefined) throw malformed('it does not start with the name of a dialect and a colon');
  return scheme.toLowerCase();
}

/** The `@` before the host. A password may hold `@`, `/`, `?` or `#` unescaped, and a parameter may hold `@`. */
function endOfCredentials(rest: string): number {
  const parameters = rest.search(/\?[\w.-]+=/);
  const before = parameters < 0 ? rest : rest.slice(0, parameters);
  const port = ADDRESS.exec(before)?.[3];
  const needsNone = !before.includes('@') && /^\d*$/.test(port ?? '');
  if (needsNone) return -1;
  return (before.includes('@') ? before : rest).lastIndexOf('@');
}

function parametersOf(query: string): Record<string, unknown> {
  const parameters: Record<string, unknown> = {};
  for (const [name, text] of new URLSearchParams(query)) {
    put(parameters, name, text === 'true' || text === 'false' ? text === 'true' : text);
  }
  if (typeof parameters.options === 'string' && parameters.options.startsWith('{')) {
    try {
      parameters.options = JSON.parse(parameters.options);
    } catch {
      throw malformed('its "options" parameter is not valid JSON');
    }
  }
  return parameters;
}

/** Reads `scheme://user:password@host:port/database?parameters`. Parts that are absent are left out. */
export function parseServerUrl(url: string): ConnectionConfig {
  const afterScheme = url.slice(schemeOf(url).length + 1);
  if (!afterScheme.startsWith('//')) throw malformed('the colon after the dialect is not followed by //');
  const rest = afterScheme.slice(2);
  const at = endOfCredentials(rest);
  return { ...(at >= 0 && credentialsOf(rest.slice(0, at))), ...addressOf(rest.slice(at + 1)) };
}

function credentialsOf(text: string): ConnectionConfig {
  const [username, ...password] = text.split(':');
  return {
    ...(username && { username: decode(username) }),
    ...(password.length > 0 && { password: decode(password.join(':')) }),
  };
}

function checkedPort(port: string): string {
  if (/^\d+$/.test(port) && Number(port) <= 65535) return port;
  throw malformed('its port is not a number up to 65535');
}

/** Reads what follows the credentials. */
function addressOf(text: string): ConnectionConfig {
  const address = ADDRESS.exec(text);
  if (!address) throw malformed('its host cannot be read');
  const [, bracketed, named, port, database, query] = address;
  const host = bracketed || named;
  const config: ConnectionConfig = {};
  if (host) config.host = decode(host);
  if (port) config.port = checkedPort(port);
  if (database) config.database = decode(database);
  if (query) {
    config.dialectOptions = parametersOf(query);
    // This is how a URL names a socket's folder.
    if (typeof config.dialectOptions.host === 'string') config.host = config.dialectOptions.host;
  }
  return config;
}
