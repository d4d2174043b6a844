const { EagerLoadingError, Op, QueryError } = require('@rowan-orm/core');
const { chapter, rejection, setup, test } = require('@rowan-orm/test-harness');
const { buildRailway } = require('../support/railway');

chapter('bad input with associations', () => {
  setup(buildRailway);

  test('a wrong include is named', async ({ Company, Line, Train, Livery }) => {
    const refused = (include, ...expected) => rejection(() => Line.findAll({ include }), ...expected);
    await refused([7], 'Include unexpected');
    await refused(Company.associations.lines, EagerLoadingError, 'belongs to company, not to line');
    await refused({ all: 'Some' }, EagerLoadingError, "include all 'Some' is not valid");
    await refused({ model: Livery, separate: true }, EagerLoadingError, 'include.separate');
    await refused({ model: Train, limit: 1, separate: false }, EagerLoadingError, 'Remove separate: false');
    await refused({ model: Train, separate: true, on: { id: 1 } }, 'both on and a query of its own');
    Livery.belongsTo(Line, { as: 'wearer', foreignKey: 'lineId' });
    await rejection(Livery.findAll({ include: Line }), EagerLoadingError, "You must use the 'as' keyword");
  });

  test('an order by what is not joined is named', async ({ Line, Train, Driver }) => {
    await rejection(Line.findAll({ order: [[Train, 'name']] }), '"trains", which this query does not join');
    await rejection(Line.findAll({ order: [[Driver, 'name']] }), "valid association for model, 'driver'");
  });

  test('a stream refuses an order that it cannot keep root by root', async ({ Line, Train }) => {
    const options = {
      include: Train,
      where: { [Op.or]: [{ name: 'vale' }, { '$trains.seats$': 100 }] },
      order: [[Train, 'seats']],
    };
    await rejection(() => Line.stream(options).next(), QueryError, 'Move that condition to the include');
  });

  test('an accessor refuses a missing or malformed key', async ({ Line }) => {
    const bare = await Line.findOne({ attributes: ['name'] });
    await rejection(() => bare.getTrains(), '"id" of line, which was not loaded');
    const line = await Line.findByPk(1);
    await rejection(() => line.addTrain({ id: { [Op.gt]: 0 } }), TypeError, 'by its key (id)');
  });
});
