// What core has to know about where it runs.

/**
 * Whether a request may wait only for input and output that it has started itself, as in workerd. One that waits for
 * another's statement is taken to hang, and is cancelled.
 */
export const ISOLATES_REQUESTS =
  (globalThis as { navigator?: { userAgent?: string } }).navigator?.userAgent === 'Cloudflare-Workers';

/** The ES build writes it in. */
declare const IS_ES_BUILD: true | undefined;

/** The ES build is only for bundlers. Node gives a CommonJS module the name of its file, and a bundler does not. */
export function isBundled(): boolean {
  return typeof IS_ES_BUILD === 'boolean' || typeof module.filename !== 'string';
}
