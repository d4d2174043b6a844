import { createRequire } from 'node:module';
import { resolve } from 'node:path';

/** For a mocha test or hook: skips it with the reason if a package does not load, as when its addon is not compiled. */
export function skipWithout(name: string, test: { skip(): never }): void {
  try {
    createRequire(resolve('index.js'))(name);
  } catch {
    console.warn(`Skipped. It needs ${name}, which does not load here.`);
    test.skip();
  }
}
