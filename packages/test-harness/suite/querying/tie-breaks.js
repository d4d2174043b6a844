const { DataTypes, Op } = require('@rowan-orm/core');
const { chapter, expect, section, setup, test, when } = require('@rowan-orm/test-harness');
const fc = require('fast-check');

const idsOf = (rows) => rows.map((row) => row.id);
const required = (type) => ({ type, allowNull: false });
const indexOption = (name) =>
  when(`the index option ${name}`, ({ indexOptions }) => indexOptions.includes(name));

/** The columns and directions of a statement's last `ORDER BY`, such as `shelf DESC, id DESC`. */
function orderIn(sql) {
  const [, terms = ''] = /.*ORDER BY (.*?)(?: LIMIT| OFFSET|\)|;)/s.exec(sql) ?? [];
  return terms.replace(/[`"[\]]| ASC/g, '').replace(/\w+\./g, '');
}

chapter('tie-breaks', () => {
  setup(async ({ sequelize, capabilities }) => {
    const { INTEGER } = DataTypes;
    const Shed = sequelize.define('shed', {}, { timestamps: false });
    const Jar = sequelize.define(
      'jar',
      {
        serial: { ...required(INTEGER), unique: true },
        barcode: INTEGER,
        shelf: required(INTEGER),
        filled: required(INTEGER),
        weight: required(INTEGER),
        price: required(INTEGER),
        colour: INTEGER,
      },
      {
        timestamps: false,
        indexes: [
          { fields: ['barcode'], unique: capabilities.distinctNulls },
          { fields: ['shelf', 'filled'] },
          { fields: [{ name: 'weight', order: 'DESC' }, 'price'] },
          { fields: ['shedId', 'price'] },
        ],
      },
    );
    const Label = sequelize.define('label', { size: INTEGER }, { timestamps: false });
    Shed.hasMany(Jar);
    Jar.hasMany(Label);
    await sequelize.sync();
    await Shed.bulkCreate([{}, {}]);
    await Jar.bulkCreate(
      Array.from({ length: 30 }, (_jar, at) => ({
        serial: (at * 7) % 30,
        barcode: at % 3 === 0 ? 100 - at : null,
        shelf: at % 3,
        filled: (30 - at) % 4,
        weight: at % 2,
        price: (at * 3) % 5,
        colour: at % 7 === 0 ? null : at % 2,
        shedId: 1 + (at % 2),
      })),
    );
    await Label.bulkCreate([1, 1, 2, 5, 5, 5, 9].map((jarId, size) => ({ jarId, size })));
    const orderOf = (options, model = Jar) => orderIn(model.toSql({ limit: 5, ...options }).sql);
    return { Shed, Jar, Label, orderOf };
  });

  test('are the primary key where no index serves', ({ orderOf }) => {
    expect(orderOf({})).to.equal('id');
    expect(orderOf({ order: [['colour', 'DESC']] })).to.equal('colour DESC, id DESC');
    expect(orderOf({ order: ['filled'] })).to.equal('filled, id');
    expect(orderOf({ order: ['shelf', ['filled', 'DESC']] })).to.equal('shelf, filled DESC, id DESC');
  });

  test('follow an index that the order starts', ({ orderOf }) => {
    expect(orderOf({ order: ['shelf'] })).to.equal('shelf, filled, id');
    expect(orderOf({ order: [['shelf', 'DESC']] })).to.equal('shelf DESC, filled DESC, id DESC');
  });

  test('take the directions of the index', { needs: [indexOption('order')] }, ({ orderOf }) => {
    expect(orderOf({ order: [['weight', 'DESC']] })).to.equal('weight DESC, price, id');
    expect(orderOf({ order: ['weight'] })).to.equal('weight, price DESC, id DESC');
  });

  test('follow an index whose start the condition fixes', ({ orderOf }) => {
    expect(orderOf({ where: { shelf: 1 }, order: ['shelf'] })).to.equal('shelf, filled, id');
    expect(orderOf({ where: { shelf: 1, id: { [Op.gt]: 3 } }, order: ['shelf'] })).to.equal('shelf, id');
  });

  test('are the primary key if there is no order, whatever index the condition uses', ({ orderOf }) => {
    expect(orderOf({ where: { shelf: 1 } })).to.equal('id');
    expect(orderOf({ where: { shelf: { [Op.gt]: 1 } } })).to.equal('id');
  });

  test('are not added to an order that is unique', ({ orderOf }) => {
    expect(orderOf({ order: [['serial', 'DESC']] })).to.equal('serial DESC');
    expect(orderOf({ order: ['colour', 'serial'] })).to.equal('colour, serial');
  });

  test('are added to a unique key that may be NULL', { needs: ['distinctNulls'] }, ({ orderOf }) => {
    expect(orderOf({ order: ['barcode'] })).to.equal('barcode, id');
    expect(orderOf({ order: ['barcode'], where: { barcode: { [Op.ne]: null } } })).to.equal('barcode');
  });

  test('lean on no index that is partial or has its own order of values', ({ sequelize, orderOf }) => {
    const number = () => required(DataTypes.INTEGER);
    const Lid = sequelize.define(
      'lid',
      { size: number(), maker: number(), mark: required(DataTypes.STRING) },
      {
        indexes: [
          { fields: ['size'], unique: true, where: { maker: 1 } },
          { fields: ['maker', { name: 'mark', length: 4 }, 'size'] },
          { fields: ['mark', 'size'], using: 'hash' },
        ],
      },
    );
    for (const name of ['size', 'maker', 'mark'])
      expect(orderOf({ order: [name] }, Lid)).to.equal(`${name}, id`);
  });

  test('give a parent the same children, alone or among others', async ({ Shed, Jar }) => {
    const [shed] = await Shed.findAll({ include: { model: Jar, limit: 4 }, order: ['id'] });
    expect(idsOf(shed.jars)).to.deep.equal([1, 3, 5, 7]);
    expect(idsOf(await shed.getJars({ limit: 4 }))).to.deep.equal([1, 3, 5, 7]);
  });

  test('make pages that add up to the whole', { timeout: 60_000 }, async ({ Jar, Label }) => {
    const name = fc.constantFrom('serial', 'barcode', 'shelf', 'filled', 'weight', 'price', 'colour');
    const orders = fc.uniqueArray(fc.tuple(name, fc.constantFrom('ASC', 'DESC')), {
      maxLength: 2,
      selector: ([attribute]) => attribute,
    });
    const conditions = fc.dictionary(name, fc.constantFrom(1, null, { [Op.gte]: 1 }, [0, 1]), {
      maxKeys: 2,
      noNullPrototype: true,
    });
    await fc.assert(
      fc.asyncProperty(orders, conditions, fc.boolean(), async (order, where, labelled) => {
        const find = { order, where, include: labelled ? [Label] : [] };
        const paged = [];
        for (let offset = 0; offset < 30; offset += 8)
          paged.push(...(await Jar.findAll({ ...find, limit: 8, offset })));
        expect(idsOf(paged)).to.deep.equal(idsOf(await Jar.findAll({ ...find, limit: 30 })));
        const whole = await Jar.findAll(find);
        expect(idsOf(paged)).to.have.members(idsOf(whole));
        const sortKeys = (jars) => jars.map((jar) => order.map(([attribute]) => jar[attribute]));
        expect(sortKeys(paged)).to.deep.equal(sortKeys(whole));
      }),
      { seed: 15, numRuns: 60 },
    );
  });

  section('stableOrder: false', () => {
    const order = ['colour'];

    test('leaves the order as it is, for that find alone', ({ orderOf }) => {
      expect(orderOf({ order })).to.equal('colour, id');
      expect(orderOf({ order, stableOrder: false })).to.equal('colour');
      expect(orderOf({ stableOrder: false })).not.to.contain('id');
      expect(orderOf({ order })).to.equal('colour, id');
    });

    test(
      'can be the default of an instance',
      { options: { stableOrder: false } },
      ({ sequelize, orderOf }) => {
        expect(orderOf({ order })).to.equal('colour');
        expect(orderOf({ order, stableOrder: true })).to.equal('colour, id');
        sequelize.options.stableOrder = true;
        expect(orderOf({ order })).to.equal('colour, id');
      },
    );

    test('passes to a separate include, unless that has its own', async ({ Shed, Jar, record }) => {
      const ofJars = async (own) => {
        const include = { model: Jar, order, limit: 2, ...own };
        const [, sql] = await record(() => Shed.findAll({ include, stableOrder: false }));
        return orderIn(sql);
      };
      expect(await ofJars({})).to.equal('colour');
      expect(await ofJars({ stableOrder: true })).to.equal('colour, id');
    });

    test('still gives whole roots', async ({ Jar, Label }) => {
      const find = { include: { model: Label, required: true }, limit: 3, stableOrder: false };
      const labels = { 1: 2, 2: 1, 5: 3, 9: 1 };
      for (const order of [[], ['weight'], ['weight', [Label, 'size', 'DESC']]]) {
        const jars = await Jar.findAll({ ...find, order });
        expect(jars).to.have.length(3);
        for (const jar of jars) expect(jar.labels).to.have.length(labels[jar.id]);
      }
    });

    test('does not take its key from paginate', async ({ Jar, record }) => {
      const [sql] = await record(() => Jar.paginate({ order, limit: 2, stableOrder: false }));
      expect(orderIn(sql)).to.equal('colour, id');
    });
  });
});
