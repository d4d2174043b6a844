// A filled database for one scene, and the way to it.
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { findDatabase } = require('../../packages/test-harness/dist/servers');
const { POOL } = require('./contenders/pool');
const { fillDatabase } = require('./data');
const { startRelay } = require('./relay');

/** Every contender keeps ten connections open. */
const SERVER_ARGUMENTS = { postgres: ['-c', 'max_connections=250'] };

function sqliteFile(driver) {
  const folder = mkdtempSync(join(tmpdir(), 'rowan-bench-'));
  return {
    options: { storage: join(folder, 'shop.sqlite'), dialectModulePath: driver },
    stop: () => rmSync(folder, { recursive: true }),
  };
}

function through({ address }, { url, options }) {
  const relayed = Object.assign(new URL(url), { hostname: address.host, port: address.port });
  return { url: relayed.href, options: { ...options, ...address } };
}

async function checkRoomFor(names, admin) {
  const { max_connections: allowed } = await admin.query('SHOW max_connections', { plain: true });
  const needed = (names.length + 1) * POOL.max;
  if (Number(allowed) >= needed) return;
  throw new Error(
    `This scene needs ${needed} connections, and the server allows ${allowed}. Raise max_connections, or choose fewer contenders with --only.`,
  );
}

/** Calls `play` with the stage, and clears it away afterwards. */
async function onStage({ dialect, driver, features, delay, names, callers }, play) {
  const oneWriter = dialect === 'sqlite';
  const database = oneWriter
    ? sqliteFile(driver)
    : await findDatabase(dialect, { args: SERVER_ARGUMENTS[dialect] });
  const direct = { url: database.url, options: { ...database.options, dialect } };
  let admin;
  let relay;
  try {
    admin = await fillDatabase(direct.options);
    if (dialect === 'postgres' && callers > 1) await checkRoomFor(names, admin);
    await admin.query(
      dialect === 'mariadb' ? 'ANALYZE TABLE artists, albums, genres, tracks, sales, listings' : 'ANALYZE',
    );
    // In the default mode a write's time is nearly all the disk's.
    if (oneWriter) await admin.query('PRAGMA journal_mode = WAL');
    if (delay !== undefined) relay = await startRelay(database.options, delay);
    const settings = { ...(relay ? through(relay, direct) : direct), features };
    return await play({ settings, relay, oneWriter, tidy: () => admin.models.review.truncate() });
  } finally {
    relay?.stop();
    await admin?.close();
    await database.stop();
  }
}

module.exports = { onStage };
