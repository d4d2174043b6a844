// What the Sequelize constructor does for any dialect. It is tested here because it needs one.
const { mkdirSync, writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const Sequelize = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const { dialect } = require('..');

describe('the constructor', () => {
  it('takes each of its forms', () => {
    const options = { dialect: 'sqlite', custom: 1 };
    const login = { database: 'shop', username: 'ada' };
    expect(new Sequelize('shop', 'ada', 'pw', options).config).to.include({ ...login, password: 'pw' });
    expect(new Sequelize('shop', 'ada', options).config).to.include({ ...login, password: null });
    expect(new Sequelize({ ...options, ...login }).config).to.include(login);
    expect(new Sequelize('sqlite::memory:', { custom: 1 }).options).to.include({
      ...options,
      storage: ':memory:',
    });
    expect(options).to.deep.equal({ dialect: 'sqlite', custom: 1 });
  });

  it('reads the URL of a file', () => {
    const storageOf = (url) => new Sequelize(url).options.storage;
    expect(
      ['sqlite:a.db', 'sqlite://a/b%20c.db', 'sqlite:///a.db', 'sqlite://:memory:'].map(storageOf),
    ).to.deep.equal([resolve('a.db'), resolve('a/b c.db'), resolve('/a.db'), ':memory:']);
  });

  it('takes a dialect as a value or as its module', () => {
    for (const given of [dialect, require('..')])
      expect(new Sequelize({ dialect: given }).getDialect()).to.equal('sqlite');
  });

  it("finds a third party's dialect from the application's folder", () => {
    const folder = temporaryFolder('application');
    const start = process.cwd();
    try {
      const home = join(folder.path, 'node_modules', 'rowan-dialect-acorn');
      mkdirSync(home, { recursive: true });
      writeFileSync(
        join(home, 'index.js'),
        `exports.acorn = { ...require(${JSON.stringify(require.resolve('..'))}).dialect, name: 'acorn' };`,
      );
      process.chdir(folder.path);
      expect(new Sequelize('acorn::memory:').getDialect()).to.equal('acorn');
    } finally {
      process.chdir(start);
      folder.remove();
    }
  });

  for (const [args, message] of [
    [[undefined], /environment variable/],
    [[{}], /Dialect needs to be explicitly supplied/],
    [['oak://db/shop'], /npm install rowan-dialect-oak/],
    [[{ dialect: '../sqlite' }], /is not supported/],
    [[{ dialect: { ...dialect, createDriver: undefined } }], /lacks createDriver \(its connections\)/],
    [['sqlite::memory:', { pool: { max: 0 } }], /pool.max must be a number of at least 1/],
    [['sqlite::memory:', { logging: 'yes' }], /logging must be a function/],
    [['sqlite::memory:', { timezone: '+01:00' }], /custom timezone is not supported/],
    [['sqlite::memory:', { replication: { write: {}, read: [] } }], /replication is not supported by SQLite/],
  ]) {
    it(`refuses bad input with ${message}`, () => expect(() => new Sequelize(...args)).to.throw(message));
  }

  it('says when dialectModulePath leads nowhere', async () => {
    const sequelize = new Sequelize('sqlite::memory:', { dialectModulePath: '/no/such/driver' });
    await rejection(sequelize.authenticate(), /Unable to find dialect at \/no\/such\/driver/);
  });

  it('runs the hooks of the class, for a subclass too', () => {
    const made = [];
    Sequelize.beforeInit('test', (config, options) => Object.assign(options, { custom: config.database }));
    Sequelize.afterInit('test', (sequelize) => made.push(sequelize));
    try {
      const sequelize = new (class extends Sequelize {})('shop', 'ada', { dialect });
      expect(sequelize.options.custom).to.equal('shop');
      expect(made).to.deep.equal([sequelize]);
    } finally {
      Sequelize.removeHook('beforeInit', 'test').removeHook('afterInit', 'test');
    }
  });

  it('gives the same objects to require and to import', async () => {
    const { default: whole, ...named } = await import('@rowan-orm/core');
    expect(whole).to.equal(Sequelize).and.equal(Sequelize.default).and.equal(named.Sequelize);
    expect(named).to.include.keys('DataTypes', 'Model', 'Op', 'STRING', 'ValidationError');
    for (const [name, value] of Object.entries(named)) expect(Sequelize[name], name).to.equal(value);
  });
});
