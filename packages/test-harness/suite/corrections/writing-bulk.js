const { DataTypes } = require('@rowan-orm/core');
const { chapter, lacks, test, when } = require('@rowan-orm/test-harness');
const { expectModes, outcomeOf, storedValues } = require('./support/modes');

function parcels(sequelize, options) {
  const Parcel = sequelize.define(
    'parcel',
    { weight: { type: DataTypes.INTEGER, allowNull: false } },
    options,
  );
  const fill = () => Parcel.bulkCreate([{ weight: 1 }, { weight: 2 }, { weight: 3 }]);
  return { Parcel, fill, weights: () => storedValues(Parcel, 'weight') };
}

chapter('corrections of bulk writes', () => {
  test('narrowedBulkWrites: order and offset', (context) =>
    expectModes(
      context,
      'narrowedBulkWrites',
      (sequelize) => {
        const { Parcel, fill, weights } = parcels(sequelize);
        return {
          fill,
          ordinary: () => Parcel.update({ weight: 4 }, { where: { id: 1 }, order: ['id'] }),
          act: () =>
            Parcel.update({ weight: 0 }, { where: {}, order: [['id', 'DESC']], offset: 2 }).then(weights),
        };
      },
      { off: [0, 0, 0], on: [0, 2, 3] },
    ));

  test('narrowedBulkWrites: the limit of an update', (context) => {
    const ignored = context.capabilities.unlimitedUpdates === true;
    return expectModes(
      context,
      'narrowedBulkWrites',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize);
        return { fill, act: () => Parcel.update({ weight: 0 }, { where: {}, limit: 2 }) };
      },
      { off: [ignored ? 3 : 2], on: [2], reported: ignored },
    );
  });

  test('narrowedBulkWrites: the limit of an increment', (context) =>
    expectModes(
      context,
      'narrowedBulkWrites',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize);
        return {
          fill,
          act: () => Parcel.increment('weight', { where: {}, limit: 1 }).then(() => Parcel.sum('weight')),
        };
      },
      { off: 9, on: 7 },
    ));

  test("narrowedBulkWrites: a scope's required include", (context) =>
    expectModes(
      context,
      'narrowedBulkWrites',
      (sequelize) => {
        const { Parcel, fill, weights } = parcels(sequelize);
        const Label = sequelize.define('label', {});
        Parcel.hasOne(Label, { constraints: false });
        Parcel.addScope('labelled', { include: [{ model: Label, required: true }] });
        return {
          fill: () => fill().then(() => Label.create({ parcelId: 2 })),
          act: () => Parcel.scope('labelled').destroy({ where: {} }).then(weights),
        };
      },
      { off: [], on: [1, 3] },
    ));

  test('narrowedBulkWrites: the scope of a restore', (context) =>
    expectModes(
      context,
      'narrowedBulkWrites',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize, {
          paranoid: true,
          scopes: { light: { where: { weight: 1 } } },
        });
        return {
          fill: () => fill().then(() => Parcel.destroy({ where: {} })),
          act: () =>
            Parcel.scope('light')
              .restore({ where: {} })
              .then(() => Parcel.count()),
        };
      },
      { off: 3, on: 1 },
    ));

  test("narrowedBulkWrites: a default scope's limit", (context) =>
    expectModes(
      context,
      'narrowedBulkWrites',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize, { defaultScope: { limit: 1 } });
        return { fill, act: () => Parcel.destroy({ where: {} }) };
      },
      { off: 1, on: 3 },
    ));

  test('stampedBulkUpdates', (context) =>
    expectModes(
      context,
      'stampedBulkUpdates',
      (sequelize) => {
        const { Parcel } = parcels(sequelize);
        return {
          fill: () => Parcel.bulkCreate([{ weight: 1, updatedAt: new Date(0) }]),
          ordinary: () => Parcel.update({ weight: 2 }, { where: { id: 9 }, fields: ['weight'] }),
          async act() {
            await Parcel.update({ weight: 2 }, { where: {}, fields: ['weight'], validate: false });
            return (await storedValues(Parcel, 'updatedAt'))[0] > 0;
          },
        };
      },
      { off: false, on: true },
    ));

  test('batchedCreateHooks', (context) =>
    expectModes(
      context,
      'batchedCreateHooks',
      (sequelize) => {
        const User = sequelize.define('user', { name: DataTypes.STRING, role: DataTypes.STRING });
        const create = (options) =>
          User.bulkCreate([{ name: 'Ann', role: 'admin' }], { individualHooks: true, ...options });
        return {
          ordinary: () => create(),
          act: () => create({ fields: ['name'] }).then(() => storedValues(User, 'role')),
        };
      },
      { off: ['admin', 'admin'], on: ['admin', null] },
    ));

  test('jsonPartUpdates', { needs: [DataTypes.JSON, 'jsonEdits', 'upsert'] }, (context) =>
    expectModes(
      context,
      'jsonPartUpdates',
      (sequelize) => {
        const User = sequelize.define('user', { profile: DataTypes.JSON });
        return {
          fill: () => User.bulkCreate([1, 2, 3].map((id) => ({ id, profile: { age: 7 } }))),
          ordinary: () => User.update({ profile: { age: 8 } }, { where: {} }),
          async act() {
            await User.update({ 'profile.city': 'Oslo' }, { where: { id: 1 } });
            await User.upsert({ id: 2, 'profile.city': 'Oslo' });
            await User.bulkCreate([{ id: 3, 'profile.city': 'Oslo' }], { updateOnDuplicate: ['profile'] });
            return await storedValues(User, 'profile');
          },
        };
      },
      { off: Array(3).fill({ city: 'Oslo' }), on: Array(3).fill({ age: 8, city: 'Oslo' }) },
    ),
  );

  test('returningEverywhere', { needs: [lacks('returnsRowsByDefault')] }, (context) =>
    expectModes(
      context,
      'returningEverywhere',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize);
        return {
          fill,
          ordinary: () => Parcel.update({ weight: 5 }, { where: {} }),
          async act() {
            const [first, second] = await Parcel.update({ weight: 6 }, { where: { id: 1 }, returning: true });
            return [first, second?.[0]?.weight ?? second];
          },
        };
      },
      { off: [undefined, 1], on: [1, context.capabilities.returning.update ? 6 : undefined] },
    ),
  );

  test('matchedRowCount', { needs: ['coercesText'] }, (context) =>
    expectModes(
      context,
      'matchedRowCount',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize, { timestamps: false });
        const weigh = () => Parcel.update({ weight: 9 }, { where: {} });
        return { fill, ordinary: weigh, act: weigh };
      },
      { off: [0], on: [3] },
    ),
  );

  test(
    'matchedRowCount leaves upsert its flag, and rows their hooks',
    { needs: ['returningHidesCreated'] },
    (context) =>
      expectModes(
        context,
        'matchedRowCount',
        (sequelize) => {
          const { Parcel, fill } = parcels(sequelize, { timestamps: false });
          const seen = [];
          Parcel.afterUpdate(({ id }) => seen.push(id));
          return {
            fill,
            async act() {
              for (const [id, weight] of [
                [1, 1],
                [2, 7],
                [8, 8],
              ])
                seen.push((await Parcel.upsert({ id, weight }))[1]);
              await Parcel.update({ weight: 3 }, { where: { id: 3 }, individualHooks: true });
              return seen;
            },
          };
        },
        { off: [false, false, true, 3], on: [false, false, true, 3], reported: false },
      ),
  );

  test('strictIgnoreDuplicates', { needs: ['lenientInserts'] }, (context) =>
    expectModes(
      context,
      'strictIgnoreDuplicates',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize);
        const rows = [
          { id: 1, weight: 5 },
          { id: 9, weight: null },
        ];
        return { ordinary: fill, act: () => outcomeOf(Parcel.bulkCreate(rows, { ignoreDuplicates: true })) };
      },
      { off: 'resolved', on: 'SequelizeDatabaseError' },
    ),
  );

  test('undoableTruncate', { needs: ['truncateIsDdl'] }, (context) =>
    expectModes(
      context,
      'undoableTruncate',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize);
        return {
          ordinary: () => Parcel.truncate().then(fill),
          async act() {
            const transaction = await sequelize.transaction();
            await Parcel.truncate({ transaction });
            await transaction.rollback();
            return await Parcel.count();
          },
        };
      },
      { off: 0, on: 3 },
    ),
  );

  test('plainResults', (context) =>
    expectModes(
      context,
      'plainResults',
      (sequelize) => {
        const { Parcel, fill } = parcels(sequelize);
        return {
          fill,
          async act() {
            const destroyed = await (await Parcel.findByPk(1)).destroy();
            const deleted = await sequelize.getQueryInterface().bulkDelete('parcels', {});
            return [Array.isArray(destroyed), Array.isArray(deleted) ? 'raw' : deleted];
          },
        };
      },
      { off: [context.capabilities.returnsRowsByDefault, 'raw'], on: [false, 2] },
    ));

  const STORED_SRID = when('a geometry that starts with its SRID', ({ indexTypes }) =>
    indexTypes.includes('SPATIAL'),
  );

  test('geometrySrid', { needs: [DataTypes.GEOMETRY, STORED_SRID] }, (context) =>
    expectModes(
      context,
      'geometrySrid',
      (sequelize) => {
        const Place = sequelize.define('place', { at: DataTypes.GEOMETRY('POINT', 4326) });
        return {
          async act() {
            await Place.create({ at: { type: 'Point', coordinates: [10, 59] } });
            return (await sequelize.query('SELECT ST_SRID(at) AS srid FROM places', { plain: true })).srid;
          },
        };
      },
      { off: 0, on: 4326 },
    ),
  );
});
