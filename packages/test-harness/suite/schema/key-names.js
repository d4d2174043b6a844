const {
  DatabaseError,
  DataTypes,
  UniqueConstraintError,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { invertChanges, SchemaEngine } = require('@rowan-orm/core/schema');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { id, schemaTools } = require('./support/schema');

const INVALID = { code: 'ROWAN_INVALID_SCHEMA_DEFINITION' };

chapter('the names of keys', () => {
  setup((context) => {
    const { sequelize, capabilities } = context;
    const tools = schemaTools(context);
    return {
      ...tools,
      namesOf: (suffix) => ({
        primary: capabilities.namedPrimaryKeys ? `pk ${suffix}` : undefined,
        unique: { [`uq ${suffix}`]: 'tag' },
        foreign: { [`fk ${suffix}`]: ['woodId'] },
      }),
      define(keyNames) {
        const Wood = sequelize.define('wood', {}, { timestamps: false });
        const tag = { type: DataTypes.STRING(9), field: 'tag_text', unique: { msg: 'Taken' } };
        const Tree = sequelize.define('tree', { tag }, { timestamps: false, keyNames });
        Tree.belongsTo(Wood);
        sequelize.define('nest', {}, { timestamps: false }).belongsTo(Tree);
        return Tree;
      },
      storedNames: async () => (await tools.read('trees')).constraints.map(({ name }) => name),
    };
  });

  test('are given to new keys', async ({ sequelize, define, namesOf, storedNames, drift, capabilities }) => {
    const Tree = define(namesOf('a'));
    await sequelize.sync();
    expect(await storedNames()).to.include.members([
      'uq a',
      'fk a',
      ...(capabilities.namedPrimaryKeys ? ['pk a'] : []),
    ]);
    expect(await drift()).to.eql([]);
    await Tree.create({ tag: 'x' });
    const error = await rejection(Tree.create({ tag: 'x' }), UniqueConstraintError);
    expect([error.message, error.errors[0].path]).to.eql(['Taken', 'tag_text']);
  });

  test('agree with any name where the model gives none', async ({ sequelize, define, namesOf, drift }) => {
    define(namesOf('a'));
    await sequelize.sync();
    define(undefined);
    expect(await drift()).to.eql([]);
  });

  test('change and change back, and the counter goes on', async ({
    sequelize,
    define,
    namesOf,
    storedNames,
    drift,
  }) => {
    define(undefined);
    await sequelize.sync();
    const before = await storedNames();
    const Tree = define(namesOf('a'));
    await (await Tree.create({ tag: 'x' })).destroy();
    const engine = await SchemaEngine.open(sequelize);
    const changes = await engine.diff(await engine.readDatabase(), await engine.describeModels());
    expect(new Set(changes.map(({ kind }) => kind))).to.eql(new Set(['renameConstraint']));
    await engine.apply(changes);
    expect(await drift()).to.eql([]);
    await engine.apply(invertChanges(changes));
    expect(await storedNames()).to.have.members(before);
    expect((await Tree.create({ tag: 'y' })).id).to.equal(2);
  });

  test('are changed by alter and by renameConstraint', async ({
    sequelize,
    queryInterface,
    define,
    namesOf,
    storedNames,
    drift,
  }) => {
    define(namesOf('a'));
    await sequelize.sync();
    define(namesOf('b'));
    await sequelize.sync({ alter: true });
    expect(await drift()).to.eql([]);
    await queryInterface.renameConstraint('trees', 'fk b', 'fk c');
    await queryInterface.renameConstraint('trees', { type: 'unique', fields: ['tag_text'] }, 'uq c');
    expect(await storedNames())
      .to.include.members(['fk c', 'uq c'])
      .and.have.length(3);
    await rejection(queryInterface.renameConstraint('trees', 'fk b', 'fk d'), /fk b.*does not exist/);
  });

  test('need a key to belong to', async ({ sequelize, define }) => {
    define({ unique: { other: 'woodId' } });
    await rejection(sequelize.sync(), INVALID, /other to a unique key on \(woodId\)/);
  });

  test(
    'are refused for a primary key that has none',
    { needs: [lacks('namedPrimaryKeys')] },
    async ({ sequelize, define }) => {
      define({ primary: 'pk' });
      await rejection(sequelize.sync(), UnsupportedFeatureError, /name for a primary key/);
    },
  );
});

chapter('the order of a primary key', () => {
  setup(schemaTools);

  test('can differ from that of the columns', async ({ sequelize, constraints, drift }) => {
    const part = { type: DataTypes.INTEGER, primaryKey: true };
    const define = (primaryKeyOrder) =>
      sequelize.define('pair', { a: part, b: part }, { timestamps: false, primaryKeyOrder });
    await define(['b', 'a']).sync();
    expect((await constraints('pairs', 'primaryKey'))[0].columns).to.eql(['b', 'a']);
    define(undefined);
    expect(await drift()).to.eql([]);
    define(['a', 'b']);
    expect(await drift()).to.have.length(2);
    await rejection(define(['a']).sync(), INVALID, /primaryKeyOrder/);
  });
});

chapter("a join model's unique key", () => {
  setup(schemaTools);

  const KEY = { type: DataTypes.INTEGER, primaryKey: true };
  const FIELDS = ['birdId', 'treeId'];
  const join = (sequelize, attributes, options) => {
    const [Bird, Tree] = ['bird', 'tree'].map((name) => sequelize.define(name, {}, { timestamps: false }));
    const through = sequelize.define('perch', attributes, { timestamps: false, ...options });
    Bird.belongsToMany(Tree, { through });
    Tree.belongsToMany(Bird, { through });
  };

  for (const [what, attributes, options] of [
    ['primary key', { birdId: KEY, treeId: KEY }],
    ['unique index', { id: id() }, { indexes: [{ unique: true, fields: FIELDS }] }],
    ['unique key', { id: id() }, { uniqueKeys: { once: { fields: FIELDS } } }],
  ]) {
    test(`does not repeat its ${what}, and stays where it is`, async ({
      sequelize,
      queryInterface,
      read,
      drift,
    }) => {
      join(sequelize, attributes, options);
      await sequelize.sync();
      const { constraints, indexes } = await read('perches');
      const keys = [...constraints.map(({ columns }) => columns), ...indexes.map(({ keys }) => keys)];
      expect(keys.filter(({ length }) => length === 2)).to.have.length(1);
      await queryInterface.addConstraint('perches', { type: 'unique', fields: FIELDS });
      expect(await drift()).to.eql([]);
    });
  }
});

chapter('identity columns', () => {
  setup(schemaTools);

  const define = (sequelize, autoIncrementIdentity) =>
    sequelize.define(
      'ticket',
      { id: { ...id(), autoIncrementIdentity }, seat: DataTypes.INTEGER },
      { timestamps: false },
    );

  test('ALWAYS is refused by name', { needs: [lacks('identityColumns')] }, async ({ sequelize }) => {
    await rejection(define(sequelize, 'ALWAYS').sync(), UnsupportedFeatureError, /ALWAYS/);
    const Ticket = await define(sequelize, 'BY DEFAULT').sync();
    expect((await Ticket.create({ seat: 1 })).id).to.equal(1);
  });

  section('where there are any', { needs: ['identityColumns'] }, () => {
    test('ALWAYS numbers every row and takes no number', async ({ sequelize }) => {
      const Ticket = await define(sequelize, 'ALWAYS').sync();
      const first = await Ticket.create({ seat: 1 });
      await first.update({ seat: 2 });
      const more = await Ticket.bulkCreate([{ seat: 3 }, { seat: 4 }]);
      const [last] = await Ticket.upsert({ seat: 5 });
      expect([first, ...more, last].map((each) => each.id)).to.eql([1, 2, 3, 4]);
      await rejection(Ticket.create({ id: 9 }), DatabaseError, /"id"/);
    });

    test('differ from a serial only where the model says which', async ({ sequelize, drift }) => {
      const stated = [undefined, false, true, 'BY DEFAULT', 'ALWAYS'];
      for (const [made, agreeing] of [
        [false, [undefined, false]],
        [true, [undefined, true, 'BY DEFAULT']],
        ['ALWAYS', [undefined, true, 'ALWAYS']],
      ]) {
        await define(sequelize, made).sync({ force: true });
        for (const each of stated) {
          define(sequelize, each);
          expect(await drift(), `${made} against ${each}`).to.have.length(agreeing.includes(each) ? 0 : 1);
        }
      }
    });

    test('change kind without giving a number twice', async ({ sequelize, drift }) => {
      await define(sequelize, false).sync();
      for (const [at, kind] of [false, 'ALWAYS', 'BY DEFAULT', false, 'BY DEFAULT', 'ALWAYS'].entries()) {
        const Ticket = await define(sequelize, kind).sync({ alter: true });
        expect(await drift()).to.eql([]);
        const ticket = await Ticket.create({ seat: 1 });
        expect(ticket.id).to.equal(at + 1);
        await ticket.destroy();
      }
    });

    test('need autoIncrement', async ({ queryInterface }) => {
      const number = { type: DataTypes.INTEGER, autoIncrementIdentity: 'ALWAYS' };
      await rejection(queryInterface.createTable('tickets', { number }), INVALID, /needs autoIncrement/);
    });
  });
});
