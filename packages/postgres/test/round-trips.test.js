const { execFile } = require('node:child_process');
const { Socket } = require('node:net');
const { promisify } = require('node:util');
const { DatabaseError, DataTypes, Sequelize, UnsupportedFeatureError } = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const pg = require('pg');

describe("the pg driver's own messages", function () {
  this.timeout(120_000);
  let database;
  let other;
  const instances = [];
  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
    other = new pg.Client(database.url);
    await other.connect();
  });
  afterEach(() => Promise.all(instances.splice(0).map((each) => each.close())));
  after(async () => {
    await other?.end();
    await database?.stop();
  });

  async function open(options) {
    const sequelize = new Sequelize(database.url, { logging: false, pool: { max: 1 }, ...options });
    instances.push(sequelize);
    const Memo = sequelize.define(
      'memo',
      { body: DataTypes.TEXT, bytes: DataTypes.BLOB },
      { timestamps: false },
    );
    await Memo.sync({ force: true });
    const one = async (sql, more) => Object.values(await sequelize.query(sql, { plain: true, ...more }))[0];
    return { sequelize, Memo, one, prepared: () => one('SELECT count(*)::int FROM pg_prepared_statements') };
  }

  /** Uses every way of sending a statement, often enough for it to be prepared. */
  async function exercise({ sequelize, Memo }) {
    for (let round = 1; round <= 4; round++) {
      await sequelize.transaction(async (transaction) => {
        await Memo.create({ body: 'a' }, { transaction });
        expect((await Memo.findAndCountAll({ transaction })).count).to.equal(round);
      });
      expect(await Promise.all([Memo.count(), Memo.count()])).to.deep.equal([round, round]);
    }
  }

  it('carry any text and bytes', async () => {
    const { Memo } = await open({ pipeline: true });
    const bodies = ['', 'plain', 'é', 'a😀', 'ü'.repeat(47), 'x'.repeat(49), '語'.repeat(20_000), null];
    const rows = bodies.map((body) => ({ body, bytes: body === null ? null : Buffer.from(`\0${body}`) }));
    const written = await Promise.all(rows.map((row) => Memo.create(row)));
    for (const [index, { id }] of written.entries())
      expect((await other.query('SELECT body, bytes FROM memos WHERE id = $1', [id])).rows).to.eql([
        rows[index],
      ]);
  });

  describe('in a transaction', () => {
    for (const first of [true, false]) {
      it(`prepare ${first ? 'its first' : 'a later'} statement, and mend it when it is stale`, async () => {
        const { sequelize, Memo, prepared } = await open();
        await other.query(
          'ALTER TABLE memos ALTER body TYPE int USING 0; CREATE TABLE IF NOT EXISTS marks ()',
        );
        await other.query('TRUNCATE marks');
        const write = () =>
          sequelize.transaction(async (transaction) => {
            const mark = () => sequelize.query('INSERT INTO marks DEFAULT VALUES', { transaction });
            if (!first) await mark();
            await Memo.create({ body: '007' }, { transaction });
            if (first) await mark();
          });
        for (let round = 0; round < 3; round++) await write();
        expect(await prepared()).to.equal(1);
        await other.query('ALTER TABLE memos ALTER body TYPE text');
        await write();
        const { rows } = await other.query('SELECT body FROM memos ORDER BY id');
        expect(rows.map(({ body }) => body)).to.deep.equal(['7', '7', '7', '007']);
        expect((await other.query('SELECT FROM marks')).rowCount).to.equal(4);
      });
    }

    it('write without a subtransaction, and leave no portal open', async () => {
      const { sequelize, Memo, one } = await open();
      await sequelize.transaction(async (transaction) => {
        for (let round = 0; round < 5; round++) await Memo.create({ body: 'a' }, { transaction });
        await sequelize.query('ALTER TABLE memos ADD extra int', { transaction });
      });
      expect(await one('SELECT count(DISTINCT xmin::text)::int FROM memos')).to.equal(1);
    });

    it("let a prepared statement's own error abort it", async () => {
      const { sequelize, Memo } = await open();
      await other.query('ALTER TABLE memos ALTER body TYPE int USING 0');
      const work = async (transaction) => {
        for (const body of ['1', '2', '3']) await Memo.create({ body }, { transaction });
        await rejection(Memo.create({ body: 'x' }, { transaction }), DatabaseError, /invalid input/);
      };
      await rejection(sequelize.transaction(work), /rolled back/);
      expect(await Memo.count()).to.equal(0);
    });

    it('never run a statement whose BEGIN failed', async () => {
      const { sequelize, Memo } = await open();
      const { connectionManager } = sequelize;
      await sequelize.transaction(async () => {});
      const client = await connectionManager.getConnection();
      const { stream } = client.connection;
      const { write } = stream;
      stream.write = (bytes) =>
        write.call(stream, Buffer.from(bytes.toString('latin1').replace('START', 'STORT'), 'latin1'));
      connectionManager.releaseConnection(client);
      const work = async (transaction) => {
        await Memo.create({ body: 'a' }, { transaction });
        throw new Error('undo');
      };
      await rejection(sequelize.transaction(work), /^undo$/);
      expect(await Memo.count()).to.equal(0);
      expect(connectionManager.statistics()[0].closed).to.equal(1);
    });
  });

  describe('under the option pipeline', () => {
    it('give each write a transaction of its own, and leave no setting behind', async () => {
      const { Memo, one } = await open({ pipeline: true });
      await Promise.all([...'abcd'].map((body) => Memo.create({ body })));
      expect(await one('SELECT count(DISTINCT xmin::text)::int FROM memos')).to.equal(4);
      expect([await one('SHOW statement_timeout'), await one('SHOW lock_timeout')]).to.eql(['0', '0']);
    });

    it('let the reads around one that is held up go on', async () => {
      const { sequelize, Memo } = await open({ pipeline: true, pool: { max: 2 } });
      const Held = await sequelize.define('held', {}).sync({ force: true });
      await other.query('BEGIN; LOCK TABLE helds');
      const [before, held, behind] = [Memo.count(), Held.count(), Memo.count()];
      expect(await Promise.all([before, behind]).finally(() => other.query('COMMIT'))).to.eql([0, 0]);
      expect(await held).to.equal(0);
    });

    it('report a deferred constraint to the write that broke it', async () => {
      const { Memo } = await open({ pipeline: true });
      await other.query('ALTER TABLE memos ADD UNIQUE (body) DEFERRABLE INITIALLY DEFERRED');
      const outcomes = await Promise.allSettled([...'aab'].map((body) => Memo.create({ body })));
      expect(outcomes.flatMap(({ reason }) => reason?.fields ?? [])).to.eql([{ body: 'a' }]);
      expect(await Memo.count()).to.equal(2);
    });

    describe('and a deferred trigger', () => {
      /** Runs `body` at the end of each transaction that inserts the memo 'b'. */
      const defer = (body) =>
        other.query(`
          CREATE OR REPLACE FUNCTION at_commit() RETURNS trigger LANGUAGE plpgsql
            AS $$ BEGIN ${body}; RETURN NEW; END $$;
          CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON memos INITIALLY DEFERRED
            FOR EACH ROW WHEN (NEW.body = 'b') EXECUTE FUNCTION at_commit()`);
      const stored = async () =>
        (await other.query('SELECT body FROM memos ORDER BY body')).rows.map(({ body }) => body).join('');

      it('let the writes around a slow one go on', async () => {
        const { Memo } = await open({ pipeline: true, pool: { max: 2 } });
        await defer('WHILE NOT pg_try_advisory_xact_lock(19) LOOP PERFORM pg_sleep(0.005); END LOOP');
        await other.query('BEGIN; SELECT pg_advisory_xact_lock(19)');
        const [before, slow, behind] = [...'abc'].map((body) => Memo.create({ body }, { timeout: 15_000 }));
        await Promise.all([before, behind]).finally(() => other.query('COMMIT'));
        await slow;
        expect(await stored()).to.equal('abc');
      });

      it('show it no lock timeout that its handler would swallow', async () => {
        const { Memo } = await open({ pipeline: true, pool: { max: 2 } });
        await defer(`
          BEGIN PERFORM pg_advisory_xact_lock(19); INSERT INTO memos (body) VALUES ('t');
          EXCEPTION WHEN OTHERS THEN NULL; END`);
        await other.query('BEGIN; SELECT pg_advisory_xact_lock(19)');
        const [waiting, behind] = [...'bc'].map((body) => Memo.create({ body }));
        await behind.finally(() => other.query('COMMIT'));
        await waiting;
        expect(await stored()).to.equal('bct');
      });

      it("keep the group's limit from a caller when it strikes after the statement", async () => {
        const { Memo } = await open({ pipeline: true });
        // The server's timer does this when it fires as the statement ends, which cannot be arranged.
        await defer("IF current_setting('statement_timeout') <> '0' THEN RAISE query_canceled; END IF");
        await Promise.all([...'abc'].map((body) => Memo.create({ body })));
        expect(await stored()).to.equal('abc');
      });

      it('let it break a deferred constraint for a moment', async () => {
        const { Memo } = await open({ pipeline: true });
        await other.query('ALTER TABLE memos ADD UNIQUE (body) DEFERRABLE INITIALLY DEFERRED');
        await defer(`
          INSERT INTO memos (id, body) VALUES (-1, 't'), (-2, 't');
          UPDATE memos SET body = 'u' WHERE id = -2`);
        await Promise.all([...'abc'].map((body) => Memo.create({ body })));
        expect(await stored()).to.equal('abctu');
      });
    });

    it("keep a read's setting from the other reads", async () => {
      const { sequelize, Memo } = await open({ pipeline: true });
      await Memo.create({});
      const read = (...call) => Memo.findOne({ attributes: [[sequelize.fn(...call), 'value']], raw: true });
      const [, , { value }] = await Promise.all([
        Memo.count(),
        read('set_config', 'app.user', 'ann', true),
        read('current_setting', 'app.user', true),
      ]);
      expect(value).to.not.equal('ann');
    });

    it('are refused where pg cannot send them', async () => {
      for (const options of [{ native: true }, { dialectOptions: { query_timeout: 1000 } }])
        await rejection(open({ pipeline: true, ...options }), UnsupportedFeatureError, /pipeline/);
    });
  });

  describe('and members that a library does not promise', () => {
    it('need no cork', async () => {
      // Node's own sockets do need it, for the moment of connecting.
      const stream = () => {
        const socket = new Socket();
        return socket.once('data', () => Object.assign(socket, { cork: undefined, uncork: undefined }));
      };
      const opened = await open({ dialectOptions: { stream } });
      await exercise(opened);
      expect(await opened.prepared()).to.be.above(0);
    });

    it('give way to plain queries where the stream is of an unknown kind', async () => {
      const stream = () => Object.defineProperty(new Socket(), 'writable', { value: 'yes' });
      const opened = await open({ pipeline: true, dialectOptions: { stream } });
      await exercise(opened);
      expect(await opened.prepared()).to.equal(0);
    });

    it("give way to plain queries in pg's own pipeline mode", async () => {
      await exercise(await open({ dialectOptions: { pipeline: true } }));
    });

    it('give way to the public members of a pool whose others have changed', async () => {
      const program = `
        const { Pool } = require(require.resolve('sequelize-pool', { paths: [require.resolve('@rowan-orm/core')] }));
        const names = /_(availableObjects|addResourceToInUseObjects|draining|scheduleRemoveIdle|removeIdleTimer)/g;
        const Module = require('node:module');
        const file = Object.keys(require.cache).find((name) => require.cache[name].exports.Pool === Pool && /Pool.js$/.test(name));
        const renamed = new Module(file);
        renamed.filename = file;
        renamed._compile(require('node:fs').readFileSync(file, 'utf8').replace(names, '_other$1'), file);
        require.cache[file].exports.Pool = renamed.exports.Pool;
        const { Sequelize } = require('@rowan-orm/core');
        const sequelize = new Sequelize(process.argv[1], { logging: false, pool: { min: 1, max: 2 } });
        const ask = (n) => sequelize.query('SELECT ' + n + ' AS n', { plain: true }).then((row) => row.n);
        Promise.all([1, 2, 3].map(ask)).then(async (answers) => {
          answers.push(await sequelize.transaction(() => ask(4)));
          await sequelize.close();
          const [{ opened, closed }] = sequelize.connectionManager.statistics();
          console.log(JSON.stringify([answers, opened, closed, '_draining' in sequelize.connectionManager.pool]));
        });`;
      const { stdout } = await promisify(execFile)(process.execPath, ['-e', program, database.url], {
        cwd: __dirname,
      });
      expect(JSON.parse(stdout)).to.deep.equal([[1, 2, 3, 4], 2, 2, false]);
    });
  });
});
