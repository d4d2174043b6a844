const { DataTypes, literal, Op } = require('@rowan-orm/core');
const { chapter, expect, SEVERAL_CONNECTIONS, setup, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');

const SEED = 20_241_224;
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const bare = { timestamps: false };

chapter('bulk writes through a subquery', { timeout: 60_000, needs: ['writeSubqueries'] }, () => {
  setup(async ({ sequelize }) => {
    const part = () => ({ type: DataTypes.INTEGER, primaryKey: true });
    const columns = () => ({ size: DataTypes.INTEGER, mark: DataTypes.INTEGER });
    const Shelf = sequelize.define('shelf', { room: DataTypes.INTEGER }, bare);
    const Crate = sequelize.define('crate', columns(), { paranoid: true });
    const Pear = sequelize.define('pear', { ripe: DataTypes.INTEGER }, bare);
    const Slot = sequelize.define('slot', { x: part(), y: part(), ...columns() }, bare);
    const Note = sequelize.define('note', columns(), bare);
    Note.removeAttribute('id');
    for (const model of [Crate, Slot, Note]) model.belongsTo(Shelf);
    Crate.hasMany(Pear);
    Crate.belongsTo(Crate, { as: 'base', constraints: false });
    await sequelize.sync();
    await Shelf.bulkCreate([{ room: 1 }, { room: 2 }, { room: 1 }]);
    const row = (at) => ({ size: at % 4, mark: 0, shelfId: [1, 2, 3, null, 1][at % 5] });
    await Crate.bulkCreate(times(12, (at) => ({ ...row(at), baseId: at % 3 ? at : null })));
    await Pear.bulkCreate(times(14, (at) => ({ ripe: at % 3, crateId: 1 + (at % 8) })));
    await Slot.bulkCreate(times(12, (at) => ({ ...row(at), x: at % 3, y: Math.floor(at / 3) })));
    await Note.bulkCreate(times(12, row));
    const inRoom = (model, room) => model.scope({ include: [{ model: Shelf, where: { room } }] });
    return { Crate, Slot, Note, inRoom };
  });

  const SHELVES = [
    { include: [{ association: 'shelf', where: { room: 1 } }] },
    { include: [{ association: 'shelf', required: true }], where: { size: { [Op.gt]: 0 } } },
    { include: ['shelf'], where: { '$shelf.room$': 2 } },
    { include: ['shelf'], where: { '$shelf.id$': null } },
    { include: ['shelf'], where: { [Op.or]: [{ size: 1 }, { '$shelf.room$': 2 }] } },
    { include: [{ association: 'shelf', where: { room: { [Op.lt]: literal('1 + 1') } } }] },
  ];
  const CRATES = [
    { include: [{ association: 'pears', where: { ripe: { [Op.gt]: 0 } }, order: ['ripe'] }] },
    { include: [{ association: 'pears', where: { ripe: { [Op.col]: 'crate.size' } } }] },
    { include: ['pears'], where: { [Op.or]: [{ size: 3 }, { '$pears.ripe$': 1 }] } },
    { include: [{ association: 'pears', where: { ripe: 2 }, separate: true, required: true }] },
    { include: [{ association: 'base', where: { mark: 0 } }] },
    {
      include: [{ association: 'base', required: true, include: [{ association: 'pears', required: true }] }],
    },
  ];
  const VERBS = {
    update: async (model, options) => (await model.update({ mark: 1 }, options))[0],
    increment: async (model, options) => (await model.increment('mark', options))[0][1],
    destroy: (model, options) => model.destroy(options),
    'destroy for good': (model, options) => model.destroy({ ...options, force: true }),
  };
  const nameOf = ({ id, x, y, size, shelfId }) => JSON.stringify([id, x, y, size, shelfId]);

  for (const [key, name, scopes] of [
    ['a key', 'Crate', [...SHELVES, ...CRATES]],
    ['a composite key', 'Slot', SHELVES],
    ['no key', 'Note', SHELVES],
  ]) {
    test(`reach the rows of a find, in a table with ${key}`, async ({
      sequelize,
      statements,
      capabilities,
      [name]: model,
    }) => {
      const keyless = model.primaryKeyAttributes.length === 0;
      const byKey = model.primaryKeyAttributes.map((attribute) => [attribute, 'DESC']);
      const pages = keyless
        ? [{}]
        : [{}, { limit: 2, order: byKey }, { limit: 3, order: [['size', 'DESC']] }];
      const check = async (scope, page, verb) => {
        const transaction = await sequelize.transaction();
        try {
          const attributes = Object.keys(model.getAttributes());
          const untouched = async () =>
            (await model.findAll({ where: { mark: 0 }, raw: true, transaction })).map(nameOf);
          const left = await untouched();
          const found = await model.scope(scope).findAll({ ...page, attributes, transaction });
          expect(found).to.not.be.empty;
          for (const row of found) left.splice(left.indexOf(nameOf(row)), 1);
          const before = statements.length;
          expect(await VERBS[verb](model.scope(scope), { where: {}, ...page, transaction })).to.equal(
            found.length,
          );
          if (page.limit !== 3 && !(keyless && capabilities.writesNeedJoins))
            expect(statements.slice(before)).to.have.length(1);
          expect(await untouched()).to.have.members(left);
        } finally {
          await transaction.rollback();
        }
      };
      const drawn = [scopes, pages, Object.keys(VERBS)].map((choices) => fc.constantFrom(...choices));
      await fc.assert(fc.asyncProperty(...drawn, check), {
        seed: SEED,
        numRuns: scopes.length * 8,
        endOnFailure: true,
      });
    });
  }

  test('restore in one statement', async ({ Crate, inRoom, statements }) => {
    await Crate.destroy({ where: {} });
    const before = statements.length;
    expect(await inRoom(Crate, 2).restore({ where: {} })).to.equal(3);
    expect(statements.slice(before)).to.have.length(1);
    expect((await Crate.findAll({ order: ['id'] })).map(({ id }) => id)).to.eql([2, 7, 12]);
  });

  test('take a limit and any order in one statement', async ({ Crate, capabilities, statements }) => {
    const before = statements.length;
    await Crate.update({ mark: 1 }, { where: {}, order: [['size', 'DESC'], 'id'], limit: 2 });
    expect(statements.length - before === 1).to.equal(!capabilities.retestsLockedRows);
    expect((await Crate.findAll({ where: { mark: 1 }, order: ['id'] })).map(({ id }) => id)).to.eql([4, 8]);
  });

  test('let a value name the table', async ({ sequelize, Crate, Note, inRoom }) => {
    const quote = (name) => sequelize.getQueryInterface().quoteIdentifier(name);
    for (const model of [Crate, Note]) {
      const mark = literal(`${quote(model.tableName)}.${quote('size')} + 1`);
      await inRoom(model, 2).update({ mark }, { where: {} });
      expect(await model.sum('mark')).to.equal(9);
    }
  });

  test('are planned once for any values', async ({ sequelize, Crate, Slot, inRoom }) => {
    for (const [model, page] of [[Crate], [Slot], [Crate, { limit: 1, order: ['id'] }]]) {
      for (const write of Object.values(VERBS)) {
        await write(inRoom(model, 1), { where: { size: 1 }, ...page });
        const { hits, misses } = sequelize.statistics().planCache;
        await write(inRoom(model, 2), { where: { size: 2 }, ...page });
        expect(sequelize.statistics().planCache).to.include({ hits: hits + 1, misses });
      }
    }
  });

  for (const [title, scope, shelfId, count] of [
    ['leave a row that moves out of the include', SHELVES[0], 2, 0],
    ['write a row that moves within the include', SHELVES[0], 3, 1],
    [
      'leave a row whose joined column stops matching',
      { include: ['shelf'], where: { [Op.or]: [{ '$shelf.room$': 1 }, { '$shelf.id$': null }] } },
      2,
      0,
    ],
  ]) {
    test(
      `${title} while they wait`,
      { needs: [SEVERAL_CONNECTIONS, 'rowLocks'] },
      async ({ sequelize, Crate }) => {
        const transaction = await sequelize.transaction();
        await Crate.update({ shelfId }, { where: { id: 1 }, transaction });
        const waiting = Crate.scope(scope).update({ mark: 1 }, { where: { id: 1 } });
        // The answer is the same if the write has not begun to wait by then.
        await new Promise((resolve) => setTimeout(resolve, 100));
        await transaction.commit();
        expect(await waiting).to.eql([count]);
      },
    );
  }
});
