const { CheckConstraintError } = require('@rowan-orm/core');
const { summarizeChange } = require('@rowan-orm/core/schema');
const { expect } = require('chai');
const { onEachDatabase, onOneDatabase } = require('./support/databases');

const models = (body) => ({
  'models/index.js': `const { literal, Op } = require('@rowan-orm/core');
  module.exports = (sequelize, DataTypes) => {
    const define = (name, attributes, options) => sequelize.define(name, attributes, { tableName: name, timestamps: false, ...options });
    ${body}
  };`,
});

/** Every name, and every detail that a comparison of two stored schemas looks at. */
async function expectSchema(bench, original) {
  const schema = await bench.schema();
  expect((await bench.engine.diff(schema, original, { exact: true })).map(summarizeChange)).to.eql([]);
  const names = (tables) =>
    tables.flatMap(({ name, constraints }) =>
      constraints.flatMap((each) => (each.name ? `${name.name}.${each.name}` : [])),
    );
  expect(names(schema)).to.include.members(names(original));
}

const enumTypes = async ({ capabilities, queryInterface }) =>
  capabilities.enumTypes ? (await queryInterface.pgListEnums()).map((each) => each.enum_name) : [];

/** Generates a migration to these models, and takes it up, down and up again. Gives its text. */
async function migrateTo(bench, body, ...flags) {
  const { project } = bench;
  const [before, types] = [await bench.schema(), await enumTypes(bench)];
  project.write(models(body));
  await project.fail(3, 'check');
  await project.succeed('migrate', 'generate', ...flags);
  await project.succeed('migrate');
  await project.succeed('check');
  await project.succeed('migrate', 'undo');
  await expectSchema(bench, before);
  expect(await enumTypes(bench)).to.have.members(types);
  await project.succeed('migrate');
  return project.read('migrations', project.list('migrations').at(-1));
}

async function startEmpty({ capabilities, queryInterface }) {
  if (capabilities.enumTypes) await queryInterface.dropAllEnums();
}

