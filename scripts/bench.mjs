import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { prepare, root, run } from './workspace.mjs';

const cwd = join(root, 'benchmarks');
const [first, ...rest] = process.argv.slice(2);

prepare();
const { dependencies } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'));
if (Object.keys(dependencies).some((name) => !existsSync(join(cwd, 'node_modules', name))))
  run('npm', ['ci', '--ignore-scripts'], { cwd, shell: process.platform === 'win32' });
const measure = (name, args) => run(process.execPath, [`${name}/index.js`, ...args], { cwd });
if (['footprint', 'types', 'large', 'drawn', 'online'].includes(first)) measure(first, rest);
else measure('queries', process.argv.slice(2));
if (first === undefined) measure('large', []);
