import { resolve } from 'node:path';
import { unescape } from 'node:querystring';
import type { ConnectionConfig } from '@rowan-orm/core/dialect';

/** Reads `sqlite::memory:`, `sqlite:relative/file`, `sqlite://relative/file` and `sqlite:///absolute/file`. */
export function parseUrl(url: string): ConnectionConfig {
  const [location, query] = url.replace(/^[^:]*:(\/\/)?/, '').split('?');
  const parameters = query ? { dialectOptions: Object.fromEntries(new URLSearchParams(query)) } : {};
  if (location === '') return parameters;
  const file = unescape(location).replace(/^\/(?=[a-z]:[\\/])/i, '');
  return { storage: /^\/?:memory:?$/.test(file) ? ':memory:' : resolve(file), ...parameters };
}
