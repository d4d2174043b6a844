const { subscribe, unsubscribe } = require('node:diagnostics_channel');
const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { sessionSettings } = require('@rowan-orm/postgres');
const { expect } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');

describe('a hosted server', function () {
  this.timeout(120_000);
  let database;
  const instances = [];
  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
  });
  afterEach(() => Promise.all(instances.splice(0).map((each) => each.close())));
  after(() => database?.stop());

  /** `defaults` are the session's settings before Rowan sends anything, as a parameter group would give them. */
  function open(defaults, options) {
    const startUp = Object.entries(defaults).map(([name, value]) => `-c ${name}=${value}`);
    const dialectOptions = { options: startUp.join(' ') };
    instances.push(new Sequelize(database.url, { logging: false, dialectOptions, ...options }));
    return instances.at(-1);
  }

  describe('is sent a SET', () => {
    const SUITABLE = { TimeZone: 'UTC', client_min_messages: 'warning' };
    async function changed(defaults, options) {
      const sql = "SELECT name, setting FROM pg_settings WHERE source = 'session'";
      const [rows] = await open({ ...SUITABLE, ...defaults }, options).query(sql);
      return Object.fromEntries(rows.map(({ name, setting }) => [name, setting]));
    }

    it('for nothing that it has already', async () => {
      expect(await changed()).to.eql({});
      expect(await changed({ TimeZone: 'Asia/Tokyo' }, { timezone: 'Asia/Tokyo' })).to.eql({});
      expect(await changed({ TimeZone: '<+05:30>-05:30' }, { timezone: '+05:30' })).to.eql({});
    });

    it('for each setting that differs, and no other', async () => {
      expect(await changed({ DateStyle: 'German' })).to.have.keys('DateStyle');
      expect(await changed({ standard_conforming_strings: 'off' })).to.eql({
        standard_conforming_strings: 'on',
      });
      expect(await changed({ client_min_messages: 'notice' })).to.eql({ client_min_messages: 'warning' });
      expect(await changed({ TimeZone: 'Europe/London' })).to.eql({ TimeZone: '<+00>-00' });
    });

    it("for an offset that the server reads with POSIX's sign", async () => {
      expect(await changed({ TimeZone: '+05:30' }, { timezone: '+05:30' })).to.eql({
        TimeZone: '<+05:30>-05:30',
      });
    });

    it('for the level of messages behind a pooler only if that was asked for', () => {
      const present = {
        dateStyle: 'ISO, MDY',
        standardStrings: 'on',
        messageLevel: 'notice',
        timeZone: 'UTC',
        pooled: true,
      };
      expect(sessionSettings({ timezone: '+00:00' }, {}, present)).to.eql([]);
      expect(sessionSettings({ timezone: '+00:00', clientMinMessages: 'error' }, {}, present)).to.eql([
        "SET client_min_messages TO 'error'",
      ]);
    });
  });

  it('with a schema ahead of public makes sync warn of each table that it hides', async () => {
    const warnings = [];
    const hear = ({ code, message }) => warnings.push(`${code}: ${message}`);
    const define = (sequelize, name, options) =>
      sequelize.define(name, { body: DataTypes.STRING }, { freezeTableName: true, ...options });
    const plain = open({});
    await define(plain, 'Old').sync({ force: true });
    await plain.createSchema('ahead');
    subscribe('rowan:warning', hear);
    try {
      const sequelize = open({ search_path: 'ahead,public' });
      await define(sequelize, 'Fresh').sync();
      await define(sequelize, 'Old', { schema: 'public' }).sync();
      expect(warnings).to.eql([]);
      await define(sequelize, 'Old').sync();
      await sequelize.sync();
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.match(/^ROWAN_TABLE_HIDDEN: .*"Old" in the schema "ahead".*schema: 'public'/);
    } finally {
      unsubscribe('rowan:warning', hear);
      await plain.query('DROP SCHEMA ahead CASCADE; DROP TABLE "Old"');
    }
  });
});
