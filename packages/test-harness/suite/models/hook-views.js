const { AggregateError, DataTypes, literal, Op } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { buildRailway } = require('../support/railway');
const { sortedNames, stored } = require('../support/rows');

const LONG_AGO = new Date('2001-01-01T00:00:00Z');

chapter('what hooks see and decide', () => {
  section('in a save', () => {
    setup(async ({ sequelize }) => {
      const Kite = sequelize.define('kite', { name: DataTypes.STRING, span: DataTypes.INTEGER });
      await Kite.sync();
      await Kite.create({ name: 'delta', span: 1, updatedAt: LONG_AGO }, { silent: true });
      return { Kite, kite: await Kite.findOne(), rows: () => stored(sequelize, 'kites', ['name', 'span']) };
    });

    test('the new timestamp is not among the changes, but has its previous value', async ({ Kite, kite }) => {
      const seen = [];
      for (const hook of ['beforeValidate', 'beforeUpdate', 'afterUpdate'])
        Kite.addHook(
          hook,
          (row) => void seen.push([row.changed(), row.previous(), row.previous('updatedAt')]),
        );
      await kite.update({ name: 'box' });
      expect(seen).to.eql(Array(3).fill([['name'], { name: 'delta' }, LONG_AGO]));
      expect(kite.previous('updatedAt')).to.eql(kite.updatedAt);
      expect((await kite.reload()).updatedAt).to.be.above(LONG_AGO);
    });

    for (const [way, remove] of Object.entries({
      replacing: (options) => (options.fields = options.fields.filter((name) => name !== 'span')),
      editing: ({ fields }) => fields.splice(fields.indexOf('span'), 1),
    })) {
      test(`a field that is taken out by ${way} the list is not written`, async ({ Kite, kite, rows }) => {
        Kite.beforeUpdate((_row, options) => void remove(options));
        await kite.update({ name: 'box', span: 9 });
        expect(await rows()).to.eql([{ name: 'box', span: 1 }]);
        expect(kite.changed()).to.eql(['span']);
      });
    }

    test("a model's own validate method guards every write", async ({ Kite, kite, rows }) => {
      Kite.prototype.validate = () => Promise.reject(new Error('Grounded'));
      const values = { name: 'box' };
      await rejection(Kite.create(values), /Grounded/);
      await rejection(kite.update(values), /Grounded/);
      await rejection(Kite.update(values, { where: {} }), /Grounded/);
      await rejection(Kite.upsert({ id: 1, ...values }), /Grounded/);
      const { errors } = await rejection(Kite.bulkCreate([values], { validate: true }), AggregateError);
      expect(errors[0].message).to.match(/Grounded/);
      expect(await rows()).to.eql([{ name: 'delta', span: 1 }]);
      await kite.update({ name: 'sled' }, { validate: false });
      expect(await rows()).to.eql([{ name: 'sled', span: 1 }]);
    });
  });

  section('in a find', () => {
    setup(buildRailway);

    /** Hides the row that the application's own option names. */
    const hide = (options) => {
      if (options.hidden) options.where = [options.where, { name: { [Op.ne]: options.hidden } }];
    };

    test('beforeFindAfterOptions has the attributes as a list', async ({ Train }) => {
      Train.beforeFindAfterOptions((options) => {
        options.attributes = options.attributes.filter((name) => name !== 'seats');
      });
      expect((await Train.findByPk(1)).toJSON()).to.eql({ id: 1, name: 'arrow', lineId: 1 });
      const attributes = { exclude: ['lineId'], include: [[literal("'x'"), 'mark']] };
      expect((await Train.findByPk(1, { attributes })).toJSON()).to.eql({ id: 1, name: 'arrow', mark: 'x' });
    });

    test("a separate include gets the application's options, and not its parent's", async ({
      Line,
      Train,
    }) => {
      Train.beforeFind(hide);
      const include = { model: Train, separate: true };
      const line = await Line.findOne({
        where: { name: 'coast' },
        order: ['companyId'],
        include,
        hidden: 'bolt',
      });
      expect(sortedNames(line.trains)).to.eql(['arrow']);
    });

    test("an accessor's hooks have a where that names the owner, and can add to it", async ({
      Line,
      Station,
      Train,
    }) => {
      const line = await Line.findByPk(1);
      const seen = [];
      const narrowTo = (name) => (options) => {
        seen.push({ ...options.where });
        options.where.name = name;
      };
      Train.beforeFind('narrow', narrowTo('bolt'));
      Station.beforeFind(narrowTo('bay'));
      Train.beforeBulkUpdate(narrowTo('bolt'));

      expect(sortedNames(await line.getTrains())).to.eql(['bolt']);
      expect(sortedNames(await line.getStations())).to.eql(['bay']);
      const lines = await Line.findAll({ include: { model: Train, separate: true } });
      expect(sortedNames(lines.flatMap(({ trains }) => trains))).to.eql(['bolt']);
      await line.removeTrains([1, 2]);
      expect(seen).to.eql([{ lineId: 1 }, {}, {}, { lineId: 1, id: [1, 2] }]);

      Train.removeHook('beforeFind', 'narrow');
      Train.beforeFind((options) => void (options.where = {}));
      expect(sortedNames(await line.getTrains())).to.eql(['arrow']);
    });

    test("a model's own finder can pass on an accessor's where alone", async ({ Line, Train }) => {
      const { findAll } = Train;
      Train.findAll = ({ where }) => findAll.call(Train, { where });
      expect(sortedNames(await (await Line.findByPk(1)).getTrains())).to.eql(['arrow', 'bolt']);
    });

    test("an accessor's count agrees with its get", async ({ Line, Station, Train }) => {
      for (const Model of [Station, Train]) Model.beforeFind(hide);
      const line = await Line.findByPk(1);
      expect(sortedNames(await line.getTrains({ hidden: 'bolt' }))).to.eql(['arrow']);
      expect(await line.countTrains({ hidden: 'bolt' })).to.equal(1);
      expect(await line.countStations({ hidden: 'bay' })).to.equal(1);
      expect(await line.countTrains({ hidden: 'bolt', hooks: false })).to.equal(2);
    });

    test("the read before an accessor's write gets the application's options", async (models) => {
      const line = await models.Line.findByPk(1);
      const seen = [];
      for (const name of ['Train', 'Livery', 'Stop'])
        models[name].beforeFind(({ tenant }) => void seen.push(`${name} ${tenant}`));
      await line.setTrains([1], { tenant: 7 });
      await line.setLivery(null, { tenant: 7 });
      await line.setStations([1], { tenant: 7 });
      expect(seen).to.eql(['Train 7', 'Livery 7', 'Stop 7']);
    });
  });
});
