// The harness runs these on each database, and test/types.test.js has the compiler check the same lines.
const { col, DataTypes, fn } = require('@rowan-orm/core');
const {
  agree,
  boolean,
  bytes,
  date,
  either,
  listOf,
  nullable,
  number,
  oneOf,
  record,
  text,
} = require('./kinds');

/** @typedef {import('@rowan-orm/core').Sequelize} Sequelize */

const longNumber = either(text, number);

/** @param {Sequelize} sequelize */
async function scalars(sequelize) {
  const Sample = sequelize.define(
    'sample',
    {
      name: { type: DataTypes.STRING, allowNull: false },
      code: DataTypes.CHAR(2),
      notes: DataTypes.TEXT,
      token: { type: DataTypes.UUID, allowNull: false, defaultValue: DataTypes.UUIDV4 },
      state: { type: DataTypes.ENUM('new', 'old'), allowNull: false, defaultValue: 'new' },
      small: DataTypes.SMALLINT,
      big: DataTypes.BIGINT,
      price: DataTypes.DECIMAL(10, 2),
      ratio: DataTypes.FLOAT,
      weight: DataTypes.DOUBLE,
      open: DataTypes.BOOLEAN,
      seenAt: DataTypes.DATE,
      day: DataTypes.DATEONLY,
      hour: DataTypes.TIME,
      photo: DataTypes.BLOB,
      digest: DataTypes.STRING(8).BINARY,
    },
    { paranoid: true, version: true, createdAt: 'madeAt', updatedAt: false },
  );
  await sequelize.sync();
  const seenAt = '2024-03-09T14:05:00Z';
  await Sample.create({ name: 'empty' });
  await Sample.create({ name: 'small', big: 7, price: 2 });
  const { id } = await Sample.create({
    name: 'full',
    code: 'no',
    notes: '12',
    small: 3,
    big: 9007199254740993n,
    price: '1.50',
    ratio: 0.5,
    weight: 2,
    open: false,
    seenAt,
    day: new Date(seenAt),
    hour: '14:05:00',
    photo: 'png',
    digest: 'abc',
  });
  agree(id, number);

  const rows = listOf(
    record({
      id: number,
      name: text,
      code: nullable(text),
      notes: nullable(text),
      token: text,
      state: oneOf('new', 'old'),
      small: nullable(number),
      big: nullable(longNumber),
      price: nullable(longNumber),
      ratio: nullable(number),
      weight: nullable(number),
      open: nullable(boolean),
      seenAt: nullable(date),
      day: nullable(text),
      hour: nullable(text),
      photo: nullable(bytes),
      digest: nullable(either(text, bytes)),
      madeAt: date,
      deletedAt: nullable(date),
      version: number,
    }),
  );
  agree(
    (await Sample.findAll()).map((row) => row.toJSON()),
    rows,
  );
  agree(await Sample.findAll({ raw: true }), rows);

  agree(await Sample.count(), number);
  agree(await Sample.max('seenAt'), nullable(date));
  agree(await Sample.min('day'), nullable(text));
  agree(await Sample.max('big'), nullable(longNumber));
  agree(await Sample.sum('small'), nullable(number));
  agree(await Sample.sum('price'), nullable(longNumber));
  agree(await Sample.sum('small', { where: { id: 0 } }), nullable(number));
}

