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
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    cwd: root,
    stdio,
    maxBuffer: Infinity,
    ...options,
  });
  if (status === 0) return;
  if (error || quiet) console.error(error?.message ?? `${stdout}${stderr}`);
  process.exit(status ?? 1);
}

function npm(args, options) {
  run('npm', args, { shell: process.platform === 'win32', ...options });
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
  console.error('Installing dependencies.');
  npm(['install', '--include=dev', '--no-audit', '--no-fund'], { stdio: ['ignore', 2, 2] });
}

/** Each addon, and a line that fails unless its binary is there and suits this Node. */
const ADDONS = {
  sqlite3: "require('sqlite3')",
  'better-sqlite3': "require('better-sqlite3')(':memory:')",
};

/**
 * Runs the install scripts of the SQLite drivers that need it. `allowScripts` keeps npm from running them,
 * because it would also do so in the clone that it makes, and throws away, for an install from git.
 */
export function compileAddons() {
  for (const [name, probe] of Object.entries(ADDONS)) {
    if (spawnSync(process.execPath, ['--eval', probe], { cwd: root }).status === 0) continue;
    console.error(`Installing ${name}, which takes minutes where it has to be compiled.`);
    npm(['run', 'install'], { cwd: join(root, 'node_modules', name), quiet: true });
  }
}

/** Installs and builds whatever is missing or out of date. */
export function prepare(filter) {
  install();
  compileAddons();
  turbo(['build', ...(filter ? [`--filter=${filter}`] : [])], { quiet: true });
}

/** Each target of each workspace's harness configuration. */
export function harnessTargets() {
  const { loadTargets } = require('@rowan-orm/test-harness');
  return workspaces()
    .filter((folder) => existsSync(join(root, folder, 'harness.config.js')))
    .flatMap((folder) => loadTargets(join(root, folder)).map((target) => ({ folder, target })));
}
