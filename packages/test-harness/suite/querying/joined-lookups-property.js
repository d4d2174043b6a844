// Lookups that are made together give what each gives alone, whatever the database takes for equal keys.
const { inspect } = require('node:util');
const { DataTypes, Op } = require('@rowan-orm/core');
const { chapter, expect, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');

const SEED = Number(process.env.ROWAN_PROPERTY_SEED ?? 1618);
const TURNS = Number(process.env.ROWAN_PROPERTY_QUERIES ?? 240) / 12;

const uuid = (n) => `5f0c1a9e-7b1d-4c3a-9e2f-abcdefabcde${n}`;
const words = {
  stored: ['ada', 'Bo', 'cé', 'd-1', 'eve', '7'],
  others: ['ADA', 'ada ', 'bo', 'ce', 'CÉ', 'd1', 'ewe', '07', 'nobody', 7],
};

/** Rows have the `stored` keys, and refer to each other by these and by `others`, which may or may not equal them. */
const KINDS = [
  { name: 'INTEGER', type: () => DataTypes.INTEGER, stored: [0, 1, 2, 3, -4], others: ['1', '02', 9, 3n] },
  {
    name: 'BIGINT',
    type: () => DataTypes.BIGINT,
    stored: ['9007199254740992', '9007199254740993', '9223372036854775807', 5],
    others: [9007199254740993n, '9007199254740994', '5', '9223372036854775806'],
  },
  {
    name: 'UUID',
    type: () => DataTypes.UUID,
    stored: [uuid(1), uuid(2), uuid(3).toUpperCase()],
    others: [uuid(1).toUpperCase(), uuid(3), uuid(4), uuid(2).replaceAll('-', '')],
  },
  { name: 'STRING', type: () => DataTypes.STRING(20), ...words },
  { name: 'CHAR', type: () => DataTypes.CHAR(8), ...words },
  { name: 'CITEXT', need: DataTypes.CITEXT, type: () => DataTypes.CITEXT, ...words },
];
const BAD_KEYS = ['seven', '', 1.5, 1e12, '99999999999999999999', 'nul\0'];

async function fill(sequelize, { type, stored, others }) {
  const define = (name, attributes, options) =>
    sequelize.define(name, attributes, { createdAt: false, updatedAt: false, ...options });
  const Owner = define('owner', { code: { type: type(), primaryKey: true }, size: DataTypes.INTEGER });
  const Item = define('item', { size: DataTypes.INTEGER }, { paranoid: true });
  const Link = define('link', {});
  const constraints = false;
  Owner.hasMany(Item, { foreignKey: 'ownerCode', constraints });
  Owner.hasOne(Item, { as: 'pick', foreignKey: 'ownerCode', constraints });
  Item.belongsTo(Owner, { foreignKey: 'ownerCode', constraints });
  Owner.belongsToMany(Item, { as: 'likes', through: Link, constraints });
  await sequelize.sync();
  const keys = [...stored, ...others];
  await Owner.bulkCreate(stored.map((code, at) => ({ code, size: at % 3 })));
  const items = [...keys, ...stored].map((ownerCode, at) => ({
    id: at + 1,
    ownerCode,
    size: (at * 5) % 3,
    deletedAt: at % 7 === 6 ? new Date(0) : null,
  }));
  await Item.bulkCreate(items);
  await Link.bulkCreate(items.map(({ ownerCode }, at) => ({ ownerCode, itemId: items.length - at })));
  return { Owner, Item };
}

/** Each makes one call for a key. `size` is a further value that the calls of a turn may or may not share. */
function callsOf({ Owner, Item }) {
  const owner = (code) => Owner.build({ code }, { raw: true });
  const order = [['size', 'DESC'], 'id'];
  return [
    (key) => Owner.findByPk(key),
    (key) => Owner.findByPk(key, { attributes: ['size'], raw: true }),
    (key, size) => Owner.findOne({ where: { code: key, size: { [Op.gte]: size } } }),
    (key) => Owner.findByPk(key, { include: { model: Item, as: 'items', separate: true, order } }),
    (key) => Item.build({ ownerCode: key }, { raw: true }).getOwner(),
    (key) => owner(key).getPick(),
    (key) => owner(key).getPick({ order }),
    (key) => owner(key).getItems(),
    (key, size) => owner(key).getItems({ where: { size: [size, 2] }, paranoid: false }),
    (key) => owner(key).getItems({ order, include: Owner }),
    (key, size) => owner(key).getItems({ order, limit: size + 1 }),
    (key) => owner(key).getLikes({ order }),
    (key) => owner(key).getLikes({ order, limit: 1, joinTableAttributes: [] }),
  ];
}

const plain = (found) => (Array.isArray(found) ? found.map(plain) : (found?.get?.({ plain: true }) ?? found));
const outcomeOf = (call) => call().then(plain, (error) => `${error.name}: ${error.message}`);

chapter('joined lookups give what lone ones give', { timeout: 60_000 + TURNS * 1000 }, () => {
  for (const kind of KINDS) {
    test(`with ${kind.name} keys`, { needs: kind.need ? [kind.need] : [] }, async (context) => {
      const { sequelize, record } = context;
      const calls = callsOf(await fill(sequelize, kind));
      const key = fc.oneof(
        { weight: 8, arbitrary: fc.constantFrom(...kind.stored) },
        { weight: 6, arbitrary: fc.constantFrom(...kind.others) },
        { weight: 1, arbitrary: fc.constantFrom(...BAD_KEYS) },
      );
      const turn = fc.array(fc.tuple(key, fc.nat(1)), { minLength: 3, maxLength: 7 });
      const sent = { joined: 0, alone: 0 };
      let turns = 0;
      const agrees = async (drawn) => {
        const call = calls[turns++ % calls.length];
        const outcomes = {};
        for (const way of ['alone', 'joined']) {
          sequelize.options.batchLookups = way === 'joined';
          const run = () => Promise.all(drawn.map((args) => outcomeOf(() => call(...args))));
          sent[way] += (await record(async () => (outcomes[way] = await run()))).length;
        }
        expect(outcomes.joined, `${call} for ${inspect(drawn)}`).to.deep.equal(outcomes.alone);
      };
      const settings = { seed: SEED, numRuns: Math.max(TURNS, calls.length), endOnFailure: true };
      const run = await fc.check(fc.asyncProperty(fc.noBias(turn), agrees), settings);
      if (run.failed) throw run.errorInstance;
      if (!context.capabilities.readsWaitForWriters) expect(sent.joined).to.be.below(sent.alone);
    });
  }
});
