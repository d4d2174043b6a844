// What the grammar test writes SQL for.
const { cast, col, DataTypes, fn, literal, Op, TableHints, Transaction, where } = require('@rowan-orm/core');

const { BIGINT, BLOB, BOOLEAN, CHAR, DATE, DATEONLY, DECIMAL, ENUM, INTEGER, STRING, TEXT, TIME, UUID } =
  DataTypes;

function defineModels(sequelize) {
  const Band = sequelize.define(
    'band',
    {
      name: { type: STRING, unique: true, comment: "the band's name" },
      active: { type: BOOLEAN, defaultValue: true },
      fee: DECIMAL(10, 2),
      genre: ENUM('folk', "rock 'n' roll"),
      logo: BLOB,
      formed: DATEONLY,
      rider: DataTypes.JSON,
    },
    {
      paranoid: true,
      comment: 'bands',
      indexes: [{ fields: [{ name: 'fee', order: 'DESC' }], where: { active: true } }],
    },
  );
  const Gig = sequelize.define(
    'gig',
    {
      startsAt: DATE,
      doors: TIME(0),
      sold: BIGINT,
      fee: DECIMAL(10, 2),
      notes: { type: TEXT, defaultValue: 'none' },
    },
    { schema: 'tour', hasTrigger: true, version: true },
  );
  const Fan = sequelize.define('fan', {
    id: { type: UUID, primaryKey: true, defaultValue: DataTypes.UUIDV4 },
    'odd ] name': CHAR(2),
  });
  const Seat = sequelize.define('seat', {
    row: { type: INTEGER, primaryKey: true },
    place: { type: INTEGER, primaryKey: true },
  });
  const Stub = sequelize.define('stub', {}, { timestamps: false });
  Band.hasMany(Gig);
  Gig.belongsTo(Band);
  Gig.hasMany(Seat);
  Band.belongsToMany(Fan, { through: 'following' });
  Seat.hasMany(Stub);
  return { Band, Gig, Fan, Seat, Stub };
}

const conditions = [
  { name: { [Op.ne]: "o'clock" }, fee: { [Op.between]: ['1.50', 2] }, logo: Buffer.from('x') },
  { name: { [Op.startsWith]: '[50%' }, genre: { [Op.notIn]: ['folk'] }, id: [] },
  { [Op.or]: [{ active: { [Op.is]: true } }, { active: { [Op.not]: false } }, { formed: null }] },
  { [Op.not]: { name: { [Op.notLike]: 'a%' } } },
  { id: Array.from({ length: 2200 }, (_, id) => id) },
  { id: Array.from({ length: 10_001 }, (_, id) => id) },
  { 'rider.drinks.0': 'tea', 'rider.towels': { [Op.gt]: 2 }, 'rider.quiet': true },
  where(fn('lower', col('name')), 'x'),
  where(cast(col('fee'), 'INTEGER'), { [Op.gte]: 1 }),
  [literal('[fee] > 1 OR [fee] < 0'), { createdAt: { [Op.lt]: new Date(0) } }],
];

