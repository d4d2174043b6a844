// What the repository's commands share. It imports only Node's own modules, since it runs before the install.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const require = createRequire(import.meta.url);

function lockedPackages(file) {
  const path = join(root, file);
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {};
}

/** The folder of each workspace, relative to the root. */
export function workspaces() {
  const links = Object.values(lockedPackages('package-lock.json')).filter((entry) => entry.link);
  return [...new Set(links.map((entry) => entry.resolved))].sort();
}

/** Ends this process if the command fails. With `quiet`, its output is shown only then. */
export function run(command, args, { quiet = false, ...options } = {}) {
  const stdio = quiet ? 'pipe' : 'inherit';
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd: root, stdio, ...options });
  if (status === 0) return;
  if (error || quiet) console.error(error?.message ?? `${stdout}${stderr}`);
  process.exit(status ?? 1);
}

export function turbo(args, options) {
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: '1' };
  run(process.execPath, [require.resolve('turbo/bin/turbo'), 'run', ...args], { env, ...options });
}

/** Compares the lock file with npm's record of what is in node_modules. */
function isInstalled() {
  const installed = lockedPackages('node_modules/.package-lock.json');
  return Object.entries(lockedPackages('package-lock.json'))
    .filter(([path, entry]) => path.includes('node_modules/') && !entry.optional && !entry.devOptional)
    .every(([path, entry]) => path in installed && installed[path].version === entry.version);
}

export function install() {
  if (isInstalled()) return;
  console.error('Installing dependencies. The SQLite drivers take minutes where they have to be compiled.');
  const args = ['install', '--include=dev', '--no-audit', '--no-fund'];
  run('npm', args, { stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
}

/** Installs and builds whatever is missing or out of date. */
export function prepare(filter) {
  install();
  turbo(['build', ...(filter ? [`--filter=${filter}`] : [])], { quiet: true });
}

/** Each target of each workspace's harness configuration. */
export function harnessTargets() {
  const { loadTargets } = require('@rowan-orm/test-harness');
  return workspaces()
    .filter((folder) => existsSync(join(root, folder, 'harness.config.js')))
    .flatMap((folder) => loadTargets(join(root, folder)).map((target) => ({ folder, target })));
}
