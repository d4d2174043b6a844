const fc = require('fast-check');
const {
  DatabaseError,
  DataTypes,
  ForeignKeyConstraintError,
  literal,
  UniqueConstraintError,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { withLock } = require('@rowan-orm/core/schema');
const {
  chapter,
  expect,
  NO_TRANSACTIONS,
  rejection,
  section,
  setup,
  test,
} = require('@rowan-orm/test-harness');

const REFUSED = { code: 'ROWAN_NEEDS_TRANSACTION' };
const named = (count) => Array.from({ length: count }, (_, at) => ({ name: `n${at}` }));
const column = async (model, name) =>
  (await model.findAll({ order: ['id'], raw: true })).map((row) => row[name]);

chapter('a database without interactive transactions', { needs: [NO_TRANSACTIONS] }, () => {
  setup(async ({ sequelize }) => {
    const define = (name, more, options) =>
      sequelize.define(
        name,
        { name: { type: DataTypes.STRING, unique: true }, ...more },
        { timestamps: false, ...options },
      );
    const [Owner, Pet, Collar, Tag] = ['owner', 'pet', 'collar', 'tag'].map((name) => define(name));
    const Badge = define('badge', {}, { version: true });
    Owner.hasMany(Pet, { onDelete: 'CASCADE' });
    Pet.belongsTo(Owner, { onDelete: 'CASCADE' });
    Pet.hasOne(Collar);
    Pet.hasOne(Badge);
    Pet.belongsToMany(Tag, { through: 'pet_tags' });
    await sequelize.sync();
    const owner = await Owner.create({ name: 'Ann' });
    return { Owner, Pet, Collar, Tag, Badge, owner, queries: sequelize.getQueryInterface() };
  });

  section('refuses by name, and writes nothing for', () => {
    test('a transaction', async ({ sequelize, record }) => {
      const work = () => expect.fail('The callback ran.');
      const sent = await record(async () => {
        for (const begin of [() => sequelize.transaction(), () => sequelize.transaction(work)])
          await rejection(begin, UnsupportedFeatureError, REFUSED, 'sequelize.transaction()');
      });
      expect(sent).to.eql([]);
      await rejection(sequelize.query('BEGIN'), REFUSED, 'BEGIN');
      await rejection(withLock(sequelize, {}, work), REFUSED, 'A lock');
    });

    test('a write that needs the key of another', async ({ Owner, Pet, record }) => {
      const pet = await Pet.create({ name: 'Rex' });
      const nested = { name: 'Bo', pets: [{ name: 'Tom' }] };
      const sent = await record(async () => {
        await rejection(Owner.create(nested, { include: Pet }), REFUSED, 'together with included rows');
        await rejection(
          Owner.bulkCreate([nested], { include: Pet }),
          REFUSED,
          'bulkCreate with included rows',
        );
        await rejection(pet.createOwner({ name: 'Cy' }), REFUSED, 'createOwner()');
        await rejection(pet.createTag({ name: 'old' }), REFUSED, 'createTag()');
      });
      expect(sent).to.eql([]);
    });

    test('a write that depends on what another finds', async ({ Owner, Pet, Badge, owner, record }) => {
      const pet = await owner.createPet({ name: 'Rex' });
      Owner.hasMany(Pet, { as: 'wards', foreignKey: 'ownerId', onDelete: 'CASCADE', hooks: true });
      const bySql = { where: literal('1 = 1'), individualHooks: true };
      const sent = await record(async () => {
        await rejection(owner.destroy(), REFUSED, 'cascades through hooks');
        await rejection(Pet.destroy(bySql), REFUSED, 'selects its rows first');
        await rejection(pet.setBadge(Badge.build()), REFUSED, 'setBadge() of a model with a version');
      });
      expect(sent).to.eql([]);
    });

    test('a graph, and a bulkUpdate that has to look at its rows', async ({ Owner, Pet, Badge, record }) => {
      const versioned = [1, 2].map((id) => ({ id, version: 0, name: `n${id}` }));
      const sent = await record(async () => {
        await rejection(Owner.saveGraph({ pets: named(2) }, { include: [Pet] }), REFUSED, 'saveGraph');
        await rejection(Badge.bulkUpdate(versioned), REFUSED, 'checks versions');
        await rejection(
          Owner.bulkUpdate([{ id: 1, name: 'Bo' }], { individualHooks: true }),
          REFUSED,
          'finds its rows first',
        );
      });
      expect(sent).to.eql([]);
    });

    test('a soft cascade, whose writes cannot be sent one by one', async ({ sequelize, record }) => {
      const [Folder, Note] = ['folder', 'note'].map((name) => sequelize.define(name, {}, { paranoid: true }));
      Folder.hasMany(Note, { softCascade: true });
      await sequelize.sync();
      const folder = await Folder.create();
      const sent = await record(async () => {
        await rejection(folder.destroy(), REFUSED, 'A destroy', 'Take softCascade off');
        await rejection(Folder.restore({ where: {} }), REFUSED, 'A restore', 'Take softCascade off');
      });
      expect(sent).to.eql([]);
      expect(folder.isSoftDeleted()).to.equal(false);
    });
  });

  test('sends dependent writes one by one under atomicWrites: false', async ({ open }) => {
    const sequelize = open({ corrections: { atomicWrites: false } });
    const [Owner, Pet] = ['owner', 'pet'].map((name) =>
      sequelize.define(name, { name: DataTypes.STRING }, { timestamps: false }),
    );
    Owner.hasMany(Pet);
    const { id } = await Owner.create({ name: 'Bo', pets: [{ name: 'Tom' }] }, { include: Pet });
    expect(await column(Pet, 'ownerId')).to.eql([id]);
  });

  test('lets a unique key settle a race of findOrCreate', async ({ Pet }) => {
    const outcomes = await Promise.all([1, 2, 3, 4].map(() => Pet.findOrCreate({ where: { name: 'Rex' } })));
    expect(outcomes.filter(([, created]) => created)).to.have.length(1);
    expect(new Set(outcomes.map(([{ id }]) => id)).size).to.equal(1);
  });

  section('stores all or nothing of', () => {
    test('an insert of more values than a statement takes', async ({ Pet, capabilities }) => {
      const sizes = fc.integer({ min: 2, max: Math.min(capabilities.maxParameters * 3, 3000) });
      const property = fc.asyncProperty(sizes, fc.nat(), async (size, place) => {
        await Pet.destroy({ where: {} });
        const rows = named(size);
        const clashing = rows.with(1 + (place % (size - 1)), rows[0]);
        await rejection(Pet.bulkCreate(clashing), UniqueConstraintError);
        expect(await Pet.count()).to.equal(0);
        const pets = await Pet.bulkCreate(rows);
        expect(pets.map(({ id }) => id)).to.eql(await column(Pet, 'id'));
        expect(await column(Pet, 'name')).to.eql(rows.map(({ name }) => name));
      });
      await fc.assert(property, { seed: 21, numRuns: 8 });
    });

    test('a bulkUpdate of several statements', async ({ Pet, capabilities }) => {
      const rows = named(Math.min(capabilities.maxParameters, 1000));
      const renamed = (await Pet.bulkCreate(rows)).map(({ id }) => ({ id, name: `pet ${id}` }));
      const clashing = renamed.with(-1, { ...renamed.at(-1), name: renamed[0].name });
      await rejection(Pet.bulkUpdate(clashing), UniqueConstraintError);
      expect(await column(Pet, 'name')).to.eql(rows.map(({ name }) => name));
      expect(await Pet.bulkUpdate(renamed)).to.equal(rows.length);
      expect(await column(Pet, 'name')).to.eql(renamed.map(({ name }) => name));
    });

    test('a failed batch whose statements are retried', async ({ Pet }) => {
      const retry = { max: 2, match: [UniqueConstraintError], backoffBase: 1 };
      await rejection(Pet.bulkCreate([...named(300), ...named(1)], { retry }), UniqueConstraintError);
      expect(await Pet.count()).to.equal(0);
    });

    test('the setter of a hasMany, while its hooks query as they like', async ({ Pet, Tag, owner }) => {
      const [rex, tom] = await Pet.bulkCreate([{ name: 'Rex', ownerId: owner.id }, { name: 'Tom' }]);
      const failure = new Error('No new pets.');
      Pet.addHook('beforeBulkUpdate', 'guard', async ({ attributes }) => {
        if (attributes.ownerId === null) await Tag.create({ name: 'written by the hook' });
        else throw failure;
      });
      expect(await rejection(owner.setPets([tom]), 'No new pets.')).to.equal(failure);
      expect(await column(Pet, 'ownerId')).to.eql([owner.id, null]);
      expect(await Tag.count()).to.equal(1);
      Pet.removeHook('beforeBulkUpdate', 'guard');
      await owner.setPets([tom]);
      expect([(await rex.reload()).ownerId, (await tom.reload()).ownerId]).to.eql([null, owner.id]);
    });

    test('the setter of a belongsToMany, with an insert of several statements inside', async ({
      Pet,
      Tag,
    }) => {
      const pet = await Pet.create({ name: 'Rex' });
      const [first, ...others] = (await Tag.bulkCreate(named(120))).map(({ id }) => id);
      const linked = async () => (await pet.getTags({ order: ['id'] })).map(({ id }) => id);
      await pet.setTags([first]);
      await rejection(pet.setTags([...others, 9999]), ForeignKeyConstraintError);
      expect(await linked()).to.eql([first]);
      await pet.setTags(others);
      expect(await linked()).to.eql(others);
    });

    test('the setter of a hasOne', async ({ Pet, Collar }) => {
      const pet = await Pet.create({ name: 'Rex' });
      await pet.createCollar({ name: 'red' });
      await rejection(pet.setCollar(Collar.build({ name: 'red' })), UniqueConstraintError);
      expect(await column(Collar, 'petId')).to.eql([pet.id]);
      await pet.setCollar(Collar.build({ name: 'blue' }));
      expect(await column(Collar, 'petId')).to.eql([null, pet.id]);
    });

    test('an update whose hooks give each row a value of its own', async ({ Pet }) => {
      await Pet.bulkCreate(named(3));
      let names = ['a', 'b', 'a'];
      Pet.beforeUpdate((pet) => void (pet.name = names.shift()));
      const update = () => Pet.update({ name: 'x' }, { where: {}, individualHooks: true });
      await rejection(update, UniqueConstraintError);
      expect(await column(Pet, 'name')).to.eql(['n0', 'n1', 'n2']);
      names = ['a', 'b', 'c'];
      expect((await update())[0]).to.equal(3);
      expect(await column(Pet, 'name')).to.have.members(['a', 'b', 'c']);
    });

    test('a change of a column, whose table keeps the rows that refer to it', async ({
      Owner,
      Pet,
      owner,
      queries,
    }) => {
      await owner.createPet({ name: 'Rex' });
      await Owner.create({ name: null });
      const tables = await queries.showAllTables();
      const required = () =>
        queries.changeColumn('owners', 'name', { type: DataTypes.TEXT, allowNull: false });
      await rejection(required, DatabaseError, /null/i);
      expect(await column(Owner, 'name')).to.eql(['Ann', null]);
      await Owner.destroy({ where: { name: null } });
      await required();
      expect((await queries.describeTable('owners')).name.allowNull).to.equal(false);
      expect(await column(Pet, 'ownerId')).to.eql([owner.id]);
      expect(await queries.showAllTables()).to.have.members(tables);
    });

    test('a new foreign key', async ({ Tag, queries }) => {
      await Tag.create({ name: 'no owner has this name' });
      const key = { type: 'foreign key', fields: ['name'], references: { table: 'owners', field: 'name' } };
      await rejection(queries.addConstraint('tags', key), ForeignKeyConstraintError);
      expect(await queries.getForeignKeyReferencesForTable('tags')).to.eql([]);
    });

    test('a change to an empty table, which keeps a row that arrives meanwhile', async ({
      sequelize,
      open,
      Owner,
      queries,
    }) => {
      await Owner.destroy({ where: {} });
      let arrived;
      sequelize.addHook('beforeQuery', async (_options, { sql }) => {
        if (/^(DROP|ALTER) /.test(sql))
          await (arrived ??= open().query("INSERT INTO owners (name) VALUES ('Bo')"));
      });
      await queries
        .changeColumn('owners', 'name', DataTypes.TEXT)
        .catch((error) => expect(error).to.include(REFUSED));
      expect(await column(Owner, 'name')).to.eql(['Bo']);
    });
  });
});
