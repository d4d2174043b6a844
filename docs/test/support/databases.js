// An empty database for each page that asks for one, on a server that is started once.
const { Sequelize } = require('@rowan-orm/core');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');

const servers = new Map();

async function serverOf(kind, test) {
  if (!servers.has(kind)) {
    const server = await findDatabaseOrSkip(kind, {
      skip() {
        test.test.title += `: skipped, as no ${kind} server was found`;
        test.skip();
      },
    });
    servers.set(kind, { server, admin: new Sequelize(server.url, { logging: false }), names: [] });
  }
  return servers.get(kind);
}

/** Gives its URL, or skips the mocha test if there is no such server. */
async function emptyDatabase(kind, test) {
  const { server, admin, names } = await serverOf(kind, test);
  const name = `rowan_manual_${process.pid}_${names.length}`;
  await admin.getQueryInterface().createDatabase(name);
  names.push(name);
  return Object.assign(new URL(server.url), { pathname: name }).href;
}

async function stopServers() {
  for (const { server, admin, names } of servers.values()) {
    for (const name of names) await admin.getQueryInterface().dropDatabase(name);
    await admin.close();
    await server.stop();
  }
}

module.exports = { emptyDatabase, stopServers };