onEachDatabase("a table's declarations in migrations", (bench) => {
  beforeEach(() => startEmpty(bench));

  it('create, change and drop checks, key names and generated columns', async () => {
    const { namedPrimaryKeys, identityColumns, exclusionConstraints } = bench.capabilities;
    const lines = (n, formula, identity, checks) => `const Order = define('orders', {});
      define('lines', {
        id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true, autoIncrementIdentity: ${identityColumns && identity} },
        price: { type: DataTypes.INTEGER, unique: true },
        total: { type: DataTypes.INTEGER, generatedAs: literal('${formula}') },
      }, {
        checks: [${checks}],
        exclusions: ${exclusionConstraints ? `[{ using: 'btree', fields: [['total', '=']], where: { price: { [Op.gt]: ${n} } } }]` : 'undefined'},
        keyNames: { primary: ${namedPrimaryKeys ? `'pk${n}'` : 'undefined'}, unique: { uq${n}: 'price' }, foreign: { fk${n}: 'orderId' } },
        indexes: [{ fields: ['total'] }],
      }).belongsTo(Order, { foreignKey: 'orderId' });`;
    const cheap = (most) => `{ name: 'cheap', where: { price: { [Op.lt]: ${most} } } }`;
    const unnamed = "{ where: literal('price <> 13') }, { where: literal('price <> 17') }";
    await migrateTo(bench, lines(1, 'price * 2', false, `${cheap(100)}, ${unnamed}`));
    await bench.queryInterface.bulkInsert('lines', [{ price: 4 }]);
    const text = await migrateTo(bench, lines(2, 'price * 3', "'ALWAYS'", cheap(50)));
    expect(text).to.include("renameConstraint('lines', 'uq1', 'uq2')").and.not.include('DATA LOSS');
    expect(await bench.rows('lines')).to.eql([{ id: 1, price: 4, total: 12, orderId: null }]);
    const error = await bench.queryInterface.bulkInsert('lines', [{ price: 60 }]).catch((thrown) => thrown);
    expect(error).to.be.instanceOf(CheckConstraintError).and.include({ constraint: 'cheap' });
  });

  it('leave no enum type behind', async () => {
    const mood = "DataTypes.ENUM({ values: ['calm', 'glad'], typeName: 'mood' })";
    const own = "DataTypes.ENUM('calm', 'glad')";
    await migrateTo(bench, `define('cats', { a: ${own}, b: DataTypes.STRING });`);
    await migrateTo(
      bench,
      `define('cats', { a: ${mood}, b: ${own}, c: ${own} }); define('dogs', { a: ${mood} });`,
      '--allow-data-loss',
    );
  });

  it('rename a label when told to, in every row', async () => {
    const orders = (
      first,
    ) => `const state = DataTypes.ENUM({ values: ['${first}', 'paid'], typeName: 'state' });
      define('orders', { state: { type: state, defaultValue: '${first}' } });`;
    await migrateTo(bench, orders('new'));
    await bench.queryInterface.bulkInsert('orders', [{ state: 'new' }, { state: 'paid' }]);
    bench.project.write(models(orders('open')));
    if (bench.capabilities.enums)
      expect(await bench.project.fail(2, 'migrate', 'generate')).to.include(
        '--rename-label orders.state.new=open',
      );
    expect(
      await bench.project.fail(2, 'migrate', 'generate', '--rename-label', 'orders.state.new=shut'),
    ).to.include('does not pair a label');
    const text = await migrateTo(bench, orders('open'), '--rename-label', 'orders.state.new=open');
    expect(text)
      .to.include("renameEnumLabel('orders', 'state', 'new', 'open')")
      .and.not.include('changeColumn');
    expect((await bench.rows('orders')).map(({ state }) => state)).to.have.members(['open', 'paid']);
  });

  it('keep the labels of two branches', async function () {
    if (!bench.capabilities.enums) this.skip();
    const { project } = bench;
    const orders = (...labels) =>
      `define('orders', { state: DataTypes.ENUM('new', '${labels.join("', '")}') });`;
    await migrateTo(bench, orders('paid'));
    const branches = [];
    for (const label of ['sent', 'lost']) {
      project.write(models(orders('paid', label)));
      branches.push((await project.json('migrate', 'generate', '--dry-run')).text);
    }
    project.write({
      ...models(orders('paid', 'sent', 'lost')),
      'migrations/90000000000001-sent.js': branches[0],
      'migrations/90000000000002-lost.js': branches[1],
    });
    await project.succeed('migrate');
    await project.succeed('check');
  });

  it('move the defaults of a shared enum from a label that goes to one that comes', async function () {
    if (!bench.capabilities.enums) this.skip();
    const pets = (
      values,
      usual,
    ) => `const type = DataTypes.ENUM({ values: ${JSON.stringify(values)}, typeName: 'mood' });
      for (const name of ['cats', 'dogs']) define(name, { mood: { type, defaultValue: '${usual}' } });`;
    await migrateTo(bench, pets(['calm', 'glad', 'sad'], 'calm'));
    await migrateTo(bench, pets(['sad', 'wild', 'glad'], 'wild'), '--allow-data-loss');
  });
});

/** For each database, tables with what only it has. The first takes a row of nothing but `body`. */
const TABLES = {
  sqlite: [
    `CREATE TABLE notes (id INTEGER PRIMARY KEY, body TEXT COLLATE NOCASE CHECK (body <> ''), size INT AS (length(body)),
      CONSTRAINT short CHECK (length(body) < 9), CONSTRAINT once UNIQUE (body))`,
    `CREATE TABLE tags (id BIGINT NOT NULL, note_id INT CONSTRAINT of_note REFERENCES notes, CONSTRAINT tag_key PRIMARY KEY (id))`,
  ],
  postgres: [
    `CREATE TYPE mood AS ENUM ('calm', 'glad')`,
    `CREATE TABLE notes (id INT GENERATED ALWAYS AS IDENTITY CONSTRAINT note_key PRIMARY KEY, n BIGSERIAL,
      m INT GENERATED BY DEFAULT AS IDENTITY, body VARCHAR(20) COLLATE "C" CONSTRAINT once UNIQUE, mood mood DEFAULT 'calm',
      size INT NOT NULL GENERATED ALWAYS AS (length(body)) STORED, span int4range, CONSTRAINT short CHECK (length(body) < 9),
      CONSTRAINT apart EXCLUDE USING gist (span WITH &&) WHERE (mood = 'glad') DEFERRABLE)`,
    `CREATE TABLE tags (a INT, b INT, moods mood[], note_id INT CONSTRAINT of_note REFERENCES notes, PRIMARY KEY (b, a))`,
    `CREATE INDEX loose ON tags (note_id DESC) WITH (fillfactor = 70)`,
    `CREATE TABLE events (seq SERIAL, id TEXT)`,
  ],
  mariadb: [
    `CREATE TABLE notes (id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, body VARCHAR(20) COLLATE utf8mb4_bin COMMENT 'it''s text',
      born DATE NOT NULL DEFAULT '0000-00-00', seen DATETIME NOT NULL DEFAULT '0000-00-00 00:00:00', year YEAR, kinds SET('a', 'b') DEFAULT 'a,b',
      changed TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, size INT AS (length(body)) STORED,
      CONSTRAINT short CHECK (length(body) < 9), UNIQUE KEY once (body), FULLTEXT KEY words (body)) DEFAULT CHARSET=utf8mb4 COMMENT='Notes'`,
    `CREATE TABLE tags (a INT, b INT AUTO_INCREMENT, note_id INT UNSIGNED, PRIMARY KEY (b, a),
      CONSTRAINT of_note FOREIGN KEY (note_id) REFERENCES notes (id))`,
    `CREATE TABLE events (seq INT AUTO_INCREMENT UNIQUE, id TEXT)`,
  ],
};

