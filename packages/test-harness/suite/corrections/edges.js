// Corners of the corrections that drawn programs came upon.
const { DataTypes, Op, UniqueConstraintError } = require('@rowan-orm/core');
const { ability, chapter, expect, rejection, test, TRANSACTIONS } = require('@rowan-orm/test-harness');
const { expectModes, outcomeOf, storedValues } = require('./support/modes');
const { corrects, habit, idsOf } = require('./support/reading');

const { DATE, INTEGER, STRING } = DataTypes;
const LONG_AGO = new Date('2020-01-01T00:00:00Z');

function defineFarm(sequelize, options) {
  const Farm = sequelize.define('farm', { name: { type: STRING(20), unique: true } }, { timestamps: false });
  const Goat = sequelize.define('goat', { age: { type: INTEGER, validate: { min: 0 } } }, options);
  Farm.hasMany(Goat);
  Goat.belongsTo(Farm);
  const fill = async () => {
    await Farm.create({ name: 'Low' });
    await Goat.bulkCreate([1, 2].map((age) => ({ age, farmId: 1, updatedAt: LONG_AGO })));
  };
  return { Farm, Goat, fill };
}

async function uncorrectedFarm(open, options) {
  const sequelize = open({ corrections: false });
  const models = defineFarm(sequelize, options);
  await sequelize.sync();
  await models.fill();
  return models;
}

