// Fills `dist` of the root package, `rowan-orm`, which is what an install from git gets.
//
// The packages are copied into `dist/node_modules`, and the root declares their dependencies as its own.
// `bundleDependencies` would also bundle sqlite3, whose install script an application could then never approve,
// and depending on a workspace from the root makes turbo rebuild every package after any change.
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../workspace.mjs';
import { manifestOf } from './manifests.mjs';

export const CARRIED = ['packages/core', 'packages/sqlite', 'packages/cli'];

/** What each export of the root package stands for. */
export const SOURCES = {
  '.': '@rowan-orm/core',
  './dialect': '@rowan-orm/core/dialect',
  './schema': '@rowan-orm/core/schema',
  './text': '@rowan-orm/core/text',
  './lean': '@rowan-orm/core/lean',
  './sqlite': '@rowan-orm/sqlite',
  './sqlite/d1': '@rowan-orm/sqlite/d1',
  './cli': '@rowan-orm/cli',
};

const WITHOUT_DEFAULT = new Set(['@rowan-orm/sqlite/d1']);

const write = (file, text, options) => writeFileSync(join(root, file), text, options);

function carry(folder) {
  const { name, files } = manifestOf(folder);
  for (const file of ['package.json', 'LICENSE', ...files]) {
    cpSync(join(root, folder, file), join(root, 'dist/node_modules', name, file), { recursive: true });
  }
}

function forward(conditions, source) {
  const { import: module, require: commonjs = conditions } = conditions;
  write(commonjs.default, `module.exports = require('${source}');\n`);
  write(commonjs.types, `import source = require('${source}');\n\nexport = source;\n`);
  const ofDefault = WITHOUT_DEFAULT.has(source) ? '' : `export { default } from '${source}';\n`;
  for (const file of Object.values(module ?? {})) write(file, `export * from '${source}';\n${ofDefault}`);
}

export function assembleRootPackage() {
  const { exports, bin } = manifestOf('.');
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  mkdirSync(join(root, 'dist'));
  CARRIED.forEach(carry);
  for (const [subpath, source] of Object.entries(SOURCES)) forward(exports[subpath], source);
  const command = `./node_modules/@rowan-orm/cli/${manifestOf('packages/cli').bin.rowan}`;
  write(bin.rowan, `#!/usr/bin/env node\nrequire('${command}');\n`, { mode: 0o755 });
}
