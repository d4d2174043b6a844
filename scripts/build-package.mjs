// Builds the package in the working directory: CommonJS from tsc, and a thin ES module entry beside `entry.js`.
import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const require = createRequire(import.meta.url);

rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

// Node cannot see the names that `entry.js` hangs on the class, so the ES module entry lists them.
if (existsSync('dist/entry.js')) {
  const names = Object.keys(require(resolve('dist/index.js'))).filter((name) => name !== 'default');
  const exported = names.map((name) => `export const ${name} = entry.${name};\n`).join('');
  writeFileSync('dist/entry.mjs', `import entry from './entry.js';\n\nexport default entry;\n${exported}`);
  writeFileSync(
    'dist/entry.d.mts',
    "export * from './index.js';\nexport { Sequelize as default } from './index.js';\n",
  );
}
