// Every module of Node's that core uses. Another runtime can run core if it has these, so add to them sparingly.
export { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
export { createHash, randomInt, randomUUID } from 'node:crypto';
export { channel } from 'node:diagnostics_channel';
export { format, inspect, isDeepStrictEqual, promisify, types } from 'node:util';
export type { ConnectionOptions } from 'node:tls';

// These find packages and certificates on a disk, which a bundled program does without.
export { existsSync, readFileSync } from 'node:fs';
export { createRequire } from 'node:module';
export { dirname, join, resolve } from 'node:path';
export { fileURLToPath } from 'node:url';
