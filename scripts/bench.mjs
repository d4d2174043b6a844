import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { prepare, root, run } from './workspace.mjs';

const cwd = join(root, 'benchmarks');
const [first, ...rest] = process.argv.slice(2);

prepare();
if (!existsSync(join(cwd, 'node_modules')))
  run('npm', ['ci', '--ignore-scripts'], { cwd, shell: process.platform === 'win32' });
if (first === 'footprint' || first === 'types')
  run(process.execPath, [`${first}/index.js`, ...rest], { cwd });
else run(process.execPath, ['queries/index.js', ...process.argv.slice(2)], { cwd });