/** @param {Sequelize} sequelize */
async function associations(sequelize) {
  const name = /** @type {const} */ ({ type: DataTypes.STRING(40), allowNull: false });
  const Grove = sequelize.define('grove', { name }, { timestamps: false });
  const Tree = sequelize.define('tree', { name, fruits: DataTypes.BOOLEAN }, { timestamps: false });
  const Bird = sequelize.define('bird', { name }, { timestamps: false });
  const trees = Grove.hasMany(Tree);
  const grove = Tree.belongsTo(Grove);
  const birds = Tree.belongsToMany(Bird, { through: 'nest' });
  await sequelize.sync();
  const made = await Grove.create(
    { name: 'North', trees: [{ name: 'Rowan', fruits: true, birds: [{ name: 'Thrush' }] }] },
    { include: [{ association: trees, include: [birds] }] },
  );
  await Tree.create({ name: 'Lone oak' });

  const own = { id: number, name: text };
  const tree = { ...own, fruits: nullable(boolean), groveId: nullable(number) };
  const nest = record({ createdAt: date, updatedAt: date, treeId: number, birdId: number });
  const deep = await Grove.findOne({
    include: { association: trees, include: [birds] },
    rejectOnEmpty: true,
  });
  agree(
    deep.toJSON(),
    record({ ...own, trees: listOf(record({ ...tree, birds: listOf(record({ ...own, nest })) })) }),
  );
  agree((await birds.get(deep.trees[0]))[0].nest.createdAt, date);
  agree(await trees.get(made, { raw: true }), listOf(record(tree)));
  agree((await trees.create(made, { name: 'Ash' })).groveId, nullable(number));

  const narrow = await Tree.findAll({
    attributes: [['fruits', 'bears']],
    include: [{ association: grove, attributes: { exclude: ['id'] } }],
  });
  agree(
    narrow.map((row) => row.toJSON()),
    listOf(record({ bears: nullable(boolean), grove: nullable(record({ name: text })) })),
  );

  agree(
    await Tree.findAll({ raw: true, attributes: ['name'], include: [grove] }),
    listOf(record({ name: text, 'grove.id': nullable(number), 'grove.name': nullable(text) })),
  );
  agree(
    await Tree.findAll({
      raw: true,
      nest: true,
      attributes: ['name'],
      include: [{ association: birds, required: true }],
    }),
    listOf(record({ name: text, birds: record({ ...own, nest }) })),
  );

  const filtered = await Grove.findAll({
    attributes: ['name'],
    include: [{ association: trees, attributes: [], where: { fruits: true } }],
  });
  agree(
    filtered.map((row) => row.toJSON()),
    listOf(record({ name: text })),
  );

  /** @type {import('@rowan-orm/core').Fn<string>} */
  const upper = fn('upper', col('name'));
  agree((await Grove.findAll({ attributes: [[upper, 'shout']] }))[0].get('shout'), text);
}

/** @param {Sequelize} sequelize */
async function documents(sequelize) {
  /** @type {import('@rowan-orm/core').JsonType<{ sizes: number[] }>} */
  const type = DataTypes.JSON();
  const Box = sequelize.define('box', { details: { type, allowNull: false } });
  await sequelize.sync();
  await Box.create({ details: { sizes: [1, 2] } });
  const details = record({ sizes: listOf(number) });
  agree((await Box.findAll())[0].details, details);
  agree((await Box.findAll({ raw: true }))[0].details, details);
}

/** @param {Sequelize} sequelize */
async function containers(sequelize) {
  const Stay = sequelize.define('stay', {
    moods: DataTypes.ARRAY(DataTypes.ENUM('calm', 'loud')),
    bills: DataTypes.ARRAY(DataTypes.DECIMAL),
    nights: { type: DataTypes.RANGE(DataTypes.DATE), allowNull: false },
  });
  await sequelize.sync();
  await Stay.create({
    moods: ['calm'],
    bills: [1.5],
    nights: [{ value: new Date(0), inclusive: true }, null],
  });
  const [stay] = await Stay.findAll();
  agree(stay.moods, nullable(listOf(oneOf('calm', 'loud'))));
  agree(stay.bills, nullable(listOf(longNumber)));
  agree([...stay.nights], listOf(nullable(date)));
  agree(stay.nights.inclusive, listOf(boolean));
}

/** @param {Sequelize} sequelize */
async function pairs(sequelize) {
  const Label = sequelize.define('label', { texts: { type: DataTypes.HSTORE, allowNull: false } });
  await sequelize.sync();
  await Label.create({ texts: { en: 'Rowan', cy: null } });
  agree(Object.values((await Label.findAll())[0].texts), listOf(nullable(text)));
}

/** @param {Sequelize} sequelize */
async function shapes(sequelize) {
  const Site = sequelize.define('site', { place: { type: DataTypes.GEOMETRY('POINT'), allowNull: false } });
  await sequelize.sync();
  await Site.create({ place: { type: 'Point', coordinates: [1, 2] } });
  const [{ place }] = await Site.findAll();
  agree(place.type, oneOf('Point'));
  agree(place.coordinates, listOf(number));
}

module.exports = { associations, containers, documents, pairs, scalars, shapes };
