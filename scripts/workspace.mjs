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

/** It runs no script, since the root's would build every package, and an older npm would compile the addons. */
function npmInstall(folders = []) {
  const only = folders.flatMap((folder) => [`--workspace=${folder}`, '--include-workspace-root']);
  npm(['install', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', ...only], {
    stdio: ['ignore', 2, 2],
  });
}

/** `folders` limits it to what those workspaces and the root need. */
export function install(folders) {
  if (isInstalled()) return;
  console.error('Installing dependencies.');
  npmInstall(folders);
}

/** Each addon, and a line that fails unless its binary is there and suits this Node. */
const ADDONS = {
  sqlite3: "require('sqlite3')",
  'better-sqlite3': "require('better-sqlite3')(':memory:')",
};

export function addonLoads(name) {
  return spawnSync(process.execPath, ['--eval', ADDONS[name]], { cwd: root }).status === 0;
}

/** Gives what the addon's install script printed. */
function runInstallScript(name, env) {
  const cwd = join(root, 'node_modules', name);
  // npm removes an optional package whose script has failed.
  if (!existsSync(cwd)) npmInstall();
  const options = {
    cwd,
    env: { ...process.env, ...env },
    shell: process.platform === 'win32',
    maxBuffer: Infinity,
  };
  const { stdout, stderr, error } = spawnSync('npm', ['run', 'install'], options);
  return error?.message ?? `${stdout}${stderr}`;
}

/**
 * Runs the install scripts of the SQLite drivers that need it, and gives the names of those that still do not load.
 * `allowScripts` keeps npm from running them, so that an install compiles nothing.
 */
export function compileAddons() {
  const missing = [];
  for (const name of Object.keys(ADDONS).filter((each) => !addonLoads(each))) {
    console.error(`Installing ${name}, which takes minutes where it has to be compiled.`);
    let output = runInstallScript(name);
    // A downloaded binary may need a newer C library than this machine has.
    if (!addonLoads(name) && !output.includes('gyp ERR!'))
      output = runInstallScript(name, { npm_config_build_from_source: 'true' });
    if (addonLoads(name)) continue;
    missing.push(name);
    console.error(output.trim().split('\n').slice(-25).join('\n'));
    console.error(
      `${name} could not be built. It needs Python, make and a C++ compiler; then run \`npm run addons\`.`,
    );
  }
  return missing;
}

/** Installs and builds whatever is missing or out of date. It compiles no addon. */
export function prepare(filter, folders) {
  install(folders);
  turbo(['build', ...(filter ? [`--filter=${filter}`] : [])], { quiet: true });
}

/** Each target of each workspace's harness configuration. */
export function harnessTargets() {
  const { loadTargets } = require('@rowan-orm/test-harness');
  return workspaces()
    .filter((folder) => existsSync(join(root, folder, 'harness.config.js')))
    .flatMap((folder) => loadTargets(join(root, folder)).map((target) => ({ folder, target })));
}
