const {
  AggregateError,
  attrs,
  DataTypes,
  literal,
  OptimisticLockError,
  Op,
  UniqueConstraintError,
} = require('@rowan-orm/core');
const { engineOf } = require('@rowan-orm/core/dialect');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');

const point = (...coordinates) => ({ type: 'Point', coordinates });

/** Each type, with a stored value and two new ones. */
const SAMPLES = [
  [DataTypes.STRING, 'kept', "it's \\ ? $1", '7'],
  [DataTypes.TEXT, 'kept', 'é😀'.repeat(9000), ''],
  [DataTypes.BLOB, Buffer.from([255, 0]), Buffer.from([0, 200]), Buffer.from('x')],
  [DataTypes.INTEGER, 1, -2147483648, 2147483647],
  [DataTypes.BIGINT, '9007199254740993', 5, 6],
  [DataTypes.BIGINT, 1, '9007199254740995', 6],
  [DataTypes.DECIMAL(15, 2), '1234567890123.45', 0.5, '-7.25'],
  [DataTypes.DOUBLE, 0.1 + 0.2, 1e300, 1 / 3],
  [DataTypes.FLOAT, 1.5, 0.25, 3],
  [DataTypes.BOOLEAN, true, false, true],
  [DataTypes.DATE(3), new Date(1234567), new Date('2030-01-02T03:04:05.678Z'), new Date(0)],
  [DataTypes.DATEONLY, '2001-02-03', '1999-12-31', '2040-01-01'],
  [DataTypes.TIME, '01:02:03', '23:59:59', '00:00:00'],
  [DataTypes.UUID, ...['a', 'b', 'c'].map((digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`)],
  [DataTypes.ENUM('1', '0', 'c'), '0', '1', 'c'],
  [DataTypes.JSON, { a: [1.5, 'é'] }, 'text', { b: null }],
  [DataTypes.JSONB, { a: 1 }, [1, 2], 7],
  [DataTypes.ARRAY(DataTypes.TEXT), ['a'], [], ['b,', null]],
  [DataTypes.RANGE(DataTypes.INTEGER), [1, 2], [3, 9], [4, 5]],
  [DataTypes.HSTORE, { a: 'b' }, { c: null }, {}],
  [DataTypes.GEOMETRY, point(1, 2), point(3, 4), point(5, 6)],
];

const updates = (sent) => sent.filter((sql) => /\bUPDATE\b.* SET /s.test(sql));

chapter('bulkUpdate', () => {
  test('writes every data type as update does, and keeps what a row leaves out', async ({
    sequelize,
    supports,
  }) => {
    const samples = SAMPLES.filter(([type]) => supports(type));
    const valuesAt = (position) =>
      Object.fromEntries(samples.map((sample, at) => [`c${at}`, position ? sample[position] : null]));
    const Box = sequelize.define('box', Object.fromEntries(samples.map(([type], at) => [`c${at}`, type])), {
      timestamps: false,
      tableName: 'box',
    });
    await Box.sync();
    await Box.bulkCreate([1, 2, 3, 4, 11, 12, 13, 14].map((id) => ({ id, ...valuesAt(1) })));
    const changes = [valuesAt(2), valuesAt(3), valuesAt(0), { c0: 'only this' }];
    for (const [at, values] of changes.entries()) await Box.update(values, { where: { id: 11 + at } });
    expect(await Box.bulkUpdate(changes.map((values, at) => ({ id: 1 + at, ...values })))).to.equal(4);
    const rows = await Box.findAll({ attributes: { exclude: ['id'] }, order: ['id'], raw: true });
    expect(rows.slice(0, 4)).to.eql(rows.slice(4));
    expect(rows[0]).not.to.eql(rows[3]);
  });

  test('finds rows by a composite key, long numbers and columns of other names', async ({ sequelize }) => {
    const Seat = sequelize.define('seat', {
      hall: { type: DataTypes.STRING(5), primaryKey: true, field: 'column1' },
      place: { type: DataTypes.BIGINT, primaryKey: true, field: 'place_no' },
      guest: { type: DataTypes.STRING, field: 'guest_name' },
    });
    await Seat.sync();
    const places = ['9007199254740992', '9007199254740993'];
    await Seat.bulkCreate(['a', 'b'].flatMap((hall) => places.map((place) => ({ hall, place }))));
    const rows = [
      { hall: 'a', place: places[1], guest: 'Ada' },
      { hall: 'b', place: places[0], guest: 'Bo' },
    ];
    expect(await Seat.bulkUpdate(rows, { fields: ['guest'] })).to.equal(2);
    expect((await Seat.findAll({ order: ['hall', 'place'] })).map(({ guest }) => guest)).to.eql([
      null,
      'Ada',
      'Bo',
      null,
    ]);
  });

  section('of a plain model', () => {
    setup(async ({ sequelize }) => {
      const Item = sequelize.define(
        'item',
        {
          name: {
            type: DataTypes.STRING(20),
            unique: true,
            set(name) {
              this.setDataValue('name', name.trim());
            },
          },
          stock: { type: DataTypes.INTEGER, allowNull: false, validate: { min: 0 } },
        },
        { paranoid: true, scopes: { low: { where: { stock: { [Op.lt]: 15 } } } } },
      );
      await Item.sync();
      const updatedAt = new Date('2020-01-01');
      await Item.bulkCreate(
        ['a', 'b', 'c'].map((name, at) => ({ id: at + 1, name, stock: 10 * (at + 1), updatedAt })),
      );
      const column = async (name) =>
        (await Item.findAll({ order: ['id'], paranoid: false })).map((item) => item[name]);
      return { Item, column };
    });

    test(
      'is one statement, of the fields alone',
      { needs: ['updateFromRows'] },
      async ({ Item, column, record }) => {
        const rows = [
          { id: 3, name: 'x', stock: 3 },
          { id: 1, name: 'y', stock: 1 },
          { id: 9, stock: 9 },
        ];
        expect(
          await record(async () => expect(await Item.bulkUpdate(rows, { fields: ['stock'] })).to.equal(2)),
        ).to.have.length(1);
        expect([await column('name'), await column('stock')]).to.eql([
          ['a', 'b', 'c'],
          [1, 20, 3],
        ]);
      },
    );

    test('runs setters, and stamps the rows that it writes unless silent', async ({ Item, column }) => {
      await Item.bulkUpdate([
        { id: 1, name: ' x ', createdAt: new Date(0) },
        { id: 2, name: undefined },
      ]);
      await Item.bulkUpdate([{ id: 3, stock: 0 }], { silent: true });
      expect(await column('name')).to.eql(['x', 'b', 'c']);
      expect((await column('updatedAt')).map((time) => time.getUTCFullYear() > 2020)).to.eql([
        true,
        false,
        false,
      ]);
      expect((await column('createdAt'))[0].getTime()).to.be.above(0);
    });

    test('reports each invalid row, and writes none', async ({ Item, column }) => {
      const rows = [
        { id: 1, stock: -1 },
        { id: 2, stock: 2 },
        { id: 3, stock: null },
      ];
      const { errors } = await rejection(Item.bulkUpdate(rows), AggregateError);
      expect(errors.map(({ record }) => record.id)).to.eql([1, 3]);
      expect(await column('stock')).to.eql([10, 20, 30]);
      await Item.bulkUpdate(rows.slice(0, 2), { validate: false });
      expect(await column('stock')).to.eql([-1, 2, 30]);
    });

    test('keeps to the scope, the condition and the live rows', async ({ Item, column }) => {
      const all = (stock) => [1, 2, 3].map((id) => ({ id, stock: stock + id }));
      await Item.destroy({ where: { id: 3 } });
      expect(await Item.scope('low').bulkUpdate(all(0))).to.equal(1);
      expect(await Item.bulkUpdate(all(40), { where: { name: ['b', 'c'] } })).to.equal(1);
      expect(await column('stock')).to.eql([1, 42, 30]);
      expect(
        await Item.bulkUpdate(all(50).slice(1), { paranoid: false, where: literal('1 = 0 OR 1 = 1') }),
      ).to.equal(2);
      expect(await column('stock')).to.eql([1, 52, 53]);
    });

    test('keeps to a scope that joins', async ({ sequelize, Item, column }) => {
      const Note = sequelize.define('note', {});
      Item.hasMany(Note);
      await Note.sync();
      await Note.create({ itemId: 2 });
      const Noted = Item.scope({ include: { model: Note, required: true } });
      expect(
        await Noted.bulkUpdate([
          { id: 1, stock: 1 },
          { id: 2, stock: 2 },
        ]),
      ).to.equal(1);
      expect(await column('stock')).to.eql([10, 2, 30]);
    });

    test('takes instances, and expressions', async ({ Item, column }) => {
      const items = await Item.findAll({ order: ['id'] });
      const more = attrs(Item).stock.plus(1);
      items[0].set({ name: 'x', stock: more });
      items[1].set({ name: 'y', stock: more });
      items[2].stock = 5;
      expect(await Item.bulkUpdate(items)).to.equal(3);
      expect([await column('name'), await column('stock')]).to.eql([
        ['x', 'y', 'c'],
        [11, 21, 5],
      ]);
      expect(items.map((item) => [item.stock, item.changed()])).to.eql([
        [11, false],
        [21, false],
        [5, false],
      ]);
    });

    test('shows the bulk hooks its rows, and heeds what they change', async ({ Item, column }) => {
      const seen = [];
      Item.beforeBulkUpdate((options) => {
        seen.push({ ...options.where }, options.fields);
        options.rows[0].name = 'first';
        options.attributes.stock = 0;
        options.where.name = { [Op.ne]: 'c' };
      });
      Item.afterBulkUpdate(({ rows }) => seen.push(rows.length));
      expect(await Item.bulkUpdate([1, 2, 3].map((id) => ({ id, name: `n${id}` })))).to.equal(2);
      expect(seen).to.eql([{ id: [1, 2, 3] }, ['name'], 3]);
      expect([await column('name'), await column('stock')]).to.eql([
        ['first', 'n2', 'c'],
        [0, 0, 30],
      ]);
    });

    test("runs each row's hooks on the whole row under individualHooks", async ({
      Item,
      column,
      record,
      capabilities,
    }) => {
      const seen = [];
      Item.beforeUpdate((item) => {
        item.name += item.previous('stock');
      });
      Item.afterUpdate((item) => seen.push(item.name));
      const sent = await record(() =>
        Item.bulkUpdate(
          [
            { id: 1, stock: 1 },
            { id: 2, stock: 2 },
            { id: 9, stock: 9 },
          ],
          { individualHooks: true },
        ),
      );
      expect(updates(sent)).to.have.length(capabilities.updateFromRows ? 1 : 2);
      expect(seen).to.eql(['a10', 'b20']);
      expect([await column('name'), await column('stock')]).to.eql([
        ['a10', 'b20', 'c'],
        [1, 2, 30],
      ]);
    });

    for (const [how, limits] of [
      ['beyond the parameter limit', { maxJoinedRows: 2 }],
      ['for a dialect that joins no rows', { updateFromRows: false }],
    ]) {
      test(`is several statements, all or nothing, ${how}`, async ({ sequelize, Item, column, record }) => {
        const engine = engineOf(sequelize);
        engine.capabilities = { ...engine.capabilities, ...limits };
        const named = (...names) => names.map((name, at) => ({ id: at + 1, name }));
        await rejection(Item.bulkUpdate(named('x', 'y', 'x')), UniqueConstraintError);
        expect(await column('name')).to.eql(['a', 'b', 'c']);
        expect(updates(await record(() => Item.bulkUpdate(named('x', 'y', 'z')))).length).to.be.above(1);
        expect(await column('name')).to.eql(['x', 'y', 'z']);
      });
    }

    test('refuses what it cannot follow', async ({ Item, column }) => {
      const row = { id: 1, stock: 0 };
      await rejection(Item.bulkUpdate(row), /takes an array/);
      await rejection(Item.bulkUpdate([row, null]), /Row 1 .* neither/);
      await rejection(Item.bulkUpdate([row, { stock: 0 }]), /Row 1 .* lacks its primary key/);
      await rejection(Item.bulkUpdate([row, { id: '1', stock: 1 }]), /Rows 0 and 1 .* id 1/);
      for (const id of [[1, 2], { [Op.gt]: 0 }, '1x'])
        await rejection(Item.bulkUpdate([{ id, stock: 0 }]), /whole number/);
      await rejection(Item.bulkUpdate([row], { fields: ['stok'] }), /"stok"/);
      await rejection(Item.bulkUpdate([row], { limit: 1 }), /no option limit/);
      expect(await Item.bulkUpdate([])).to.equal(0);
      expect(await column('stock')).to.eql([10, 20, 30]);
    });
  });

  test('checks the versions that are given, and raises all', async ({ sequelize }) => {
    const Page = sequelize.define('page', { text: DataTypes.STRING }, { version: true });
    await Page.sync();
    await Page.bulkCreate([1, 2, 3].map((id) => ({ id })));
    const stored = async () =>
      (await Page.findAll({ order: ['id'] })).map(({ text, version }) => `${text} ${version}`);
    await Page.bulkUpdate([
      { id: 1, version: 0, text: 'a' },
      { id: 2, version: 0, text: 'b' },
      { id: 3, text: 'c' },
    ]);
    for (const individualHooks of [false, true]) {
      const stale = [
        { id: 1, version: 1, text: 'x' },
        { id: 2, version: 0, text: 'y' },
      ];
      await rejection(Page.bulkUpdate(stale, { individualHooks }), OptimisticLockError);
    }
    expect(await stored()).to.eql(['a 1', 'b 1', 'c 1']);
    const pages = await Page.findAll();
    await Page.bulkUpdate(pages.map((page) => page.set('text', `t${page.id}`)));
    await pages[0].update({ text: 'again' });
    expect(await stored()).to.eql(['again 3', 't2 2', 't3 2']);
  });

  test('refuses two keys just if the database takes them for one', async ({ sequelize }) => {
    const Word = sequelize.define('word', {
      text: { type: DataTypes.STRING(9), primaryKey: true },
      n: DataTypes.INTEGER,
    });
    await Word.sync();
    await Word.create({ text: 'ash' });
    const call = () =>
      Word.bulkUpdate([
        { text: 'ash', n: 1 },
        { text: 'ASH', n: 2 },
      ]);
    if (await Word.findByPk('ASH')) await rejection(call, /are both the word/);
    else expect(await call()).to.equal(1);
  });
});