const reads = {
  'conditions of every kind': ({ Band }) =>
    Promise.all(conditions.map((each) => Band.findAll({ where: each }))),
  'a condition as a value': ({ Band }) =>
    Band.findAll({ attributes: [[where(col('fee'), Op.gt, 1), 'dear']] }),
  'the first rows': ({ Band }) => Band.findAll({ limit: 3 }),
  'a later page': ({ Band }) =>
    Band.findAll({ limit: 3, offset: 6, order: [['name', 'DESC NULLS FIRST'], 'name'] }),
  'an offset without an order': ({ Band }) => Band.findAll({ offset: 6 }),
  'a random order': ({ Band, sequelize }) => Band.findOne({ order: sequelize.random() }),
  groups: ({ Band }) =>
    Band.findAll({
      attributes: [
        [fn('year', col('formed')), 'year'],
        [fn('count', col('id')), 'bands'],
      ],
      group: ['year'],
      having: where(fn('count', col('id')), Op.gt, 1),
    }),
  'a count with an include': ({ Band, Gig }) => Band.count({ include: { model: Gig, required: true } }),
  'a sum': ({ Band }) => Band.sum('fee'),
  'nested joins': ({ Band, Gig, Seat }) =>
    Band.findAll({ include: { model: Gig, include: { model: Seat, required: true } } }),
  'a page with children': ({ Band, Gig, Fan }) =>
    Band.findAll({
      include: [{ model: Gig, where: { sold: 1 } }, Fan],
      order: [[Gig, 'startsAt', 'DESC']],
      limit: 2,
      offset: 2,
    }),
  'a page by a composite key': ({ Seat, Stub }) => Seat.findAll({ include: Stub, limit: 2 }),
  'a table hint': ({ Band, Gig }) => Band.findAll({ include: Gig, tableHint: TableHints.NOLOCK }),
  locks: ({ Band, Gig, sequelize }) =>
    sequelize.transaction(async (transaction) => {
      await Band.findOne({ lock: true, skipLocked: true, transaction });
      await Gig.findAll({ include: Band, lock: { level: Transaction.LOCK.SHARE, of: Gig }, transaction });
    }),
};

const stored = (Model, values) => Model.build(values, { isNewRecord: false });

const writes = {
  'writes through an include, with an order, or without a key': async ({ sequelize, Band, Gig, Seat }) => {
    const Flyer = sequelize.define('flyer', { copies: INTEGER }, { timestamps: false });
    Flyer.removeAttribute('id');
    Flyer.belongsTo(Band);
    Seat.belongsTo(Gig);
    for (const [model, other, values] of [
      [Gig, Band, { fee: 1 }],
      [Seat, Gig, { place: 1 }],
      [Flyer, Band, { copies: 1 }],
    ]) {
      const scoped = model.scope({ include: [{ model: other, where: { fee: 1 } }] });
      for (const page of model === Flyer ? [{}] : [{}, { limit: 2, order: ['createdAt'] }]) {
        await scoped.update(values, { where: {}, returning: true, ...page });
        await scoped.destroy({ where: {}, ...page });
      }
    }
  },
  'an insert': ({ Fan }) => Fan.create({ 'odd ] name': 'ab' }),
  'an insert with an identity': ({ Band }) =>
    Band.create({ id: 7, name: 'x', fee: 1, logo: null, rider: {} }),
  'an insert into a table with a trigger': ({ Gig }) => Gig.create({ startsAt: new Date(0) }),
  'an insert of defaults': ({ Stub }) => Stub.create({}, { fields: [] }),
  'a bulk insert': ({ Band }) => Band.bulkCreate([{ name: 'a' }, { name: 'b' }]),
  'a bulk insert that skips duplicates': ({ Band }) =>
    Band.bulkCreate(
      [
        { id: 1, name: 'a' },
        { id: 2, name: 'a' },
      ],
      { ignoreDuplicates: true },
    ),
  'a bulk insert that updates duplicates': ({ Band }) =>
    Band.bulkCreate([{ name: 'a' }, { name: 'b' }], { updateOnDuplicate: ['fee'] }),
  'an insert without a model': ({ queryInterface }) =>
    queryInterface.bulkInsert('parts', [{ id: 1 }, { id: 2 }]),
  'an upsert': ({ Seat }) => Seat.upsert({ row: 1, place: 2 }),
  'an upsert into a table with a trigger': ({ Gig }) => Gig.upsert({ id: 1, sold: 2 }),
  'an update of a few rows': ({ Band }) =>
    Band.update({ fee: literal('[fee] * 2') }, { where: { active: true }, limit: 2, returning: true }),
  'an update that gives the identity': ({ Band }) => Band.update({ id: 1, name: 'x' }, { where: { id: 1 } }),
  'an increment': ({ Band }) => Band.increment({ fee: 0.5 }, { where: { id: 1 } }),
  'a soft delete': ({ Band }) => stored(Band, { id: 1 }).destroy(),
  'a delete of a few rows': ({ Seat }) => Seat.destroy({ where: { row: 1 }, limit: 2 }),
  'a truncation': ({ Seat }) => Seat.truncate(),
  'a truncation that cascades': ({ Gig }) => Gig.truncate({ cascade: true, restartIdentity: true }),
  'emptying tables that form a cycle': ({ Band, Gig, sequelize }) => {
    Band.belongsTo(Gig, { as: 'debut' });
    return sequelize.truncate({ cascade: true });
  },
  'a transaction with a savepoint': async ({ sequelize }) => {
    const transaction = await sequelize.transaction({
      isolationLevel: Transaction.ISOLATION_LEVELS.SERIALIZABLE,
    });
    await (await sequelize.transaction({ transaction })).rollback();
    await transaction.rollback();
  },
  replacements: ({ sequelize }) =>
    sequelize.query('SELECT ?, ?, ?, ?, ?, ?', {
      replacements: ['a\\\nb', -1.5, true, new Date(0), Buffer.from('x'), null],
    }),
};