chapter('corners of the corrections', () => {
  corrects('pagesOfRoots', 'keeps the roots of a page whose optional row lacks a required collection', {
    call: ({ Hill, Path, Hut }) =>
      idsOf(Path, { include: { model: Hill, include: { model: Hut, required: true } }, limit: 2, offset: 2 }),
    on: [3, 4],
    off: [3],
    ordinary: ({ Hill, Path, Hut }) => idsOf(Path, { include: { model: Hill, include: Hut }, limit: 9 }),
  });

  test("separateIncludeScopes: leaves out the target's default scope", (context) =>
    expectModes(
      context,
      'separateIncludeScopes',
      (sequelize) => {
        const { Farm, Goat, fill } = defineFarm(sequelize, { defaultScope: { where: { age: 1 } } });
        const ages = async (include) => {
          const farm = await Farm.findOne({ include: { separate: true, order: ['id'], ...include } });
          return farm.goats.map(({ age }) => age);
        };
        const act = () => ages({ model: Goat.unscoped() });
        return { fill, act, ordinary: () => ages({ model: Goat }) };
      },
      { off: [1], on: [1, 2] },
    ));

  test('unvalidatedMarks: deletes and restores an invalid instance', (context) =>
    expectModes(
      context,
      'unvalidatedMarks',
      (sequelize) => {
        const { Goat, fill } = defineFarm(sequelize, { paranoid: true });
        async function markWith(age) {
          const goat = await Goat.findByPk(1);
          goat.age = age;
          const destroyed = await outcomeOf(goat.destroy());
          goat.age = age * 2;
          return [destroyed, await outcomeOf(goat.restore())];
        }
        return { fill, act: () => markWith(-1), ordinary: () => markWith(3) };
      },
      { off: Array(2).fill('SequelizeValidationError'), on: ['resolved', 'resolved'] },
    ));

  test('wholeNewRows: inserts a row that has no field to write', (context) =>
    expectModes(
      context,
      'wholeNewRows',
      (sequelize) => {
        const { Farm } = defineFarm(sequelize);
        const act = async () => [(await Farm.create({}, { fields: [] })).isNewRecord, await Farm.count()];
        return { act };
      },
      { off: [true, 0], on: [false, 1] },
    ));

  test('plainHookArguments: runs no update hook for an empty list', (context) =>
    expectModes(
      context,
      'plainHookArguments',
      (sequelize) => {
        const { Farm, Goat, fill } = defineFarm(sequelize);
        let calls = 0;
        Goat.beforeBulkUpdate(() => void calls++);
        async function act() {
          const farm = await Farm.findOne();
          await farm.addGoats([]);
          await farm.removeGoats([]);
          return [calls, await farm.countGoats()];
        }
        return { fill, act };
      },
      { off: [2, 2], on: [0, 2] },
    ));

  test(
    'declaredPrecision: cuts a date in a condition to whole seconds',
    { needs: [habit('sentMilliseconds')] },
    (context) =>
      expectModes(
        context,
        'declaredPrecision',
        (sequelize) => {
          const Visit = sequelize.define('visit', { at: DATE }, { timestamps: false });
          const since = (at) => Visit.count({ where: { at: { [Op.gte]: at } } });
          return {
            fill: () => Visit.create({ at: LONG_AGO }),
            act: () => since(new Date(LONG_AGO.getTime() + 250)),
            ordinary: () => since(LONG_AGO),
          };
        },
        { off: 0, on: 1 },
      ),
  );

  test(
    'a write by a date key that its column has cut is not lost in silence',
    { needs: [habit('sentMilliseconds')] },
    async ({ open }) => {
      const Visit = open({ corrections: false }).define('visit', {
        at: { type: DATE, primaryKey: true },
        guests: INTEGER,
      });
      await Visit.sync();
      const visit = await Visit.create({ at: new Date(LONG_AGO.getTime() + 750) });
      await rejection(visit.update({ guests: 2 }), { code: 'ROWAN_KEY_MISMATCH' });
    },
  );

  test(
    'idempotentRemoveIndex: passes over a missing index',
    { needs: [ability('sequelizeSchemas'), 'columnPosition'] },
    (context) =>
      expectModes(
        context,
        'idempotentRemoveIndex',
        (sequelize) => {
          defineFarm(sequelize);
          const qi = sequelize.getQueryInterface();
          return {
            fill: () => qi.addIndex('goats', ['age'], { name: 'By_Age' }),
            ordinary: () => qi.removeIndex('goats', 'by_age'),
            act: () => outcomeOf(qi.removeIndex('goats', 'by_age')),
          };
        },
        { off: 'SequelizeDatabaseError', on: 'resolved' },
      ),
  );

  test("with every correction off, a nested child's key is stored but is no change", async ({ open }) => {
    const { Farm, Goat } = await uncorrectedFarm(open);
    let changed;
    Goat.beforeCreate((goat) => void (changed = goat.changed()));
    await Farm.create({ goats: [{ age: 5 }] }, { include: Goat });
    expect(changed).to.deep.equal(['age']);
    expect(await storedValues(Goat, 'farmId')).to.deep.equal([1, 1, 2]);
  });

  test('with every correction off, an update with row hooks sets its time without validation too', async ({
    open,
  }) => {
    const { Goat } = await uncorrectedFarm(open);
    const options = { fields: ['age'], validate: false };
    await Goat.update({ age: 7 }, { ...options, where: { id: 1 }, individualHooks: true });
    await Goat.update({ age: 7 }, { ...options, where: { id: 2 } });
    expect((await storedValues(Goat, 'updatedAt')).map((time) => time > LONG_AGO)).to.deep.equal([
      true,
      false,
    ]);
  });

  test(
    'with every correction off, findOrCreate looks for the row in its way outside its transaction',
    { needs: [TRANSACTIONS] },
    async ({ open }) => {
      const { Farm } = await uncorrectedFarm(open);
      const inTransaction = [];
      Farm.beforeFind(({ transaction }) => void inTransaction.push(Boolean(transaction)));
      await rejection(
        Farm.findOrCreate({ where: { id: 9 }, defaults: { name: 'Low' } }),
        UniqueConstraintError,
      );
      expect(inTransaction).to.deep.equal([true, false]);
    },
  );

  test('with every correction off, a page for parents that share a key shows hooks no key', async ({
    open,
  }) => {
    const { Farm, Goat } = await uncorrectedFarm(open);
    const wheres = [];
    Goat.beforeFind(({ where }) => void wheres.push(where));
    const eldest = { model: Goat, separate: true, order: [['age', 'DESC']], limit: 1 };
    const goats = await Goat.findAll({ include: { model: Farm, include: eldest } });
    expect(goats.map(({ farm }) => farm.goats.map(({ age }) => age))).to.deep.equal([[2], [2]]);
    expect(wheres).to.deep.equal([undefined, {}]);
  });

  test('with every correction off, rows that hooks make unlike are saved with the fields of the update', async ({
    open,
  }) => {
    const { Goat } = await uncorrectedFarm(open);
    Goat.beforeUpdate((goat) => {
      goat.age += goat.id;
      if (goat.id === 1) goat.farmId = null;
    });
    const [count] = await Goat.update({ age: 10 }, { where: {}, individualHooks: true });
    expect([count, await storedValues(Goat, 'age'), await storedValues(Goat, 'farmId')]).to.deep.equal([
      2,
      [11, 12],
      [1, 1],
    ]);
  });

  test("with every correction off, a setter's hooks see the keys of the rows that it frees", async ({
    open,
  }) => {
    const { Farm, Goat } = await uncorrectedFarm(open);
    const wheres = [];
    Goat.beforeBulkUpdate(({ where }) => void wheres.push(where));
    await (await Farm.findOne()).setGoats([1]);
    expect(wheres).to.deep.equal([{ id: [2] }]);
    expect(await storedValues(Goat, 'farmId')).to.deep.equal([1, null]);
  });

  test('with every correction off, a required include that is named like the root does not narrow its page', async ({
    open,
  }) => {
    const { Farm, Goat } = await uncorrectedFarm(open);
    await Farm.create({ name: 'High' });
    const include = { model: Goat, include: { model: Farm, required: true } };
    expect(await idsOf(Farm, { include, limit: 2 })).to.deep.equal([1, 2]);
  });

  test('keptDefaults: undefined leaves a default in place', (context) =>
    expectModes(
      context,
      'keptDefaults',
      (sequelize) => {
        const Pen = sequelize.define('pen', { size: { type: INTEGER, defaultValue: 4 } });
        const act = async () => [Pen.build().set({ size: undefined }).size, Pen.build().previous('size')];
        return { act, ordinary: async () => expect(Pen.build({ size: undefined }).size).to.equal(4) };
      },
      { off: [undefined, undefined], on: [4, 4] },
    ));

  test('retestedRowHooks: counts a row that already has the values', (context) =>
    expectModes(
      context,
      'retestedRowHooks',
      (sequelize) => {
        const { Goat, fill } = defineFarm(sequelize);
        const act = async () =>
          (await Goat.update({ age: 1 }, { where: { id: 1 }, individualHooks: true }))[0];
        return { fill, act };
      },
      { off: 0, on: 1 },
    ));

  test(
    'jsonPartUpdates: a part of a document that was set to undefined',
    { needs: [DataTypes.JSON] },
    (context) =>
      expectModes(
        context,
        'jsonPartUpdates',
        (sequelize) => {
          const Pen = sequelize.define('pen', { facts: DataTypes.JSON });
          async function act() {
            const pen = await Pen.create({ facts: { gates: 1 } });
            await pen.set({ facts: undefined }).set('facts.size', 5).save();
            return (await storedValues(Pen, 'facts'))[0];
          }
          return { act };
        },
        { off: { size: 5 }, on: { gates: 1, size: 5 } },
      ),
  );

  test('with every correction off, a value that a bulk hook adds moves only the time', async ({ open }) => {
    const { Goat } = await uncorrectedFarm(open);
    Goat.beforeBulkUpdate(({ attributes }) => void (attributes.farmId = null));
    expect(await Goat.update({ farmId: 1 }, { where: { id: 1 }, fields: ['age'] })).to.deep.equal([1]);
    expect(await storedValues(Goat, 'farmId')).to.deep.equal([1, 1]);
    expect((await storedValues(Goat, 'updatedAt'))[0]).to.be.above(LONG_AGO);
  });

  test('with every correction off, previous gives the value from before an increment', async ({ open }) => {
    const { Goat } = await uncorrectedFarm(open);
    const goat = await (await Goat.findByPk(1)).increment('age');
    expect([goat.previous('age'), await storedValues(Goat, 'age')]).to.deep.equal([1, [2, 2]]);
  });

  test('with every correction off, row hooks let a bulk hook add to the chosen fields', async ({ open }) => {
    const { Goat } = await uncorrectedFarm(open);
    Goat.beforeBulkUpdate(({ attributes }) => void (attributes.farmId = null));
    await Goat.update({ age: 5 }, { where: { id: 1 }, fields: ['age'], individualHooks: true });
    expect(await storedValues(Goat, 'farmId')).to.deep.equal([null, 1]);
  });

  test("with every correction off, a separate include's hook sees the column of deletedAt", async ({
    open,
  }) => {
    const { Farm, Goat } = await uncorrectedFarm(open, { paranoid: true, underscored: true });
    let seen;
    Goat.beforeFind(({ where }) => void (seen = where[Op.and][1][Op.and][0]));
    const farm = await Farm.findOne({ include: { model: Goat, separate: true, where: { age: 1 } } });
    expect([Object.keys(seen), farm.goats.length]).to.deep.equal([['deleted_at'], 1]);
  });

  test(
    'with every correction off, removeColumn leaves a unique index to the database',
    { needs: [ability('sequelizeSchemas'), 'columnPosition'] },
    async ({ open }) => {
      const qi = open({ corrections: false }).getQueryInterface();
      await qi.createTable('stalls', { line: INTEGER, place: INTEGER });
      await qi.addIndex('stalls', ['line', 'place'], { name: 'one_each', unique: true });
      expect(await outcomeOf(qi.removeColumn('stalls', 'line'))).to.be.oneOf([
        'resolved',
        'SequelizeDatabaseError',
      ]);
      expect((await qi.showIndex('stalls')).map(({ name }) => name)).to.deep.equal(['one_each']);
    },
  );

  test(
    'with every correction off, a rebuild keeps NOT NULL for a type that was called, and not for a bare one',
    { needs: [ability('sequelizeSchemas'), 'nullablePrimaryKeys'] },
    async ({ open }) => {
      const qi = open({ corrections: false }).getQueryInterface();
      await qi.createTable('stalls', {
        kind: { type: STRING, allowNull: false },
        name: { type: STRING, allowNull: false },
        note: { type: STRING, allowNull: false },
      });
      await qi.changeColumn('stalls', 'kind', DataTypes.ENUM('open', 'shut'));
      await qi.changeColumn('stalls', 'name', STRING(40));
      await qi.changeColumn('stalls', 'note', DataTypes.TEXT);
      const { kind, name, note } = await qi.describeTable('stalls');
      expect([kind.allowNull, name.allowNull, note.allowNull]).to.deep.equal([false, false, true]);
    },
  );

  test(
    "refreshedInstances: an increment keeps the instance's unsaved changes",
    { needs: ['returnsRowsByDefault'] },
    (context) =>
      expectModes(
        context,
        'refreshedInstances',
        (sequelize) => {
          const { Goat, fill } = defineFarm(sequelize);
          async function act() {
            const goat = await (await Goat.findByPk(1)).set({ farmId: null }).increment('age');
            return [goat.age, goat.farmId, goat.changed()];
          }
          return { fill, act };
        },
        { off: [2, 1, ['farmId']], on: [2, null, ['farmId']] },
      ),
  );

  test('with every correction off, a getter with a where runs afterFind though its key is null', async ({
    open,
  }) => {
    const { Farm, Goat } = await uncorrectedFarm(open);
    const found = [];
    Farm.afterFind((farm) => void found.push(farm));
    const stray = await Goat.create({ farmId: null });
    expect([await stray.getFarm({ where: { name: 'Low' } }), found]).to.deep.equal([null, [null]]);
  });

  test('retestedRowHooks: an update leaves alone the rows that a find hook hides', (context) =>
    expectModes(
      context,
      'retestedRowHooks',
      (sequelize) => {
        const { Goat, fill } = defineFarm(sequelize);
        Goat.beforeFind((options) => void (options.where = { id: 0 }));
        async function act() {
          await Goat.update({ age: 9 }, { where: { id: 1 }, individualHooks: true });
          return await storedValues(Goat, 'age');
        }
        return { fill, act };
      },
      { off: [9, 2], on: [1, 2] },
    ));

  test('with retestedRowHooks off, a silent update with row hooks counts a row that has the values', async ({
    open,
  }) => {
    // With matchedRowCount off too, some databases would count only the rows that change.
    const sequelize = open({ corrections: { retestedRowHooks: false } });
    const { Goat, fill } = defineFarm(sequelize);
    await sequelize.sync();
    await fill();
    const [count] = await Goat.update({ age: 1 }, { where: { id: 1 }, individualHooks: true, silent: true });
    expect(count).to.equal(1);
  });

  test('with every correction off, an update with row hooks counts a row that has an equal date', async ({
    open,
  }) => {
    const Kid = open({ corrections: false }).define('kid', { born: DATE });
    await Kid.sync();
    await Kid.bulkCreate([{ born: LONG_AGO, updatedAt: LONG_AGO }]);
    const [count] = await Kid.update({ born: LONG_AGO }, { where: { id: 1 }, individualHooks: true });
    expect(count).to.equal(1);
    expect((await Kid.findByPk(1)).updatedAt).to.be.above(LONG_AGO);
  });

  corrects('pagesOfRoots', 'keeps the roots of a page whose optional row lacks a required row', {
    prepare: ({ Hill, Hut }) => Hill.hasOne(Hut, { as: 'shelter', foreignKey: 'hillId' }),
    call: ({ Hill, Path, Gate }) =>
      idsOf(Path, {
        include: [Gate, { model: Hill, include: { association: 'shelter', where: { beds: 1 } } }],
        limit: 3,
        offset: 2,
      }),
    on: [3, 4, 5],
    off: [3],
    ordinary: ({ Hill, Path, Gate }) => idsOf(Path, { include: [Gate, Hill], limit: 9 }),
  });

  const trailsOf = async (Hill, where, ...others) => {
    const hills = await Hill.findAll({
      where,
      include: ['trail', ...others],
      order: ['id', ['trail', 'id', 'ASC']],
    });
    return hills.map(({ id, trail }) => [id, trail?.id ?? null]);
  };
  const withTrail = ({ Hill, Path }) => Hill.hasOne(Path, { as: 'trail', foreignKey: 'hillId' });

  corrects('pagesOfRoots', 'gives a root once though several rows match its hasOne', {
    prepare: withTrail,
    call: ({ Hill }) => trailsOf(Hill, { id: [1, 2] }),
    on: [
      [1, 1],
      [2, null],
    ],
    off: [
      [1, 1],
      [1, 2],
      [1, 3],
      [2, null],
    ],
    ordinary: ({ Hill }) => trailsOf(Hill, { id: [2, 3] }),
  });

  corrects('pagesOfRoots', 'takes the first row that matches a hasOne beside a collection', {
    prepare: withTrail,
    call: ({ Hill, Hut }) => trailsOf(Hill, {}, Hut),
    on: [
      [1, 1],
      [2, null],
      [3, 4],
    ],
    off: [
      [1, 3],
      [2, null],
      [3, 4],
    ],
    ordinary: ({ Hill, Hut }) => trailsOf(Hill, { id: [2, 3] }, Hut),
  });

  test('with every correction off, a nested join row that chooses a page has its keys', async ({ open }) => {
    const sequelize = open({ corrections: false });
    const { Farm, Goat, fill } = defineFarm(sequelize);
    const Meadow = sequelize.define('meadow', {});
    const Visit = sequelize.define('visit', { hours: INTEGER });
    Goat.belongsToMany(Meadow, { through: Visit });
    await sequelize.sync();
    await fill();
    await Meadow.create();
    await Visit.create({ goatId: 2, meadowId: 1, hours: 5 });
    async function visit(required, options) {
      const meadows = { model: Meadow, required, through: { attributes: ['hours'] } };
      const farm = await Farm.findOne({ include: { model: Goat, include: meadows }, ...options });
      return farm.goats.find(({ id }) => id === 2).meadows[0].visit.get();
    }
    expect(await visit(true)).to.deep.equal({ goatId: 2, meadowId: 1, hours: 5 });
    expect(await visit(true, { where: { id: 1 } })).to.deep.equal({ hours: 5 });
    expect(await visit(false)).to.deep.equal({ hours: 5 });
  });

  test('with every correction off, a link that is added again with its own values is not written', async ({
    open,
  }) => {
    const sequelize = open({ corrections: false });
    const { Goat, fill } = defineFarm(sequelize);
    const Meadow = sequelize.define('meadow', {});
    const Visit = sequelize.define('visit', { hours: INTEGER });
    Goat.belongsToMany(Meadow, { through: Visit });
    await sequelize.sync();
    await fill();
    await Meadow.create();
    await Visit.bulkCreate([{ goatId: 1, meadowId: 1, hours: 5, updatedAt: LONG_AGO }]);
    const goat = await Goat.findByPk(1);
    expect(await goat.addMeadow(1, { through: { hours: 5 } })).to.equal(undefined);
    expect((await Visit.findOne()).updatedAt).to.deep.equal(LONG_AGO);
    expect(await goat.addMeadow(1, { through: { hours: 6 } })).to.deep.equal([1]);
    expect((await Visit.findOne()).hours).to.equal(6);
  });

  test("with every correction off, the find for a destroy's row hooks names columns", async ({ open }) => {
    const { Goat } = await uncorrectedFarm(open, { underscored: true });
    const seen = [];
    Goat.beforeFind(({ where }) => void seen.push({ ...where }));
    Goat.beforeDestroy(({ id }) => void seen.push(id));
    const where = { farmId: 1, [Op.or]: [{ farmId: 2 }, { age: 2 }] };
    expect(await Goat.destroy({ where, individualHooks: true })).to.equal(1);
    expect(seen).to.deep.equal([{ farm_id: 1, [Op.or]: [{ farm_id: 2 }, { age: 2 }] }, 2]);
  });
});
