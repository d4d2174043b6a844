const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { DataTypes, literal, QueryTypes } = require('@rowan-orm/core');
const {
  collectSql,
  dataLossOf,
  invertChanges,
  SchemaEngine,
  summarizeChange,
  withLock,
} = require('@rowan-orm/core/schema');
const { ability, chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { id, schemaTools } = require('./support/schema');

const bare = { timestamps: false };

chapter('the schema engine', () => {
  setup(schemaTools);
  setup(async ({ sequelize }) => ({ engine: await SchemaEngine.open(sequelize) }));

  section('a diff', () => {
    setup(async ({ queryInterface, engine }) => {
      await queryInterface.createTable('books', {
        id: id(),
        name: DataTypes.STRING(40),
        code: DataTypes.STRING(40),
      });
      await queryInterface.bulkInsert('books', [{ name: 'Emma' }]);
      return {
        diff: async (options) =>
          engine.diff(await engine.readDatabase(), await engine.describeModels(), options),
      };
    });

    test('marks what destroys data, and never guesses at a rename', async ({ sequelize, diff }) => {
      sequelize.define('book', { title: DataTypes.STRING(40), code: DataTypes.STRING(90) }, bare);
      const changes = await diff();
      expect(changes.map((change) => [summarizeChange(change).split(':')[0], dataLossOf(change)])).to.eql([
        ['add column books.title', undefined],
        ['change column books.code', undefined],
        ['drop column books.name', 'every value of books.name is deleted'],
      ]);
      sequelize.define('book', { name: DataTypes.STRING(4), code: DataTypes.STRING(40) }, bare);
      expect(dataLossOf((await diff())[0])).to.match(/books\.name may not survive/);
    });

    test('follows rename hints', async ({ sequelize, engine, diff, rows }) => {
      sequelize.define('tome', { title: DataTypes.STRING(40), code: DataTypes.STRING(40) }, bare);
      const [from, to] = [{ name: 'books' }, { name: 'tomes' }];
      const changes = await diff({
        renames: { tables: [{ from, to }], columns: [{ table: to, from: 'name', to: 'title' }] },
      });
      expect(changes.map(({ kind }) => kind)).to.eql(['renameTable', 'renameColumn']);
      await engine.apply(changes);
      expect(await rows('tomes')).to.eql([{ id: 1, title: 'Emma', code: null }]);
      await rejection(
        diff({ renames: { columns: [{ table: to, from: 'name', to: 'x' }] } }),
        /column "name", which "tomes" does not have/,
      );
    });
  });

  test('maps columns back to attributes that give the same table', async ({
    sequelize,
    engine,
    supports,
    read,
    drift,
  }) => {
    const given = [
      [DataTypes.STRING, "it's"],
      [DataTypes.STRING(9)],
      [DataTypes.CHAR(2)],
      [DataTypes.TEXT],
      [DataTypes.BOOLEAN, true],
      [DataTypes.INTEGER, -4],
      [DataTypes.BIGINT, '9007199254740993'],
      [DataTypes.DECIMAL(8, 3)],
      [DataTypes.DOUBLE],
      [DataTypes.DATE, literal('CURRENT_TIMESTAMP')],
      [DataTypes.DATEONLY],
      [DataTypes.BLOB],
      [DataTypes.UUID],
      [DataTypes.ENUM('a', 'b'), 'b'],
      [DataTypes.ARRAY(DataTypes.STRING(5))],
      [DataTypes.RANGE(DataTypes.DATE)],
      [DataTypes.GEOMETRY('POINT')],
    ].filter(([type]) => supports(type));
    await sequelize
      .define(
        'all',
        Object.fromEntries(given.map(([type, defaultValue], n) => [`c${n}`, { type, defaultValue }])),
        bare,
      )
      .sync();

    const columns = (await read('alls')).columns.slice(1);
    const attribute = (column) => ({
      type: engine.dataTypeOf(column).type,
      defaultValue: engine.defaultValueOf(column),
    });
    sequelize.define(
      'all',
      Object.fromEntries(columns.map((column) => [column.name, attribute(column)])),
      bare,
    );
    expect(await drift()).to.eql([]);
    expect([1, 4, 7].map((n) => engine.dataTypeOf(columns[n]).code)).to.eql([
      'DataTypes.STRING(9)',
      'DataTypes.BOOLEAN',
      'DataTypes.DECIMAL(8, 3)',
    ]);
    expect([0, 4, 5].map((n) => engine.defaultValueOf(columns[n]))).to.eql(["it's", true, -4]);
  });

  test('dry runs that overlap last until the last has ended, and no longer', async (context) => {
    const { sequelize, queryInterface, rows } = context;
    await queryInterface.createTable('books', { id: id(), title: DataTypes.STRING });
    const insert = (title) => queryInterface.bulkInsert('books', [{ title }]);

    const first = collectSql(sequelize, () => {});
    const second = await collectSql(sequelize, () => first.then(() => insert('Emma')));
    await insert('Kim');

    expect(second.map(({ parameters }) => parameters)).to.eql([['Emma']]);
    expect((await rows('books')).map(({ title }) => title)).to.eql(['Kim']);
  });

  test('a dry run gives the writes and changes nothing', async ({
    sequelize,
    queryInterface,
    engine,
    q,
    rows,
  }) => {
    await queryInterface.createTable('books', { id: id(), title: DataTypes.STRING });
    await queryInterface.bulkInsert('books', [{ title: 'Emma' }]);
    const before = [await engine.readDatabase(), await rows('books')];

    const statements = await collectSql(sequelize, async () => {
      await queryInterface.createTable('shops', { id: id(), name: DataTypes.STRING });
      await queryInterface.addColumn('shops', 'state', DataTypes.ENUM('open'));
      await queryInterface.renameColumn('shops', 'name', 'sign');
      await queryInterface.changeColumn('shops', 'sign', DataTypes.STRING(77));
      await queryInterface.removeColumn('books', 'title');
      expect(await queryInterface.describeTable('shops')).to.have.keys('id', 'sign', 'state');
      expect(await sequelize.query(`SELECT * FROM ${q('books')}`, { type: QueryTypes.SELECT })).to.eql(
        before[1],
      );
      await sequelize.transaction((transaction) =>
        queryInterface.bulkInsert('shops', [{ sign: 'Owl' }], { transaction }),
      );
      await sequelize.query(`DELETE FROM ${q('books')} WHERE id = :id`, { replacements: { id: 1 } });
    });

    expect([await engine.readDatabase(), await rows('books')]).to.eql(before);
    expect(statements.map(({ sql }) => sql).join('\n')).to.match(
      /CREATE TABLE[^]*\(77\)[^]*DROP COLUMN[^]*INSERT[^]*DELETE.* = 1/,
    );
    expect(statements.at(-2).parameters).to.eql(['Owl']);
  });

  section('the lock', () => {
    test('lets one holder in at a time, on a pool of one', async ({ open }) => {
      let inside = 0;
      const seen = [];
      const hold = (instance) =>
        withLock(instance, {}, async () => {
          seen.push(++inside);
          await instance.authenticate();
          await new Promise((resolve) => setTimeout(resolve, 30));
          inside--;
        });
      const [first, second] = [open({ pool: { max: 1 } }), open()];
      await Promise.all([hold(first), hold(first), hold(second)]);
      expect(seen).to.eql([1, 1, 1]);
    });

    test('is released by a failure, and gives up after its timeout', async ({ sequelize, open }) => {
      const failing = withLock(sequelize, {}, async () => {
        await rejection(
          withLock(open(), { timeout: 0 }, async () => {}),
          /has held the lock "migrations"/,
        );
        expect(await withLock(open(), { name: 'seeds', timeout: 0 }, async () => 'free')).to.equal('free');
        throw new Error('failed inside');
      });
      await rejection(failing, /failed inside/);
      expect(await withLock(open(), { timeout: 5000 }, async () => 'free')).to.equal('free');
    });

    test(
      'dies with its process',
      { needs: [ability('anotherProcess')] },
      async ({ sequelize, connectionOptions, defer }) => {
        const script = `const [core, schema, options] = process.argv.slice(1);
        const sequelize = new (require(core))(JSON.parse(options));
        require(schema).withLock(sequelize, {}, () => new Promise((resolve) => { console.log('held'); setTimeout(resolve, 1e9); }));`;
        const paths = ['@rowan-orm/core', '@rowan-orm/core/schema'].map((name) => require.resolve(name));
        const options = JSON.stringify({ ...connectionOptions(), logging: false });
        const child = spawn(process.execPath, ['-e', script, ...paths, options], {
          stdio: ['ignore', 'pipe', 'inherit'],
        });
        defer(() => child.kill('SIGKILL'));
        await once(child.stdout, 'data');
        expect(
          await withLock(sequelize, { onWait: () => child.kill('SIGKILL') }, async () => child.killed),
        ).to.equal(true);
      },
    );
  });

  section('on one table', () => {
    setup(({ queryInterface }) => queryInterface.createTable('jars', { id: id(), size: DataTypes.INTEGER }));

    test(
      'a table’s comment is changed, and changed back',
      { needs: ['comments'] },
      async ({ sequelize, read }) => {
        const engine = await SchemaEngine.open(sequelize);
        const table = await read('jars');
        const changes = await engine.diff(
          [table],
          [{ ...table, options: { ...table.options, comment: "Ann's" } }],
        );
        expect(changes.map(summarizeChange).join()).to.match(/^change table jars: .*comment/);
        await engine.apply(changes);
        expect((await read('jars')).options.comment).to.equal("Ann's");
        await engine.apply(invertChanges(changes));
        expect((await read('jars')).options.comment).to.equal(undefined);
      },
    );

    test('sqlOf gives statements that make the change', async ({ sequelize, queryInterface, read, q }) => {
      const engine = await SchemaEngine.open(sequelize);
      const before = await read('jars');
      await queryInterface.addIndex('jars', ['size']);
      const [index] = (await read('jars')).indexes;
      expect(engine.indexKeySql(index.keys[0])).to.equal(q('size'));
      for (const sql of engine.sqlOf({ kind: 'dropIndex', table: before.name, index }))
        await sequelize.query(sql);
      expect(await read('jars')).to.eql(before);
    });

    test('defaults of times are compared by their value', async ({ sequelize, drift }) => {
      sequelize.define('jar', { id: id(), size: DataTypes.INTEGER }, { timestamps: false });
      sequelize.define(
        'bell',
        { rings: { type: DataTypes.TIME, defaultValue: '07:30' } },
        { timestamps: false },
      );
      await sequelize.sync();
      expect(await drift()).to.eql([]);
    });
  });
});