for (const [database, statements] of Object.entries(TABLES)) {
  onEachDatabase(
    'a pulled table',
    (bench) => {
      it('loads, creates rows and is built again with nothing lost', async () => {
        const { project, sequelize, queryInterface } = bench;
        await startEmpty(bench);
        for (const sql of statements) await sequelize.query(sql);
        const original = await bench.schema();
        expect((await project.json('pull')).unsaid).to.eql([]);
        await project.succeed('check');
        await queryInterface.dropAllTables();
        await startEmpty(bench);
        await project.succeed('migrate', 'generate');
        await project.succeed('migrate');
        await expectSchema(bench, original);
        const order = (tables) =>
          Object.fromEntries(
            tables.map(({ name, columns }) => [name.name, columns.map((each) => each.name)]),
          );
        expect(order(await bench.schema())).to.eql(order(original));

        const { Note, Event } = require(project.path('models')).defineModels(sequelize);
        expect((await Note.create({ body: 'first' })).get()).to.include({ id: 1, size: 5 });
        expect(await Note.create({ body: 'far too long' }).catch((error) => error.constraint)).to.equal(
          'short',
        );
        if (Event) expect((await Event.create({ idColumn: 'a' })).seq).to.equal(1);
      });
    },
    [database],
  );
}

onEachDatabase(
  'rowan check',
  (bench) => {
    it('fails on an index whose build failed, and a migration builds it again', async () => {
      const { project, sequelize } = bench;
      await sequelize.query(
        'CREATE TABLE tags (id SERIAL PRIMARY KEY, n INTEGER); INSERT INTO tags (n) VALUES (1), (1)',
      );
      await sequelize.query('CREATE UNIQUE INDEX CONCURRENTLY once ON tags (n)').catch(() => {});
      project.write(
        models(
          "define('tags', { n: DataTypes.INTEGER }, { indexes: [{ name: 'once', unique: true, fields: ['n'] }] });",
        ),
      );
      expect(await project.fail(3, 'check')).to.include('index once on tags is INVALID');
      await sequelize.query('DELETE FROM tags');
      await project.succeed('migrate', 'generate');
      await project.succeed('migrate');
      await project.succeed('check');
    });
  },
  ['postgres'],
);

onOneDatabase('rowan diagram', (bench) => {
  it('shows checks, generated columns and the names of enums', async () => {
    bench.project.write(
      models(`define('lines', { mood: DataTypes.ENUM({ values: ['calm'], typeName: 'temper' }), point: DataTypes.VECTOR(3),
        total: { type: DataTypes.INTEGER, generatedAs: literal('id * 2') } }, { checks: [{ name: 'few', where: { id: 1 } }] });
      define('own', {}, { checks: ['weekly'] });`),
    );
    const text = await bench.project.succeed('diagram');
    for (const line of ['temper mood', 'VECTOR(3) point', 'INTEGER_generated total'])
      expect(text).to.include(line);
    expect(text.match(/CHECK.*/g)).to.eql(['CHECK few']);
  });
});
