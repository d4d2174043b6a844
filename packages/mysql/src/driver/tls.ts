import type { ConnectionOptions } from 'node:tls';
import { readTls, type TlsRequest, withTlsSettings } from '@rowan-orm/core/dialect';

/** What TLS a connection is to have. */
export interface TlsPlan {
  /** For the library. `undefined` is plain text. */
  readonly ssl: ConnectionOptions | undefined;
  /** Whether the certificate must name the host. `undefined` leaves that to the library and the `ssl` object. */
  readonly checksName: boolean | undefined;
  /** Whether plain text will do if the server has no TLS. */
  readonly optional: boolean;
  readonly others: Record<string, unknown>;
}

/** The one named set of certificates that `mysql2` has. */
const PROFILE = 'Amazon RDS';

function profile(): ConnectionOptions {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, to keep start-up quick
  const { ConnectionConfig } = require('mysql2') as {
    ConnectionConfig: { getSSLProfile(name: string): ConnectionOptions };
  };
  return ConnectionConfig.getSSLProfile(PROFILE);
}

/** As in the servers' own clients, a mode that only asks for encryption checks the certificate if given a CA. */
function checksOf({ mode, enabled, object, credentials }: TlsRequest): 'name' | 'ca' | 'none' | undefined {
  if (mode === 'verify-full') return 'name';
  if (object) return undefined;
  if (mode === 'no-verify') return 'none';
  if (mode === 'verify-ca') return 'ca';
  if (!mode || mode === 'disable' || (enabled && mode !== 'require')) return 'name';
  return credentials.ca ? 'ca' : 'none';
}

export function planTls(options: Readonly<Record<string, unknown>>): TlsPlan {
  const request = readTls(options.ssl === PROFILE ? { ...options, ssl: profile() } : options);
  const { mode, enabled, object, credentials, others } = request;
  const hasCredentials = Object.keys(credentials).length > 0;
  const wanted = enabled || (mode ? mode !== 'disable' : hasCredentials);
  if (!wanted) return { ssl: undefined, checksName: undefined, optional: false, others };

  const checks = checksOf(request);
  const verifies = mode === 'verify-ca' || (checks && checks !== 'none');
  const settings = { ...credentials, ...((verifies || checks) && { rejectUnauthorized: !!verifies }) };
  return {
    // `mysql2` keeps its work on the certificates for as long as it is given the same object.
    ssl: object && Object.keys(settings).length === 0 ? object : withTlsSettings(object, settings),
    checksName: checks && checks === 'name',
    optional: !enabled && !hasCredentials && (mode === 'prefer' || mode === 'allow'),
    others,
  };
}

export function lacksTls({ code }: NodeJS.ErrnoException): boolean {
  return code === 'HANDSHAKE_NO_SSL_SUPPORT' || code === 'ER_SERVER_SSL_DISABLED';
}
