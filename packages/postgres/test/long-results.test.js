const { Socket } = require('node:net');
const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { findDatabaseOrSkip } = require('@rowan-orm/test-harness/servers');
const fc = require('fast-check');
const pg = require('pg');

const SEEDED = { seed: 11, numRuns: Number(process.env.ROWAN_FUZZ_RUNS ?? 40) };
const INTEGER = pg.types.builtins.INT4;

const maybe = (arbitrary) => fc.option(arbitrary, { freq: 4 });
const text = fc.oneof(
  fc.constantFrom('', 'a', 'b', 'ab', 'bb', 'é', 'D\u0001\u0001\u0001\u0004', '-1'),
  fc.string({ unit: 'grapheme', maxLength: 30 }).map((drawn) => drawn.replaceAll('\0', '')),
);
const drawnRow = fc.record(
  {
    small: maybe(fc.integer({ min: -32_768, max: 32_767 })),
    whole: maybe(fc.integer()),
    big: maybe(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map(String)),
    note: maybe(text),
    flag: maybe(fc.boolean()),
    tags: maybe(fc.constantFrom([], ['a'], ['a', 'b'])),
  },
  { noNullPrototype: true },
);

describe('a result of many rows', function () {
  this.timeout(120_000);
  let database, sequelize, Sample;
  /** The sizes of the pieces in which the client gets the server's bytes, over and over. */
  let pieces;

  /** A socket to the real server, whose chunks end wherever `pieces` says. */
  class ChoppedSocket extends Socket {
    emit(event, ...args) {
      if (event !== 'data') return super.emit(event, ...args);
      for (let at = 0, turn = 0; at < args[0].length; turn++)
        super.emit(event, Buffer.from(args[0].subarray(at, (at += pieces[turn % pieces.length]))));
      return true;
    }
  }

  async function open(options) {
    await sequelize?.close();
    sequelize = new Sequelize(database.url, {
      logging: false,
      pool: { max: 1 },
      dialectOptions: { stream: () => new ChoppedSocket() },
      ...options,
    });
    const { SMALLINT, BIGINT, TEXT, BOOLEAN, ARRAY } = DataTypes;
    Sample = sequelize.define(
      'sample',
      {
        small: SMALLINT,
        whole: DataTypes.INTEGER,
        big: BIGINT,
        note: TEXT,
        flag: BOOLEAN,
        tags: ARRAY(TEXT),
      },
      { timestamps: false },
    );
    await Sample.sync({ force: true });
  }

  /** The first run of a text is `pg`'s own, so this gives the third. */
  async function readAll() {
    const read = () => Sample.findAll({ attributes: { exclude: ['id'] }, order: ['id'], raw: true });
    await read();
    await read();
    return await read();
  }

  const numbered = (count) => Array.from({ length: count }, (_row, whole) => ({ whole }));

  before(async function () {
    database = await findDatabaseOrSkip('postgres', this);
  });
  beforeEach(() => {
    pieces = [Infinity];
    return open();
  });
  after(async () => {
    await Sample?.drop();
    await sequelize?.close();
    await database?.stop();
  });

  it('has the stored values wherever the network cuts it', async () => {
    const cuts = fc.array(fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 600 })), {
      minLength: 1,
    });
    const property = fc.asyncProperty(
      fc.array(drawnRow, { maxLength: 40, size: 'max' }),
      cuts,
      async (rows, sizes) => {
        await Sample.destroy({ where: {} });
        await Sample.bulkCreate(rows);
        pieces = sizes;
        expect(await readAll()).to.deep.equal(rows);
      },
    );
    await fc.assert(property, SEEDED);
  });

  it('has values that are longer than a chunk, among short ones', async () => {
    const notes = ['a', 'b', 'é'.repeat(200_000), 'c', 'c', 'd'.repeat(70_000), 'e'];
    await Sample.bulkCreate(notes.map((note) => ({ note })));
    expect((await readAll()).map(({ note }) => note)).to.deep.equal(notes);
  });

  it('gives rows that repeat a value an object each', async () => {
    await Sample.bulkCreate(numbered(4).map(() => ({ tags: ['a'] })));
    expect(new Set((await readAll()).map(({ tags }) => tags)).size).to.equal(4);
  });

  it("spares pg all rows but the first, unless a tool listens to pg's protocol", async () => {
    await Sample.bulkCreate(numbered(5));
    await readAll();
    const client = await sequelize.connectionManager.getConnection({ type: 'write' });
    sequelize.connectionManager.releaseConnection(client);
    let parsed = 0;
    const { emit } = client.connection;
    client.connection.emit = function (event, ...args) {
      if (event === 'dataRow') parsed++;
      return emit.call(this, event, ...args);
    };
    expect(await readAll()).to.have.length(5);
    expect(parsed).to.be.below(15);

    let heard = 0;
    client.connection.on('dataRow', () => heard++);
    expect(await readAll()).to.have.length(5);
    expect(heard).to.equal(15);
    expect((await client.query('SELECT whole FROM samples ORDER BY id')).rows).to.deep.equal(numbered(5));
  });

  it('is the same from a pg that listens to its socket in another way', async () => {
    class Client extends pg.Client {
      constructor(options) {
        super(options);
        const { attachListeners } = this.connection;
        this.connection.attachListeners = function (stream) {
          attachListeners.call(
            this,
            stream.on('data', () => {}),
          );
        };
      }
    }
    await open({ dialectModule: { ...pg, Client } });
    await Sample.bulkCreate(numbered(5));
    expect((await readAll()).map(({ whole }) => ({ whole }))).to.deep.equal(numbered(5));
  });

  describe("with the application's parser of integers", () => {
    const stock = pg.types.getTypeParser(INTEGER);
    afterEach(() => pg.types.setTypeParser(INTEGER, stock));

    it('calls it for every row', async () => {
      await Sample.bulkCreate(numbered(4));
      pg.types.setTypeParser(INTEGER, (digits) => Number(digits) + 100);
      expect((await readAll()).map(({ whole }) => whole)).to.deep.equal([100, 101, 102, 103]);
    });

    it('fails the find with what it throws at a later row, and keeps the connection', async () => {
      await Sample.bulkCreate(numbered(4));
      await readAll();
      pg.types.setTypeParser(INTEGER, (digits) => {
        if (digits === '2') throw new Error('No twos.');
        return Number(digits);
      });
      expect((await readAll().catch((error) => error)).message).to.equal('No twos.');
      pg.types.setTypeParser(INTEGER, stock);
      expect(await readAll()).to.have.length(4);
    });
  });
});
