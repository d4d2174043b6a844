// Builds the package in the working directory: CommonJS from tsc, and the thin ES module entry that `exports` names.
// Given the names of its entries, it bundles the code, and tsc writes only the declarations.
import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, resolve } from 'node:path';
import { bundlePackage } from './bundle-package.mjs';
import { writeEsBuild } from './es-build.mjs';
import { writeOlderDeclarations } from './older-declarations.mjs';

const require = createRequire(import.meta.url);

/** Node cannot see the names that a CommonJS entry hangs on a class, so each is read from the class. */
function classEntry(file, names) {
  const exported = names.map((name) => `export const ${name} = entry.${name};\n`).join('');
  return `import entry from './${file}';\n\nexport default entry;\n${exported}`;
}

/** Node's own default would be the whole CommonJS module, and not its `default`. */
function moduleEntry(file, names, defaultName) {
  return `export { ${names.join(', ')}, ${defaultName} as default } from './${file}';\n`;
}

function writeModuleEntry({ import: module, require: commonjs }) {
  const index = require(resolve('dist/index.js'));
  const names = Object.keys(index).filter((name) => name !== 'default' && /^[\w$]+$/.test(name));
  const defaultName = names.find((name) => index[name] === index.default);
  const write = typeof require(resolve(commonjs.default)) === 'function' ? classEntry : moduleEntry;
  writeFileSync(module.default, write(basename(commonjs.default), names, defaultName));
  if (!module.types.startsWith('./dist/')) return;
  writeFileSync(
    module.types,
    `export * from './index.js';\nexport { ${defaultName} as default } from './index.js';\n`,
  );
}

const entries = process.argv.slice(2);
rmSync('dist', { recursive: true, force: true });
const tsc = [require.resolve('typescript/bin/tsc'), ...(entries.length > 0 ? ['--emitDeclarationOnly'] : [])];
const { status } = spawnSync(process.execPath, tsc, { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
if (entries.length > 0) await bundlePackage(entries);

const manifest = require(resolve('package.json'));
await writeEsBuild(manifest);
const main = manifest.exports['.'];
if (main.import) writeModuleEntry(main);
if (main.require?.['types@<5.0']) writeOlderDeclarations('ts4');
