const { col, DatabaseError, DataTypes, fn, IndexHints, literal, Op } = require('@rowan-orm/core');
const { SchemaEngine } = require('@rowan-orm/core/schema');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { onEachServer } = require('./support/servers');

const TEXTS = ['\\', 'C:\\new\\', "\\'; --", "/*escaped*/'\\\\'", '?\\?', '"\\n\n\0'];

const first = async (sequelize, sql, options) =>
  Object.values(await sequelize.query(sql, { plain: true, ...options }))[0];
const counter = async (sequelize, name) =>
  Number((await sequelize.query(`SHOW STATUS LIKE '${name}'`, { plain: true })).Value);

async function alterations(sequelize) {
  const statements = [];
  await sequelize.sync({ alter: true, logging: (sql) => statements.push(sql) });
  return statements.filter((sql) => /: (ALTER|CREATE|DROP) TABLE/.test(sql));
}

onEachServer('what only these servers have', (open, dialect) => {
  it('shapes the answers of raw DESCRIBE and SHOW INDEX', async () => {
    const sequelize = open();
    const indexes = [{ name: 'by_title', fields: [{ name: 'title', length: 4 }, 'id'] }];
    await sequelize.define('note', { title: DataTypes.STRING(9) }, { indexes }).sync();
    const columns = await sequelize.query('SHOW FULL COLUMNS FROM notes', { type: 'DESCRIBE' });
    expect(columns.id).to.include({ primaryKey: true, autoIncrement: true, allowNull: false });
    expect(columns.title).to.include({ type: 'VARCHAR(9)', allowNull: true, comment: null });
    const [primary, byTitle] = await sequelize.query('SHOW INDEX FROM notes', { type: 'SHOWINDEXES' });
    expect(primary).to.include({ primary: true, unique: true });
    expect(byTitle).to.deep.include({
      name: 'by_title',
      unique: false,
      fields: [
        { attribute: 'title', length: 4, order: 'ASC' },
        { attribute: 'id', length: undefined, order: 'ASC' },
      ],
    });
  });

  it('maps an unsigned column back to its data type', async () => {
    const sequelize = open();
    await sequelize.define('note', { stars: DataTypes.INTEGER.UNSIGNED }).sync();
    const engine = await SchemaEngine.open(sequelize);
    const [, stars] = (await engine.readTable({ name: 'notes' })).columns;
    expect(engine.dataTypeOf(stars).code).to.equal('DataTypes.INTEGER.UNSIGNED');
  });

  for (const mode of ['STRICT_ALL_TABLES', 'STRICT_ALL_TABLES,NO_BACKSLASH_ESCAPES,ANSI_QUOTES']) {
    describe(`under the SQL mode ${mode}`, () => {
      const hooks = {
        afterConnect: (connection) =>
          (connection.promise?.() ?? connection).query(`SET sql_mode = '${mode}'`),
      };

      it('keeps backslashes in values, on every path', async () => {
        const sequelize = open({ hooks });
        for (const text of TEXTS)
          expect(await first(sequelize, 'SELECT ?', { replacements: [text] })).to.equal(text);
        const Note = sequelize.define('note', { body: DataTypes.STRING.BINARY, data: DataTypes.JSON });
        await Note.sync();
        await Note.bulkCreate(TEXTS.map((body) => ({ body, data: { 'a\\b': body } })));
        for (const body of TEXTS) {
          for (const where of [
            { body },
            { body: [body, 'x'] },
            { data: { 'a\\b': body } },
            literal(`body = ${sequelize.escape(body)}`),
          ])
            expect((await Note.findAll({ where })).map((note) => note.data['a\\b'])).to.eql([body]);
        }
      });

      it('keeps backslashes in defaults, labels and comments', async () => {
        const sequelize = open({ hooks });
        const text = "a\\n'\\";
        const Note = sequelize.define(
          'note',
          { kind: { type: DataTypes.ENUM(text, 'b'), defaultValue: text, comment: text } },
          { comment: text },
        );
        await Note.sync();
        expect(await alterations(sequelize)).to.eql([]);
        await sequelize.getQueryInterface().changeColumn('notes', 'kind', { allowNull: false });
        await sequelize.query('INSERT INTO notes () VALUES ()');
        expect((await Note.findOne()).kind).to.equal(text);
        expect((await Note.describe()).kind).to.include({ comment: text, defaultValue: text });
      });
    });
  }

  it("finds placeholders after an application's string that ends in a backslash, where that is a string", async () => {
    const sequelize = open();
    await sequelize.query("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
    expect(await first(sequelize, "SELECT CONCAT('a\\', :b, ':b')", { replacements: { b: '\\' } })).to.equal(
      'a\\\\:b',
    );
  });

  for (const databaseVersion of [undefined, '5.7.0']) {
    it(`gives each row its own key when keys go in steps${databaseVersion ? ', without RETURNING' : ''}`, async () => {
      const sequelize = open({ databaseVersion });
      const Note = sequelize.define('note', {
        id: { type: DataTypes.BIGINT.UNSIGNED, primaryKey: true, autoIncrement: true },
        body: DataTypes.STRING,
      });
      await Note.sync();
      await sequelize.query('SET auto_increment_increment = 7');
      const made = await Note.bulkCreate([
        { body: 'a' },
        { body: 'b' },
        { id: '9223372036854775810', body: 'c' },
        { body: 'd' },
        { body: 'e' },
      ]);
      expect(made.slice(0, 2).map(({ id }) => id)).to.eql([1, 8]);
      expect(made.map((note) => note.get())).to.eql(await Note.findAll({ order: ['id'], raw: true }));
    });
  }

  it('tells an insert from an upsert that changed nothing, with and without a counted key', async () => {
    const sequelize = open();
    const Counted = sequelize.define('counted', {
      name: { type: DataTypes.STRING, unique: true },
      size: DataTypes.INTEGER,
    });
    const Named = sequelize.define('named', {
      name: { type: DataTypes.STRING, primaryKey: true },
      size: DataTypes.INTEGER,
    });
    await sequelize.sync();
    for (const model of [Counted, Named]) {
      const flags = [];
      for (const size of [1, 1, 2]) flags.push((await model.upsert({ name: 'a', size }))[1]);
      expect(flags).to.eql([true, false, false]);
      expect(await model.update({ size: 2 }, { where: {} })).to.eql([1]);
    }
  });

  it('keeps no more statements prepared than it is told to', async () => {
    const sequelize = open({ preparedStatements: 3 });
    const Note = sequelize.define('note', { body: DataTypes.STRING });
    await Note.sync();
    for (let shape = 0; shape < 10; shape++) {
      for (const id of [1, 2]) await Note.findAll({ attributes: [['body', `b${shape}`]], where: { id } });
    }
    expect([await counter(sequelize, 'Com_stmt_prepare'), await counter(sequelize, 'Com_stmt_close')]).to.eql(
      [10, 7],
    );
  });

  it('prepares nothing when told not to, and reads the same values', async () => {
    const attributes = {
      ratio: DataTypes.FLOAT,
      price: DataTypes.DECIMAL(8, 2),
      seen: DataTypes.DATE(3),
      day: DataTypes.DATEONLY,
      hour: DataTypes.TIME,
      spot: DataTypes.GEOMETRY('POINT'),
    };
    const [plain, prepared] = [open({ preparedStatements: false }), open()];
    const models = [plain, prepared].map((sequelize) => sequelize.define('note', attributes));
    await plain.sync();
    const row = {
      id: 1,
      ratio: 1.1,
      price: dialect === 'mysql' ? '1.50' : 1.5,
      seen: new Date(1500),
      day: '2020-02-29',
      hour: '10:00:00',
      spot: null,
    };
    await models[0].create(row);
    for (const model of models) expect(await model.findByPk(1, { raw: true })).to.eql(row);
    expect([await counter(plain, 'Com_stmt_prepare'), await counter(prepared, 'Com_stmt_prepare')]).to.eql([
      0, 1,
    ]);
  });

  it('stops preparing after a SET of the SQL mode, but not after a string that reads like one', async () => {
    const sequelize = open();
    const executes = async () => {
      const before = await counter(sequelize, 'Com_stmt_execute');
      await first(sequelize, 'SELECT $1', { bind: ['a'] });
      return (await counter(sequelize, 'Com_stmt_execute')) - before;
    };
    await sequelize.query("SELECT 'wash; use soap' /* SET NAMES latin1 */");
    expect(await executes()).to.equal(1);
    await sequelize.query("/* as in a dump */ /*!40101 SET sql_mode = '' */");
    expect(await executes()).to.equal(0);
  });

  it("connects with another client's pool size among its options", async () => {
    expect(await first(open({ dialectOptions: { pool: '5' } }), "SELECT 'a'")).to.equal('a');
  });

  it('goes on when the server will prepare no more', async () => {
    const sequelize = open();
    const limit = await first(sequelize, 'SELECT @@max_prepared_stmt_count');
    await sequelize.query('SET GLOBAL max_prepared_stmt_count = 0');
    try {
      expect(await first(sequelize, 'SELECT $1', { bind: ['a'] })).to.equal('a');
    } finally {
      await sequelize.query(`SET GLOBAL max_prepared_stmt_count = ${limit}`);
    }
  });

  for (const [timezone, clock] of [
    ['+05:30', '05:30'],
    ['America/New_York', '20:00'],
  ]) {
    it(`stores what a clock shows in ${timezone}`, async () => {
      const sequelize = open({ timezone });
      const Note = sequelize.define('note', { seen: DataTypes.DATE });
      await Note.sync();
      await Note.create({ seen: new Date('2024-07-01T00:00:00.900Z') });
      expect(await first(sequelize, "SELECT DATE_FORMAT(seen, '%H:%i') FROM notes")).to.equal(clock);
      expect((await Note.findOne()).seen).to.eql(new Date('2024-07-01T00:00:00Z'));
      expect(Math.abs((await first(sequelize, 'SELECT NOW()')) - Date.now())).to.be.below(60_000);
    });
  }

  it('reads a geometry and a document that no model describes', async () => {
    const row = await open().query(
      "SELECT ST_GeomFromText('MULTIPOINT(1 2)') AS shape, JSON_OBJECT('a', 1) AS data",
      { plain: true },
    );
    expect(row).to.eql({ shape: { type: 'MultiPoint', coordinates: [[1, 2]] }, data: { a: 1 } });
  });

  it('creates table options, special indexes and defaults, and then finds nothing to alter', async () => {
    const sequelize = open();
    const Place = sequelize.define(
      'place',
      {
        code: DataTypes.UUID,
        floor: DataTypes.INTEGER(4).ZEROFILL,
        about: { type: DataTypes.TEXT('medium'), defaultValue: 'none' },
        spot: { type: DataTypes.GEOMETRY('POINT'), allowNull: false },
        mark: { type: 'VARBINARY(4)', defaultValue: Buffer.from([255, 0]) },
        seen: { type: 'TIMESTAMP', defaultValue: literal('CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP') },
        made: { type: DataTypes.DATE(3), defaultValue: new Date(1500) },
      },
      {
        charset: 'latin1',
        collate: 'latin1_german2_ci',
        rowFormat: 'COMPACT',
        initialAutoIncrement: 40,
        indexes: [
          { type: 'FULLTEXT', fields: ['about'] },
          { type: 'SPATIAL', fields: ['spot'] },
          { name: 'start', fields: [{ name: 'code', length: 4 }] },
        ],
      },
    );
    await Place.sync();
    expect(await alterations(sequelize)).to.eql([]);
    const { id } = await Place.create(
      { about: 'a quiet orchard', spot: { type: 'Point', coordinates: [3, 4] } },
      { fields: ['about', 'spot'] },
    );
    expect(id).to.equal(40);
    const found = await Place.findOne({
      attributes: [[fn('ST_X', col('spot')), 'x']],
      where: literal("MATCH (about) AGAINST ('orchard')"),
      raw: true,
    });
    expect(found).to.eql({ x: 3 });
    expect(
      await first(
        sequelize,
        "SELECT TABLE_COLLATION FROM information_schema.TABLES WHERE TABLE_NAME = 'places' AND TABLE_SCHEMA = DATABASE()",
      ),
    ).to.equal('latin1_german2_ci');
    const hinted = (name) =>
      Place.count({
        indexHints: [{ type: IndexHints.FORCE, values: [name] }],
        where: { code: { [Op.is]: null } },
      });
    expect(await hinted('start')).to.equal(1);
    await rejection(hinted('absent'), /absent/);
  });

  it('cuts no value when a column narrows outside strict mode', async () => {
    const sequelize = open();
    const Note = sequelize.define('note', { body: DataTypes.STRING });
    await Note.sync();
    await Note.create({ body: 'too long' });
    await sequelize.query("SET sql_mode = ''");
    await rejection(
      sequelize.getQueryInterface().changeColumn('notes', 'body', DataTypes.STRING(3)),
      /too long|truncated/,
    );
    expect([(await Note.findOne()).body, await first(sequelize, 'SELECT @@sql_mode')]).to.eql([
      'too long',
      '',
    ]);
  });

  it('logs the warnings of a statement under showWarnings', async () => {
    const lines = [];
    const sequelize = open({ showWarnings: true, logging: (line) => lines.push(line) });
    const Note = sequelize.define('note', { body: DataTypes.STRING(3) });
    await Note.sync({ logging: false });
    await sequelize.query("SET sql_mode = ''", { logging: false });
    await Note.create({ body: 'too long' });
    await Note.create({ body: 'too long' }, { showWarnings: false });
    await Note.create({ body: 'ok' });
    const warnings = lines.filter((line) => !line.startsWith('Executing'));
    expect(warnings).to.have.length(1);
    expect(warnings[0]).to.match(/^M\w+ Warnings \(default\): Data truncated for column 'body'/);
  });

  it('keeps a foreign key whose column cannot take a new type', async () => {
    const sequelize = open();
    const Note = sequelize.define('note', {});
    Note.belongsTo(sequelize.define('author', {}));
    await sequelize.sync();
    await rejection(
      sequelize.getQueryInterface().changeColumn('notes', 'authorId', DataTypes.BIGINT),
      DatabaseError,
    );
    expect(await alterations(sequelize)).to.eql([]);
  });
});
