const { subscribe, unsubscribe } = require('node:diagnostics_channel');
const { DataTypes, UnsupportedFeatureError, col, fn } = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');

const ESTIMATED = 'queryPlans.estimated';
const MEASURED = 'queryPlans.measured';

chapter('explaining', () => {
  setup(async ({ sequelize }) => {
    const define = (name, attributes, options) =>
      sequelize.define(name, attributes, { timestamps: false, ...options });
    const Barn = define(
      'barn',
      { size: DataTypes.INTEGER, explain: DataTypes.STRING(20) },
      { indexes: [{ name: 'by_size', fields: ['size'] }] },
    );
    const [Owl, Cart, Egg] = ['owl', 'cart', 'egg'].map((name) => define(name, { age: DataTypes.INTEGER }));
    Barn.hasMany(Owl);
    Barn.hasMany(Cart);
    Owl.hasMany(Egg);
    await sequelize.sync();
    await Barn.bulkCreate(Array.from({ length: 200 }, (_barn, size) => ({ size, explain: "it's \\ old" })));
    await Owl.bulkCreate([1, 1, 2].map((barnId, age) => ({ barnId, age })));
    await Cart.bulkCreate([{ barnId: 1 }]);
    await Egg.bulkCreate([{ owlId: 1 }, { owlId: 3 }]);
    return { Barn, Owl, Cart, Egg };
  });

  section('Model.explain', () => {
    test(
      'gives the plan as text and as data, and runs nothing else',
      { needs: [ESTIMATED] },
      async ({ Barn, record }) => {
        const find = { where: { size: 7, explain: "it's \\ old" } };
        let plans;
        const sent = await record(async () => (plans = await Barn.explain(find)));
        expect(plans).to.have.length(1);
        expect(plans[0]).to.deep.include({ ...Barn.toSql(find), cutInMemory: false });
        expect(plans[0].text).to.contain('by_size');
        expect(plans[0].data).to.be.an.instanceOf(Object);
        expect(JSON.stringify(plans[0].data)).to.contain('by_size');
        for (const line of sent) expect(line).not.to.match(/: SELECT/);
      },
    );

    for (const [kind, need] of [
      ['estimates', ESTIMATED],
      ['measures', MEASURED],
    ]) {
      test(
        `${kind} each statement that the find sends`,
        { needs: [need] },
        async ({ Barn, Owl, Cart, Egg, record }) => {
          const find = {
            order: ['id'],
            limit: 2,
            include: [Cart, { model: Owl, include: { model: Egg, separate: true } }],
          };
          const plans = await Barn.explain(find, { analyze: need === MEASURED });
          const sent = await record(() => Barn.findAll(find));
          expect(sent.length).to.be.at.least(3);
          expect(plans.map(({ sql }) => sql)).to.have.members(
            sent.map((line) => line.slice(line.indexOf('SELECT'))),
          );
          expect(plans.at(-1).text).to.contain('egg');
        },
      );
    }

    test('counts the rows that came under analyze', { needs: [MEASURED] }, async ({ Barn }) => {
      await Barn.update(
        { explain: 'new' },
        { where: { size: Array.from({ length: 37 }, (_size, at) => at) } },
      );
      const [{ data }] = await Barn.explain({ where: { explain: 'new' } }, { analyze: true });
      // A server counts the rows that the filter passed, or those that reached it.
      expect(JSON.stringify(data)).to.match(/"(Actual Rows|actualRows|Rows)":37\b|"r_rows":200\b/);
    });

    test(
      'sees scopes, the hooks before a find, and its transaction',
      { needs: [ESTIMATED] },
      async ({ sequelize, Barn, Owl }) => {
        Barn.addScope('first', { limit: 1 });
        Barn.beforeFind((options) => void (options.where = { size: 900 }));
        Barn.afterFind(() => expect.fail('afterFind has no rows to see.'));
        const plans = await sequelize.transaction(async (transaction) => {
          await Barn.create({ size: 900 }, { transaction });
          return await Barn.scope('first').explain({ include: { model: Owl, separate: true }, transaction });
        });
        expect(plans.map(({ parameters }) => parameters.map(Number))).to.deep.equal([[900], [201]]);
      },
    );

    test('is refused by name without plans', { needs: [lacks(ESTIMATED)] }, async ({ Barn }) => {
      await rejection(Barn.explain(), UnsupportedFeatureError, /explain/);
    });

    test('refuses analyze by name without it', { needs: [lacks(MEASURED)] }, async ({ Barn }) => {
      await rejection(Barn.explain({}, { analyze: true }), UnsupportedFeatureError, /explain/);
    });

    test('refuses arguments that it cannot read', async ({ Barn }) => {
      await rejection(Barn.explain(7), /options object/);
      for (const settings of [true, { analyse: true }, { analyze: 'yes' }])
        await rejection(Barn.explain({}, settings), TypeError, /second argument/);
    });

    test("leaves the name to an application's attribute and static", async ({ Barn }) => {
      Barn.explain = () => 'mine';
      expect(Barn.unscoped().explain()).to.equal('mine');
      expect((await Barn.findByPk(1)).explain).to.equal("it's \\ old");
    });
  });

  section('the warning event', () => {
    setup(({ sequelize, defer }) => {
      const warnings = [];
      const listen = (event) => event.sequelize === sequelize && warnings.push(event);
      subscribe('rowan:warning', listen);
      defer(() => unsubscribe('rowan:warning', listen));
      return { warnings };
    });

    test('tells of each page that is cut in memory', async ({ Barn, Owl, warnings }) => {
      const grouped = {
        attributes: ['barnId', 'age', [fn('COUNT', col('id')), 'owls']],
        group: ['barnId', 'age'],
      };
      const find = { where: { id: 1 }, include: { model: Owl, ...grouped, limit: 1 } };
      const [barn] = await Barn.findAll(find);
      await Barn.findAll(find);
      expect(barn.owls).to.have.length(1);
      expect(warnings.map(({ code, model }) => [code, model.name])).to.deep.equal(
        Array(2).fill(['ROWAN_PAGE_CUT_IN_MEMORY', 'owl']),
      );
      expect(warnings[0].sql).to.contain('GROUP BY');
    });

    test('is silent where the database cuts the page', async ({ Barn, Owl, warnings }) => {
      expect(await Barn.findAll({ include: Owl, order: ['size'], limit: 2 })).to.have.length(2);
      expect(warnings).to.deep.equal([]);
    });
  });
});
