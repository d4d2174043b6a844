const {
  BaseError,
  ConnectionLostError,
  DatabaseError,
  DataTypes,
  Sequelize,
  TimeoutError,
} = require('@rowan-orm/core');
const { expect, rejection } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');

const MANY = 2500;
const rowsOf = (length, more) =>
  Array.from({ length }, (_row, n) => ({ body: `n${n}`, stars: n, ...more?.(n) }));

describe('COPY', function () {
  this.timeout(120_000);
  let database, sequelize, Note, log;
  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
  });
  after(() => database?.stop());

  beforeEach(async () => {
    log = [];
    const logging = (line) => log.push(line);
    sequelize = new Sequelize(database.url, { logging, logQueryParameters: true, pool: { max: 1 } });
    const attributes = { body: DataTypes.STRING(10), stars: DataTypes.INTEGER };
    Note = sequelize.define('note', attributes, { schema: 'copy "here"', timestamps: false });
    await run('CREATE SCHEMA "copy ""here"""');
    await Note.sync();
  });
  afterEach(async () => {
    await run('DROP SCHEMA "copy ""here""" CASCADE');
    await sequelize.close();
  });

  const run = (sql) => sequelize.query(sql.replaceAll('@', '"copy ""here""".'));
  /** The kinds of statement by which some work stored its rows. */
  async function writesOf(work) {
    log.length = 0;
    await work();
    return log.flatMap((line) => /\): (COPY|INSERT) /.exec(line)?.[1] ?? []);
  }
  const load = (rows = rowsOf(MANY), options) => writesOf(() => Note.bulkLoad(rows, options));

  it('stores a large batch, and logs how many rows it has', async () => {
    expect(await load()).to.deep.equal(['COPY']);
    expect(log.at(-2)).to.match(/\("body", "stars"\) FROM STDIN; "2500 rows"$/);
    expect(await load(rowsOf(100))).to.deep.equal(['INSERT']);
    expect(await Note.count()).to.equal(MANY + 100);
  });

  it('takes the place of the inserts of a very large bulkCreate that reads nothing back', async () => {
    const create = (count, options) => writesOf(() => Note.bulkCreate(rowsOf(count), options));
    expect(await create(36_000, { returning: false })).to.deep.equal(['COPY', 'COPY']);
    expect(await create(36_000)).to.deep.equal(['INSERT', 'INSERT']);
    expect(await create(MANY, { returning: false })).to.deep.equal(['INSERT']);
    expect(await Note.count()).to.equal(72_000 + MANY);
  });

  it('is not used with a conflict clause, or where the application watches statements', async () => {
    expect(await load(undefined, { ignoreDuplicates: true })).to.deep.equal(['INSERT']);
    sequelize.addHook('beforeQuery', () => {});
    expect(await load()).to.deep.equal(['INSERT']);
  });

  it('leaves a value out only where its default is NULL', async () => {
    const gappy = rowsOf(MANY, (n) => n === 7 && { stars: undefined });
    expect(await load(gappy)).to.deep.equal(['COPY']);
    await run('CREATE DOMAIN @rating AS int DEFAULT -1; ALTER TABLE @notes ALTER stars TYPE @rating');
    expect(await load(gappy)).to.deep.equal(['INSERT']);
    await run('ALTER TABLE @notes ALTER stars TYPE int, ALTER stars SET DEFAULT -2');
    expect(await load(gappy)).to.deep.equal(['INSERT']);
    const rows = await Note.findAll({ where: { body: 'n7' }, order: ['id'] });
    expect(rows.map(({ stars }) => stars)).to.deep.equal([null, -1, -2]);
  });

  it('is not used for bytes in a text column', async () => {
    await load(rowsOf(MANY, (n) => n === 0 && { body: Buffer.from('bytes') }));
    expect((await Note.findByPk(1)).body).to.equal('bytes');
  });

  it('does not pass over a rule', async () => {
    await run('CREATE RULE quiet AS ON INSERT TO @notes DO INSTEAD NOTHING');
    await load();
    expect(await Note.count()).to.equal(0);
  });

  it('is not used on a view, or under row-level security', async () => {
    await run('ALTER TABLE @notes ENABLE ROW LEVEL SECURITY');
    expect(await load()).to.deep.equal(['INSERT']);
    await run('ALTER TABLE @notes RENAME TO stored; CREATE VIEW @notes AS SELECT * FROM @stored');
    expect(await load()).to.deep.equal(['INSERT']);
    expect(await Note.count()).to.equal(2 * MANY);
  });

  it('does not override an identity that is always generated', async () => {
    await run('ALTER TABLE @notes ALTER stars SET NOT NULL, ALTER stars ADD GENERATED ALWAYS AS IDENTITY');
    expect((await rejection(load(), DatabaseError)).original.code).to.equal('428C9');
  });

  it('fills partitions, arrays and enums, and fires triggers', async () => {
    await run(`DROP TABLE @notes; CREATE TYPE @mood AS ENUM ('a', 'b');
      CREATE TABLE @notes (stars int, tags text[], mood @mood) PARTITION BY RANGE (stars);
      CREATE TABLE @low PARTITION OF @notes FOR VALUES FROM (0) TO (10); CREATE TABLE @high PARTITION OF @notes DEFAULT;
      CREATE FUNCTION @turn() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.mood = ''b''; RETURN NEW; END';
      CREATE TRIGGER turn BEFORE INSERT ON @low FOR EACH ROW EXECUTE FUNCTION @turn()`);
    const { ARRAY, ENUM, INTEGER, TEXT } = DataTypes;
    const attributes = {
      stars: { type: INTEGER, primaryKey: true },
      tags: ARRAY(TEXT),
      mood: ENUM('a', 'b'),
    };
    Note = sequelize.define('note', attributes, { schema: 'copy "here"', timestamps: false });
    const tags = ['a\\b', '"\t"', null];
    expect(await load(rowsOf(MANY, () => ({ tags, mood: 'a' })))).to.deep.equal(['COPY']);
    expect(await Note.count({ where: { mood: 'b' } })).to.equal(10);
    expect((await Note.findByPk(99)).tags).to.deep.equal(tags);
  });

  it('fails as an insert does, and leaves the connection fit for use', async () => {
    await run(`ALTER TABLE @notes ADD CHECK (stars <> -1), ADD UNIQUE (body), ALTER body SET NOT NULL,
      ADD parent int, ADD FOREIGN KEY (parent) REFERENCES @notes`);
    const { schema } = Note.options;
    Note = sequelize.define(
      'note',
      { ...Note.rawAttributes, parent: DataTypes.INTEGER },
      { schema, timestamps: false },
    );
    const faults = [
      { stars: -1 },
      { stars: 'many' },
      { body: 'n1' },
      { body: null },
      { body: 'x'.repeat(11) },
    ];
    for (const fault of [...faults, { parent: -5 }]) {
      const rows = rowsOf(MANY, (n) => n === 2 && fault);
      const described = async (writing) => {
        const { name, message, fields, original } = await rejection(writing, BaseError);
        return { name, message, fields, code: original.code };
      };
      const copied = await described(load(rows));
      expect(log.at(-2)).to.include('COPY');
      expect(copied).to.deep.equal(await described(Note.bulkCreate(rows, { returning: false })));
    }
    expect(await Note.count()).to.equal(0);
  });

  const onEachRow = (action) =>
    run(`CREATE FUNCTION @act() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM ${action}; RETURN NEW; END';
      CREATE TRIGGER act BEFORE INSERT ON @notes FOR EACH ROW EXECUTE FUNCTION @act()`);

  it('is stopped by a timeout', async () => {
    await onEachRow('pg_sleep(60)');
    const error = await rejection(load(undefined, { timeout: 1500 }), TimeoutError);
    expect([error.sql.split(' ')[0], await Note.count()]).to.deep.equal(['COPY', 0]);
  });

  it('reports a connection that dies under it', async () => {
    await onEachRow('pg_terminate_backend(pg_backend_pid())');
    await rejection(load(rowsOf(30_000), { batchSize: 30_000 }), ConnectionLostError);
    expect(await Note.count()).to.equal(0);
  });
});
