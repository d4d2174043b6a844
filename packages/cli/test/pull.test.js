const { summarizeChange } = require('@rowan-orm/core/schema');
const { expect } = require('chai');
const { onEachDatabase, onOneDatabase } = require('./support/databases');
const { TestProject, unusedPath } = require('./support/project');

const KEY = { type: 'INTEGER', primaryKey: true };

/** Composite keys, a join table, two references to one table, a one-to-one and a table without a key. */
async function createRailway(queryInterface) {
  const to = (model, more) => ({ type: 'INTEGER', references: { model, key: 'id' }, ...more });
  await queryInterface.createTable('stations', {
    id: { ...KEY, autoIncrement: true },
    name: "VARCHAR(30) NOT NULL DEFAULT 'halt'",
  });
  await queryInterface.createTable('platforms', {
    station_id: to('stations', { primaryKey: true, onDelete: 'CASCADE' }),
    number: KEY,
  });
  await queryInterface.createTable('trains', {
    id: KEY,
    origin_id: to('stations'),
    destination_id: to('stations'),
  });
  await queryInterface.createTable('drivers', {
    id: KEY,
    train_id: to('trains', { unique: true, onDelete: 'SET NULL' }),
  });
  await queryInterface.createTable('stops', {
    train_id: to('trains', { primaryKey: true }),
    station_id: KEY,
    platform: KEY,
  });
  const references = { table: 'platforms', fields: ['station_id', 'number'] };
  await queryInterface.addConstraint('stops', {
    type: 'foreign key',
    fields: ['station_id', 'platform'],
    references,
    onDelete: 'CASCADE',
  });
  await queryInterface.createTable('log', { id: 'INTEGER', at: 'TIMESTAMP NULL', line: 'VARCHAR(80)' });
  await queryInterface.addConstraint('log', { type: 'unique', fields: ['line', 'at'], name: 'once' });
}

onEachDatabase('rowan pull', (bench) => {
  /** Pulls, checks, and builds the same schema again from the models. */
  async function roundTrip(...flags) {
    const { project, queryInterface, engine } = bench;
    const original = await bench.schema();
    await project.succeed('pull', ...flags);
    await project.succeed('check');
    await queryInterface.dropAllTables();
    await project.succeed('migrate', 'generate');
    await project.succeed('migrate');
    expect((await engine.diff(await bench.schema(), original, { exact: true })).map(summarizeChange)).to.eql(
      [],
    );
    return require(project.path('models')).defineModels(bench.sequelize);
  }

  it('writes models with their associations, which build the same schema', async () => {
    await createRailway(bench.queryInterface);
    const { Station, Train, Platform, Log, associations } = await roundTrip('--camel-case');
    const kinds = Object.entries(associations).flatMap(([model, own]) =>
      Object.entries(own).map(([as, { associationType }]) => `${model} ${associationType} ${as}`),
    );
    expect(kinds).to.include.members([
      'Train BelongsTo origin',
      'Station HasMany destinationTrains',
      'Train HasOne driver',
      'Stop BelongsTo platformPlatform',
      'Train BelongsToMany platforms',
      'Platform BelongsToMany trains',
    ]);

    const station = await Station.create();
    const platform = await Platform.create({ stationId: station.id, number: 9 });
    const train = await Train.create({ id: 1, originId: station.id });
    await train.addPlatform(platform);
    const found = await Train.findOne({ include: [associations.Train.platforms, associations.Train.origin] });
    expect([found.origin.name, found.platforms[0].number]).to.eql(['halt', 9]);
    await Log.create({ idColumn: 5, line: 'left' });
    expect(await bench.rows('log')).to.eql([{ id: 5, at: null, line: 'left' }]);
  });

  it('keeps the order of a primary key, and takes a timestamp for a date', async () => {
    const columns = { b: 'INTEGER NOT NULL', a: 'INTEGER NOT NULL', at: 'TIMESTAMP NULL' };
    await bench.queryInterface.createTable('pairs', columns);
    await bench.queryInterface.addConstraint('pairs', { type: 'primary key', fields: ['a', 'b'] });
    const { Pair } = await roundTrip();
    expect(Pair.rawAttributes.at.type.key).to.equal('DATE');
  });

  it('keeps names as names', async () => {
    const tables = ['select', "o'clock `${1}`", '2 fast', '木', 'index', 'a-b', 'a_b'];
    const columns = ['save', '__proto__', 'first name', 'first-name', '"; --', '1', 'größe', '*/ $a.b$'];
    for (const table of tables) await bench.queryInterface.createTable(table, { id: KEY });
    for (const column of columns)
      await bench.queryInterface.addColumn('木', column, "VARCHAR(9) DEFAULT 'it''s'");
    await bench.queryInterface.addColumn('select', '木 id', { type: 'INTEGER', references: { model: '木' } });
    const { 木: Tree } = await roundTrip();
    expect(await bench.columns('木')).to.eql(
      Object.keys(Object.fromEntries(['id', ...columns].map((name) => [name, 0]))),
    );
    await Tree.create({ id: 1, saveColumn: 'a', firstName: 'b', größe: 'c' });
    expect((await Tree.findOne()).get()).to.include({
      saveColumn: 'a',
      firstName: 'b',
      größe: 'c',
      column1: "it's",
    });
  });
});

onOneDatabase('pulled files', (bench) => {
  it('load as they are in each language, with no config and nothing installed', async () => {
    await createRailway(bench.queryInterface);
    const bare = new TestProject({}, {});
    for (const language of ['ts', 'esm', 'cjs']) {
      const out = unusedPath();
      await bare.succeed(
        'pull',
        '--url',
        bench.url,
        '--out',
        out,
        ...(language === 'ts' ? [] : ['--language', language]),
      );
      expect(await bare.succeed('check', '--url', bench.url, '--models', out)).to.include('6 tables');
    }
  });

  it('keep a type that Rowan does not know, and say what a model cannot', async () => {
    const table =
      'CREATE TABLE odd (id INTEGER PRIMARY KEY, print FINGERPRINT(3), name NVARCHAR(9) COLLATE NOCASE, CHECK (id > 0)) WITHOUT ROWID';
    await bench.sequelize.query(table);
    expect((await bench.project.json('pull')).unsaid).to.eql(['odd.js: WITHOUT ROWID']);
    expect(bench.project.read('models/odd.js'))
      .to.include("print: 'FINGERPRINT(3)'")
      .and.include("{ type: DataTypes.TEXT, columnType: 'NVARCHAR(9) COLLATE `NOCASE`' }");
    await bench.project.succeed('check');
  });

  it('replace no edited file unless told to', async () => {
    await createRailway(bench.queryInterface);
    bench.project.write({ 'models/train.js': '// mine' });
    expect(await bench.project.fail(2, 'pull')).to.match(/models.train\.js[^]*--force/);
    expect(bench.project.list('models')).to.eql(['train.js']);
    await bench.project.succeed('pull', '--force');
    expect(bench.project.read('models/train.js')).to.include('defineTrain');
  });

  it('are not read from a file that does not exist', async () => {
    expect(await bench.project.fail(2, 'pull', '--url', 'sqlite:typo.db')).to.include(
      'no database file typo.db',
    );
    expect(bench.project.has('typo.db')).to.equal(false);
  });
});
