// Miniflare runs workers on this machine, in workerd. The two take 150 MB, so they are no dependency of the
// workspace: they are installed when a test first needs them.
const { spawnSync } = require('node:child_process');
const { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { createRequire } = require('node:module');
const { dirname, join } = require('node:path');
const { NoDatabaseError } = require('@rowan-orm/test-harness');

const VERSION = '4.20260426.0';
const FOLDER = join(__dirname, '../node_modules/.cache', `miniflare-${VERSION}`);

/** Installs beside the folder and then renames, since two test runs may do this at once. */
function install() {
  mkdirSync(dirname(FOLDER), { recursive: true });
  const cwd = mkdtempSync(`${FOLDER}-`);
  try {
    writeFileSync(join(cwd, 'package.json'), JSON.stringify({ dependencies: { miniflare: VERSION } }));
    const args = ['install', '--prefix=.', '--ignore-scripts', '--no-audit', '--no-fund'];
    const { status, stderr } = spawnSync('npm', args, { cwd, shell: process.platform === 'win32' });
    if (status !== 0) throw new NoDatabaseError(`Miniflare could not be installed:\n${stderr}`);
    renameSync(cwd, FOLDER);
  } catch (error) {
    if (!existsSync(FOLDER)) throw error;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

function loadMiniflare() {
  if (!existsSync(FOLDER)) install();
  return createRequire(join(FOLDER, 'package.json'))('miniflare');
}

/** Starts a worker of one module on loopback. Miniflare fetches nothing, and the worker's own `fetch` is refused. */
async function startWorker(script, options) {
  const { Miniflare, Response } = loadMiniflare();
  const miniflare = new Miniflare({
    host: '127.0.0.1',
    cf: false,
    outboundService: () => new Response('The worker may not use the network.', { status: 403 }),
    modules: [{ type: 'ESModule', path: 'worker.mjs', contents: script }],
    compatibilityDate: '2025-09-15',
    compatibilityFlags: ['nodejs_compat'],
    ...options,
  });
  try {
    return { url: await miniflare.ready, miniflare, stop: () => miniflare.dispose() };
  } catch (error) {
    await miniflare.dispose().catch(() => {});
    throw error;
  }
}

/** For a mocha test or hook. Without Miniflare it is skipped, unless `ROWAN_REQUIRE_SERVERS=1`. */
async function startWorkerOrSkip(test, script, options) {
  try {
    return await startWorker(script, options);
  } catch (error) {
    if (!(error instanceof NoDatabaseError) || process.env.ROWAN_REQUIRE_SERVERS === '1') throw error;
    return test.skip();
  }
}

module.exports = { startWorker, startWorkerOrSkip };
