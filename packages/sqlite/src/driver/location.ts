import { unescape } from 'node:querystring';
import { sqliteError } from './errors';
import { OPEN_CREATE, OPEN_READWRITE, OPEN_SHAREDCACHE } from './library';

/** The access modes of SQLite's URIs, from the least to the most that they allow. */
const ACCESS = ['ro', 'rw', 'rwc'] as const;
export type Access = (typeof ACCESS)[number];

/** What SQLite makes of a name and the flags to open it with. */
export interface Location {
  /** `:memory:` for a database in memory, and empty for a temporary one. */
  readonly path: string;
  readonly access: Access;
  /** The parameters of a `file:` URI, apart from `mode`. */
  readonly parameters: ReadonlyMap<string, string>;
}

const URI = /^file:(?:\/\/([^/]*))?([^?#]*)(?:\?([^#]*))?/;

function accessOf(mode: number): Access {
  if (!(mode & OPEN_READWRITE)) return 'ro';
  return mode & OPEN_CREATE ? 'rwc' : 'rw';
}

/** A URI may ask for less than the flags allow, but not for more. */
function narrowed(allowed: Access, asked: string): Access {
  const rank = ACCESS.indexOf(asked as Access);
  if (rank < 0) throw sqliteError('SQLITE_ERROR', `no such access mode: ${asked}`);
  if (rank > ACCESS.indexOf(allowed)) throw sqliteError('SQLITE_PERM', `access mode not allowed: ${asked}`);
  return ACCESS[rank];
}

/** Throws what SQLite would for a URI that it does not accept. */
export function locate(storage: string, mode: number): Location {
  let access = accessOf(mode);
  const parameters = new Map<string, string>();
  const uri = URI.exec(storage);
  if (!uri) return { path: storage, access, parameters };

  const [, host, written, query = ''] = uri;
  if (host && host !== 'localhost') throw sqliteError('SQLITE_ERROR', `invalid uri authority: ${host}`);
  let path = unescape(written);
  if (process.platform === 'win32') path = path.replace(/^\/(?=[a-z]:)/i, '');
  for (const pair of query.split('&')) {
    const [name, value] = /^([^=]*)=?(.*)$/s.exec(pair)!.slice(1).map(unescape);
    if (name !== 'mode') parameters.set(name, value);
    else if (value === 'memory') path = ':memory:';
    else access = narrowed(access, value);
  }
  return { path, access, parameters };
}

export function isFile({ path }: Location): boolean {
  return path !== '' && path !== ':memory:';
}

/**
 * The name and the flags as one `file:` URI, for a library that takes no flags. It also keeps libSQL from taking a
 * name such as `https://example` for a server.
 */
export function asUri(storage: string, mode: number): string {
  const flags = `mode=${accessOf(mode)}${mode & OPEN_SHAREDCACHE ? '&cache=shared' : ''}`;
  if (!storage.startsWith('file:'))
    return `file:${storage.startsWith('/') ? '//' : ''}${storage.replace(/[%?#]/g, encodeURIComponent)}?${flags}`;
  // SQLite reads parameters in order, so the first limits the later ones as flags would.
  const [, name, query] = /^([^?#]*)\??([^#]*)/.exec(storage)!;
  return `${name}?${flags}&${query}`;
}
