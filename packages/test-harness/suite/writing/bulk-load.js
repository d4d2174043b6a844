const { PassThrough, Readable } = require('node:stream');
const {
  AggregateError,
  DataTypes,
  fn,
  QueryAbortedError,
  UniqueConstraintError,
} = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

/** Enough for a database that can copy rows to do so. */
const MANY = 1500;
const TEXTS = ['plain', '', 'tab\there', 'line\r\nbreak', 'back\\slash', '\\N', '\\.', `"it's", é 🌳`, null];

function* readings(count, more = () => ({})) {
  for (let n = 0; n < count; n++) yield { code: `r${n}`, level: n, ...more(n) };
}

chapter('loading rows in bulk', () => {
  setup(async ({ sequelize }) => {
    const Reading = sequelize.define('reading', {
      code: { type: DataTypes.STRING(20), unique: true, field: 'sensor_code' },
      level: { type: DataTypes.INTEGER, validate: { min: 0 } },
      unit: { type: DataTypes.STRING(10), defaultValue: 'mm' },
    });
    await sequelize.sync();
    return { Reading };
  });

  const sources = {
    'an array': (rows) => [...rows],
    'a generator': (rows) => rows,
    'a stream': (rows) => Readable.from(rows),
  };
  for (const [name, sourceOf] of Object.entries(sources)) {
    test(`from ${name}, with defaults, keys and timestamps`, async ({ Reading }) => {
      expect(await Reading.bulkLoad(sourceOf(readings(MANY)), { batchSize: 1000 })).to.equal(MANY);
      const rows = await Reading.findAll({ order: ['id'] });
      expect(rows.map(({ level }) => level)).to.deep.equal([...Array(MANY).keys()]);
      expect(rows.at(-1)).to.include({ code: `r${MANY - 1}`, unit: 'mm' });
      expect(rows.at(-1).createdAt).to.be.a('date');
    });
  }

  test('stores what bulkCreate stores', async ({ sequelize }) => {
    const { TEXT, BLOB, JSON, DATE, DATEONLY, BOOLEAN, BIGINT, DOUBLE, DECIMAL } = DataTypes;
    const attributes = () => ({
      ...{ text: TEXT, bytes: BLOB, document: JSON, at: DATE, day: DATEONLY },
      ...{ flag: BOOLEAN, big: BIGINT, ratio: DOUBLE, price: DECIMAL(8, 2) },
    });
    const [Loaded, Created] = ['loaded', 'created'].map((name) =>
      sequelize.define(name, attributes(), { timestamps: false }),
    );
    await sequelize.sync();
    const rows = Array.from({ length: 500 }, (_row, n) => {
      const text = TEXTS[n % TEXTS.length];
      const bytes = Buffer.from([n % 256, 92, 10, 0]);
      const full = {
        text,
        bytes,
        document: { text },
        at: new Date(n * 1e9),
        day: '2024-02-29',
        flag: n % 2 === 0,
      };
      return n % 50 === 49 ? { text } : { ...full, big: 9007199254740993n, ratio: n / 7, price: '12.50' };
    });
    await Loaded.bulkLoad(rows);
    await Created.bulkCreate(rows);
    const stored = await Loaded.findAll({ order: ['id'], raw: true });
    expect(stored).to.deep.equal(await Created.findAll({ order: ['id'], raw: true }));
    expect(stored.slice(0, TEXTS.length).map(({ text }) => text)).to.deep.equal(TEXTS);
  });

  test('takes expressions, an object that is filled again, instances, or no rows', async ({ Reading }) => {
    const row = {};
    const refilled = (function* () {
      for (const values of readings(MANY)) yield Object.assign(row, values, { unit: fn('upper', 'cm') });
    })();
    await Reading.bulkLoad(refilled);
    await Reading.bulkLoad([Reading.build({ code: 'built', unit: 'CM' })]);
    expect(await Reading.bulkLoad([])).to.equal(0);
    expect(await Reading.count({ where: { unit: 'CM' }, distinct: true, col: 'code' })).to.equal(MANY + 1);
  });

  test('asks for no row while a batch is being stored', async ({ Reading }) => {
    let given = 0;
    const seen = [];
    Reading.afterBulkCreate((rows) => void seen.push([given, rows.length, rows.at(-1).id]));
    await Reading.bulkLoad(
      readings(25, () => void given++),
      { batchSize: 10 },
    );
    expect(seen).to.deep.equal([
      [10, 10, 10],
      [20, 10, 20],
      [25, 5, 25],
    ]);
  });

  test('holds fewer rows when they are large', async ({ sequelize }) => {
    const Page = sequelize.define('page', { lines: DataTypes.JSON }, { timestamps: false });
    await Page.sync();
    const sizes = [];
    Page.beforeBulkCreate((rows) => void sizes.push(rows.length));
    await Page.bulkLoad(Array(5).fill({ lines: ['x'.repeat(400_000)] }));
    expect(sizes).to.deep.equal([3, 2]);
  });

  test('from a stream of the same database', async ({ sequelize, Reading }) => {
    const Copy = sequelize.define('copy', { level: DataTypes.INTEGER }, { timestamps: false });
    await Copy.sync();
    await Reading.bulkCreate([...readings(30)]);
    expect(await Copy.bulkLoad(Reading.stream({ batchSize: 7 }), { batchSize: 10 })).to.equal(30);
    expect(await Copy.sum('level')).to.equal(435);
  });

  test('keeps nothing if the source throws', async ({ Reading }) => {
    const failure = new Error('The file ended early.');
    async function* source() {
      yield* readings(MANY);
      throw failure;
    }
    expect(await rejection(Reading.bulkLoad(source(), { batchSize: 1000 }), /ended early/)).to.equal(failure);
    expect(await Reading.count()).to.equal(0);
  });

  test('keeps nothing if a row is refused, and closes the source', async ({ Reading }) => {
    const source = Readable.from(readings(Infinity, (n) => n === MANY && { code: 'r3' }));
    const error = await rejection(Reading.bulkLoad(source, { batchSize: 1000 }), UniqueConstraintError);
    expect(error.errors[0].path).to.be.oneOf(['code', 'sensor_code']);
    expect([source.destroyed, await Reading.count()]).to.deep.equal([true, 0]);
  });

  test("undoes only its own rows in the caller's transaction", { needs: ['savepoints'] }, async (context) => {
    const { sequelize, Reading } = context;
    await sequelize.transaction(async (transaction) => {
      await Reading.create({ code: `r${MANY - 1}` }, { transaction });
      await rejection(
        Reading.bulkLoad(readings(MANY), { transaction, batchSize: 1000 }),
        UniqueConstraintError,
      );
      await Reading.bulkLoad(readings(2), { transaction });
    });
    expect(await Reading.count()).to.equal(3);
  });

  test('stops at a signal while the source stalls', async ({ Reading }) => {
    const controller = new AbortController();
    async function* source() {
      yield* readings(15);
      controller.abort();
      await new Promise(() => {});
    }
    await rejection(
      Reading.bulkLoad(source(), { batchSize: 10, signal: controller.signal }),
      QueryAbortedError,
    );
    expect(await Reading.count()).to.equal(0);
  });

  test('rejects with the error of a stream that fails before it is read', async ({ Reading }) => {
    const source = new PassThrough({ objectMode: true });
    const loading = Reading.bulkLoad(source);
    // An error that nobody listens for would end the process.
    expect(source.listenerCount('error')).to.be.above(0);
    source.destroy(new Error('There is no such file.'));
    await rejection(loading, /no such file/);
  });

  test('closes a stream that has stalled', async ({ Reading }) => {
    const [controller, source] = [new AbortController(), new PassThrough({ objectMode: true })];
    source.write({ code: 'r1' });
    Reading.afterBulkCreate(() => void setImmediate(() => controller.abort()));
    await rejection(Reading.bulkLoad(source, { batchSize: 1, signal: controller.signal }), QueryAbortedError);
    expect([source.destroyed, await Reading.count()]).to.deep.equal([true, 0]);
  });

  test('closes the source if its transaction cannot begin', async ({ sequelize, Reading }) => {
    const transaction = await sequelize.transaction();
    await transaction.commit();
    const [stream, generator] = [new PassThrough({ objectMode: true }), readings(5)];
    generator.next();
    for (const source of [stream, generator])
      await rejection(Reading.bulkLoad(source, { transaction }), { code: 'ROWAN_TRANSACTION_FINISHED' });
    expect([stream.destroyed, generator.next().done]).to.deep.equal([true, true]);
  });

  test('validates and runs the hooks of each row when asked', async ({ Reading }) => {
    const invalid = readings(20, (n) => n === 15 && { level: -1 });
    const error = await rejection(
      Reading.bulkLoad(invalid, { validate: true, batchSize: 10 }),
      AggregateError,
    );
    expect([error.errors[0].record.code, await Reading.count()]).to.deep.equal(['r15', 0]);
    const keys = [];
    Reading.beforeCreate((row) => void (row.unit = 'km'));
    Reading.afterCreate(({ id }) => void keys.push(id));
    await Reading.bulkLoad(readings(3), { individualHooks: true });
    const rows = await Reading.findAll({ where: { unit: 'km' } });
    expect(keys)
      .to.have.length(3)
      .and.to.have.members(rows.map(({ id }) => id));
  });

  test('updates duplicates when asked', { needs: ['upsert'] }, async ({ Reading }) => {
    await Reading.create({ code: 'r7', level: 99, unit: 'km' });
    await Reading.bulkLoad(readings(MANY), { updateOnDuplicate: ['level'] });
    expect(await Reading.findOne({ where: { code: 'r7' } })).to.include({ level: 7, unit: 'km' });
    expect(await Reading.count()).to.equal(MANY);
  });

  test("keeps to a model's filters", async ({ sequelize }) => {
    const attributes = { orgId: DataTypes.INTEGER, level: DataTypes.INTEGER };
    const Note = sequelize.define('note', attributes, { filters: { org: ({ orgId }) => ({ orgId }) } });
    await Note.sync();
    await sequelize.withContext({ orgId: 4 }, async () => {
      await Note.bulkLoad(readings(MANY));
      await rejection(Note.bulkLoad(readings(MANY, (n) => n === MANY - 1 && { orgId: 5 })), /org/);
    });
    expect(await Note.count({ filters: false, group: ['orgId'] })).to.deep.equal([{ orgId: 4, count: MANY }]);
  });

  test('refuses bad input by name', async ({ Reading }) => {
    const argument = { code: 'ROWAN_INVALID_ARGUMENT' };
    await rejection(Reading.bulkLoad(readings), argument, /Call the generator/);
    for (const source of [undefined, 'text', { code: 'r1' }])
      await rejection(Reading.bulkLoad(source), argument, /iterable/);
    for (const row of [null, 'text', 0, [1], Buffer.from('r1'), Promise.resolve({})])
      await rejection(Reading.bulkLoad([{ code: 'r1' }, row]), argument, /as an object/);
    for (const options of [{ batchSize: 0 }, { returning: true }, { include: [] }])
      await rejection(
        Reading.bulkLoad([], options),
        { code: 'ROWAN_INVALID_OPTION' },
        Object.keys(options)[0],
      );
    expect(await Reading.count()).to.equal(0);
  });
});
