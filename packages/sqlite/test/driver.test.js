const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const {
  DatabaseError,
  DataTypes,
  Sequelize,
  TimeoutError,
  TransactionRolledBackError,
} = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { temporaryFolder } = require('@rowan-orm/test-harness/servers');
const { describeEachDriver } = require('./support/drivers');

describeEachDriver('SQLite', function (dialectModulePath) {
  this.timeout(20_000);
  let folder;
  let instances;
  beforeEach(() => ([folder, instances] = [temporaryFolder('sqlite'), []]));
  afterEach(() => Promise.all(instances.map((each) => each.close())).finally(folder.remove));

  async function open(options) {
    const storage = join(folder.path, 'new', 'folder', 'test.sqlite');
    const sequelize = new Sequelize({
      dialect: 'sqlite',
      dialectModulePath,
      storage,
      logging: false,
      ...options,
    });
    instances.push(sequelize);
    const Note = sequelize.define('note', { body: DataTypes.TEXT }, { timestamps: false });
    await sequelize.sync();
    const bodies = async () => (await Note.findAll({ order: ['body'] })).map((note) => note.body);
    return { sequelize, Note, bodies };
  }

  it('binds integers as integers', async () => {
    const { sequelize } = await open();
    const row = await sequelize.query('SELECT typeof($1) a, typeof($2) b, typeof($3) c, $4 / 2 d', {
      bind: [1, 2 ** 40, 1.5, 7],
      plain: true,
    });
    expect(row).to.deep.equal({ a: 'integer', b: 'integer', c: 'real', d: 3 });
  });

  it('checks foreign keys unless told not to', async () => {
    const setting = async (options) => (await open(options)).sequelize.query('PRAGMA foreign_keys');
    expect([await setting(), await setting({ foreignKeys: false })]).to.deep.equal([
      [{ foreign_keys: 1 }],
      [{ foreign_keys: 0 }],
    ]);
  });

  it("runs every statement of a text, a trigger's body included", async () => {
    const { sequelize, bodies } = await open();
    await sequelize.query(`
        CREATE TRIGGER echo AFTER INSERT ON notes WHEN new.body = 'a;' BEGIN
          INSERT INTO notes (body) SELECT CASE WHEN 1 THEN 'b' END;
        END; -- a comment; of no account
        INSERT INTO notes (body) VALUES ('a;');`);
    expect(await bodies()).to.deep.equal(['a;', 'b']);
  });

  it('keeps its prepared statements right through a change by another client', async () => {
    const [{ Note, bodies }, other] = [await open(), await open()];
    await Note.create({ body: 'a' });
    await bodies();
    await other.sequelize.query(
      "DROP TABLE notes; CREATE TABLE notes (extra, body, id); INSERT INTO notes VALUES (0, 'b', 1)",
    );
    expect(await bodies()).to.deep.equal(['b']);
  });

  it('lets a stream and writes share the file', async () => {
    const { sequelize, Note, bodies } = await open();
    await Note.bulkCreate([{ body: 'a' }, { body: 'b' }, { body: 'c' }]);
    for await (const { id, body } of sequelize.stream('SELECT * FROM notes', { batchSize: 1 })) {
      await Note.update({ body: body.toUpperCase() }, { where: { id } });
    }
    expect(await bodies()).to.deep.equal([...'ABC']);
  });

  describe('with a busy file', () => {
    it('waits for the lock, and serves reads meanwhile', async () => {
      const { sequelize, Note, bodies } = await open();
      const transaction = await sequelize.transaction({ type: 'IMMEDIATE' });
      const writes = Promise.all([...'abcdefgh'].map((body) => Note.create({ body })));
      await sleep(50);
      expect(await bodies()).to.deep.equal([]);
      await transaction.commit();
      await writes;
      expect(await bodies()).to.have.length(8);
    });

    it('commits later writes after a read and a write have given up', async () => {
      const { sequelize, Note, bodies } = await open({
        dialectOptions: { busyTimeout: 5 },
        retry: { max: 1 },
      });
      const other = await open();
      await Note.create({ body: 'a' });
      await sequelize.transaction({ type: 'EXCLUSIVE' }, async () => {
        await rejection(bodies(), TimeoutError);
        await rejection(Note.create({ body: 'x' }), TimeoutError);
        await rejection(Note.destroy({ where: {} }), TimeoutError);
      });
      await Note.create({ body: 'b' });
      await bodies();
      await other.Note.create({ body: 'c' });
      expect(await other.bodies()).to.deep.equal([...'abc']);
    });

    it('keeps a stream whole while a write beside it waits, and frees the file when it is left', async () => {
      const { sequelize, Note } = await open({ dialectOptions: { busyTimeout: 5 }, retry: { max: 1 } });
      await Note.bulkCreate(Array.from({ length: 400 }, () => ({ body: 'a' })));
      const transaction = await sequelize.transaction({ type: 'IMMEDIATE' });
      await Note.create({ body: 'b' }, { transaction });
      const sql = 'SELECT (SELECT max(id) FROM notes b WHERE b.id <= a.id) AS id FROM notes a';
      let last;
      for await (const { id } of sequelize.stream(sql, { batchSize: 10 })) {
        if (id === 1) await rejection(Note.create({ body: 'x' }), TimeoutError);
        if ((last = id) === 250) break;
      }
      await transaction.commit();
      expect([last, await Note.count()]).to.deep.equal([250, 401]);
    });

    it('waits inside a transaction without losing its savepoint', async () => {
      const { sequelize, Note, bodies } = await open();
      const holder = await sequelize.transaction({ type: 'IMMEDIATE' });
      const waiting = sequelize.transaction((outer) =>
        sequelize.transaction({ transaction: outer }, (transaction) =>
          Note.create({ body: 'a' }, { transaction }),
        ),
      );
      await sleep(50);
      await holder.commit();
      await waiting;
      expect(await bodies()).to.deep.equal(['a']);
    });

    it('frees the file when a connection closes in a transaction', async () => {
      const [{ sequelize }, { Note, bodies }] = [await open(), await open()];
      await sequelize.query("BEGIN EXCLUSIVE; INSERT INTO notes (body) VALUES ('x')");
      await sequelize.close();
      await Note.create({ body: 'a' });
      expect(await bodies()).to.deep.equal(['a']);
    });

    it('gives up with a TimeoutError', async () => {
      const { sequelize, Note, bodies } = await open({
        dialectOptions: { busyTimeout: 20 },
        retry: { max: 1 },
      });
      const error = await sequelize.transaction({ type: 'IMMEDIATE' }, () =>
        rejection(Note.create({ body: 'a' }), TimeoutError),
      );
      expect(error).to.include({ message: 'SQLITE_BUSY: database is locked', retryable: true });
      await Note.create({ body: 'b' });
      expect(await bodies()).to.deep.equal(['b']);
    });
  });

  it('reports a full file, and saves nothing of a transaction that it ended', async () => {
    const { sequelize, Note, bodies } = await open();
    const transaction = await sequelize.transaction();
    await sequelize.query('PRAGMA max_page_count = 10', { transaction });
    await Note.create({ body: 'a' }, { transaction });
    await sequelize.query('CREATE TABLE bare (body)', { transaction });
    await rejection(
      sequelize.query('INSERT INTO bare VALUES (zeroblob(100000))', { transaction }),
      DatabaseError,
      /SQLITE_FULL/,
    );
    await rejection(Note.create({ body: 'b' }, { transaction }), TransactionRolledBackError);
    await rejection(transaction.commit(), TransactionRolledBackError, /SQLITE_FULL/);
    await sequelize.transaction((next) => Note.create({ body: 'c' }, { transaction: next }));
    expect(await bodies()).to.deep.equal(['c']);
  });

  describe('in memory', () => {
    const giveUp = () => Promise.reject(new Error('give up'));

    it('keeps overlapping transactions and outside writes apart', async () => {
      const { sequelize, Note, bodies } = await open({ storage: ':memory:' });
      const write = (body, end) =>
        sequelize.transaction((transaction) => Note.create({ body }, { transaction }).then(end));
      await Promise.all([
        rejection(write('a', giveUp), /give up/),
        Note.create({ body: 'b' }),
        write('c'),
        rejection(write('d', giveUp), /give up/),
        Note.create({ body: 'e' }),
      ]);
      expect(await bodies()).to.deep.equal([...'bce']);
    });

    it('does not deadlock when a transaction waits for work that was not given it', async () => {
      const { sequelize, Note, bodies } = await open({ storage: ':memory:' });
      await sequelize.transaction(async () => {
        await Note.create({ body: 'a' });
        await Note.findOrCreate({ where: { body: 'b' } });
        expect(await Note.count()).to.equal(2);
      });
      expect(await bodies()).to.deep.equal([...'ab']);
    });

    it('lets calls of findOrCreate overlap', async () => {
      const { sequelize } = await open({ storage: ':memory:' });
      const Tag = await sequelize.define('tag', { word: { type: DataTypes.STRING, unique: true } }).sync();
      const results = await Promise.all([...'abab'].map((word) => Tag.findOrCreate({ where: { word } })));
      expect(results.map(([tag]) => tag.word)).to.deep.equal([...'abab']);
      expect([results.filter(([, created]) => created).length, await Tag.count()]).to.deep.equal([2, 2]);
    });

    it('goes on, and closes, though its connection was never given back', async () => {
      const { sequelize, Note } = await open({ storage: ':memory:' });
      await sequelize.connectionManager.getConnection();
      await sequelize.transaction((transaction) => Note.create({ body: 'a' }, { transaction }));
      await sequelize.close();
      expect(sequelize.statistics().pools[0].closed).to.equal(1);
    });

    it('times out when afterConnect waits for a query', async () => {
      const sequelize = new Sequelize('sqlite::memory:', {
        dialectModulePath,
        logging: false,
        pool: { acquire: 200 },
      });
      instances.push(sequelize);
      sequelize.afterConnect(() => sequelize.authenticate());
      await rejection(sequelize.authenticate(), /Operation timeout/);
    });

    it('outlives pool.idle', async () => {
      const { Note } = await open({ storage: ':memory:', pool: { idle: 1, evict: 1, maxUses: 1 } });
      await Note.create({ body: 'a' });
      await sleep(30);
      expect(await Note.count()).to.equal(1);
    });
  });
});
