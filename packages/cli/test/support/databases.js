const { Sequelize } = require('@rowan-orm/core');
const { SchemaEngine } = require('@rowan-orm/core/schema');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const { TestProject, unusedPath } = require('./project');

const DATABASES = (process.env.ROWAN_CLI_DATABASES ?? 'sqlite,postgres,mariadb').split(',');
const EMBEDDED = 'sqlite';
const OWN_DATABASE = `rowan_cli_${process.pid}`;

/** Each server is started once for all the test files. */
const servers = new Map();

async function ownDatabase(name, hook) {
  const server = await findDatabaseOrSkip(name, hook);
  const admin = new Sequelize(server.url, { logging: false });
  await admin.getQueryInterface().createDatabase(OWN_DATABASE);
  return { server, admin, url: Object.assign(new URL(server.url), { pathname: OWN_DATABASE }).href };
}

after(async function () {
  this.timeout(60_000);
  for (const { server, admin } of servers.values()) {
    await admin.getQueryInterface().dropDatabase(OWN_DATABASE);
    await admin.close();
    await server.stop();
  }
});

/** A project whose config names an empty database, with the means to look into that. */
class Bench {
  async open(url) {
    this.project = new TestProject();
    this.url = url ?? `${EMBEDDED}:${unusedPath()}.db`;
    this.project.write({ 'config/config.json': { development: { url: this.url } } });
    this.sequelize = new Sequelize(this.url, { logging: false });
    this.queryInterface = this.sequelize.getQueryInterface();
    this.engine = await SchemaEngine.open(this.sequelize);
    this.capabilities = this.engine.capabilities;
    await this.queryInterface.dropAllTables();
    if (this.capabilities.enumTypes) await this.queryInterface.dropAllEnums();
  }

  schema() {
    return this.engine.readDatabase({ skip: ['SequelizeMeta', 'SequelizeMetaChecksums'] });
  }

  async tables() {
    return (await this.schema()).map(({ name }) => name.name).sort();
  }

  async columns(table) {
    return Object.keys(await this.queryInterface.describeTable(table));
  }

  rows(table) {
    return this.queryInterface.select(null, table, { raw: true });
  }

  async history() {
    return (await this.rows('SequelizeMeta')).map(({ name }) => name).sort();
  }
}

/** Describes the same tests for each database. */
function onEachDatabase(title, define, databases = DATABASES) {
  for (const name of databases) {
    describe(`${title} (${name})`, function () {
      this.timeout(120_000);
      const bench = new Bench();
      before(async function () {
        if (name !== EMBEDDED && !servers.has(name)) servers.set(name, await ownDatabase(name, this));
      });
      beforeEach(() => bench.open(servers.get(name)?.url));
      afterEach(() => bench.sequelize?.close());
      define(bench);
    });
  }
}

/** For what does not depend on the database. */
const onOneDatabase = (title, define) => onEachDatabase(title, define, [EMBEDDED]);

module.exports = { onEachDatabase, onOneDatabase };