const schema = {
  sync: ({ sequelize }) => sequelize.sync({ force: true }),
  'reading a table': ({ queryInterface }) => queryInterface.describeTable('parts'),
  'listing tables and schemas': ({ queryInterface }) =>
    Promise.all([queryInterface.showAllTables(), queryInterface.showAllSchemas()]),
  'a new column': ({ queryInterface }) =>
    queryInterface.addColumn('parts', 'maker', {
      type: INTEGER,
      defaultValue: 1,
      unique: true,
      comment: 'who',
      references: { model: 'makers' },
      onDelete: 'RESTRICT',
    }),
  'a new type': ({ queryInterface }) =>
    queryInterface.changeColumn('parts', 'stock', { type: BIGINT, comment: 'left' }),
  'a change to a referenced column': ({ queryInterface }) =>
    queryInterface.changeColumn('parts', 'code', { allowNull: false }),
  'a change to the primary key': ({ queryInterface }) => queryInterface.changeColumn('parts', 'id', BIGINT),
  'new labels': ({ queryInterface }) => queryInterface.changeColumn('parts', 'state', ENUM('new')),
  'renaming a column': ({ queryInterface }) => queryInterface.renameColumn('parts', 'state', 'condition'),
  'removing a column': ({ queryInterface }) => queryInterface.removeColumn('parts', 'stock'),
  'renaming a table': ({ queryInterface }) =>
    queryInterface.renameTable('parts', { tableName: 'pieces', schema: 'old' }),
  'a named default': ({ queryInterface }) =>
    queryInterface.addConstraint('parts', { type: 'default', fields: ['code'], defaultValue: 'x' }),
  'a check': ({ queryInterface }) =>
    queryInterface.addConstraint('parts', { type: 'check', fields: ['stock'], where: { stock: [1, 2] } }),
  'removing a constraint': ({ queryInterface }) => queryInterface.removeConstraint('parts', 'in_stock'),
  'an index': ({ queryInterface }) =>
    queryInterface.addIndex('parts', ['code'], {
      unique: true,
      include: ['stock'],
      where: { code: { [Op.ne]: null } },
    }),
  'removing an index': ({ queryInterface }) => queryInterface.removeIndex('parts', 'by_stock'),
  'a schema': ({ queryInterface }) =>
    queryInterface.createSchema("o'brien").then(() => queryInterface.dropSchema("o'brien")),
  'a database': ({ queryInterface }) =>
    queryInterface
      .createDatabase('shop', { collate: 'Latin1_General_BIN2' })
      .then(() => queryInterface.dropDatabase('shop')),
};

module.exports = { defineModels, operations: { ...reads, ...writes, ...schema } };
