const { DataTypes, OptimisticLockError } = require('@rowan-orm/core');
const {
  chapter,
  expect,
  rejection,
  section,
  setup,
  SEVERAL_CONNECTIONS,
  test,
  TRANSACTIONS,
} = require('@rowan-orm/test-harness');

const { BLOB, INTEGER, STRING, VIRTUAL } = DataTypes;
const INVALID = { code: 'ROWAN_INVALID_ROWS' };

/** As it comes back from a client. */
const sent = (instance) => JSON.parse(JSON.stringify(instance));

chapter('saveGraph at its edges', { needs: [TRANSACTIONS] }, () => {
  section('of a versioned list', () => {
    setup(async ({ sequelize }) => {
      const List = sequelize.define('list', { size: INTEGER }, { version: true });
      const Item = sequelize.define('item', { name: STRING });
      const User = sequelize.define('user', { name: STRING, picture: BLOB });
      List.hasMany(Item, { foreignKey: { name: 'listId', allowNull: false } });
      List.belongsTo(User);
      await sequelize.sync();
      const save = (values, include = ['items', 'user']) => List.saveGraph(values, { include });
      const user = { name: 'ada', picture: Buffer.from([0, 255]) };
      const list = await save({ size: 1, items: [{ name: 'a' }], user });
      return { List, Item, User, save, key: { id: list.id, version: 0 }, item: { id: list.items[0].id } };
    });

    test('has one code for rows that it cannot follow', async ({ save, key, item }) => {
      for (const [values, message] of [
        [{ items: [item, item] }, /one place/],
        [{ items: item }, /takes a list/],
        [{ items: [item.id] }, /object of values/],
        [{ items: [{ id: 'new-1' }] }, /whole number/],
        [{ items: [] }, /cannot be unlinked/],
        [{ sise: 1 }, /"sise"/],
        [{ userId: 99, user: null }, /Give one of the two/],
        [{ size: 2, version: undefined }, /Give the "version"/],
      ])
        await rejection(save({ ...key, ...values }), INVALID, message);
    });

    test('shares that code with bulkUpdate, which drops no misspelt name', async ({ Item, item }) => {
      const row = { ...item, name: 'b' };
      await rejection(Item.bulkUpdate([row, row]), INVALID, /Merge them/);
      await rejection(Item.bulkUpdate([{ name: 'b' }]), INVALID, /lacks its primary key/);
      await rejection(Item.bulkUpdate([{ ...row, nmae: 'c' }]), INVALID, /Row 0 .* "nmae"/);
      expect(await Item.bulkUpdate([{ ...row, nmae: 'c' }], { fields: ['name'] })).to.equal(1);
    });

    test('creates no row under create: false', async ({ save, key, User }) => {
      const include = { association: 'user', create: false };
      await rejection(
        save({ ...key, user: { name: 'bo' } }, include),
        { code: 'ROWAN_FOREIGN_ROW' },
        /create: false/,
      );
      const { id } = await User.create({ name: 'cy' });
      expect([(await save({ ...key, user: { id } }, include)).userId, await User.count()]).to.eql([id, 2]);
    });

    test('takes a Buffer that has been through JSON for unchanged', async ({ List, save, key }) => {
      const found = await List.findByPk(key.id, { include: ['items', 'user'] });
      expect((await save(sent(found))).version).to.equal(0);
    });

    test("lets a child's hook write to its parent", async ({ List, Item, save, key, item }) => {
      Item.afterCreate(({ listId }, { transaction }) =>
        List.increment('size', { where: { id: listId }, transaction }),
      );
      const grown = await save({ ...key, items: [item, { name: 'b' }] });
      const made = await save({ size: 0, items: [{ name: 'c' }] });
      const stored = await List.findAll({ order: ['id'] });
      expect(stored.map(({ size, version }) => [size, version])).to.eql([
        [2, grown.version],
        [1, made.version],
      ]);
      await rejection(save({ ...key, size: 0 }), OptimisticLockError);
    });
  });

  test('keeps an edit beside a computed value that came back as it was', async ({ sequelize }) => {
    const Person = sequelize.define('person', {
      first: STRING,
      last: STRING,
      full: {
        type: VIRTUAL,
        get() {
          return `${this.first} ${this.last}`;
        },
        set(full) {
          [this.first, this.last] = full.split(' ');
        },
      },
    });
    await Person.sync();
    const person = await Person.create({ full: 'Ada Byron' });
    await Person.saveGraph({ id: person.id, first: 'Ada', last: 'King', full: 'Ada Byron' });
    expect((await person.reload()).full).to.equal('Ada King');
  });

  section('with a parent that is destroyed', () => {
    setup(async ({ sequelize }) => {
      const Node = sequelize.define('node', { name: STRING }, { paranoid: true });
      Node.hasMany(Node, { as: 'children', foreignKey: 'parentId', softCascade: true });
      await Node.sync();
      const level = { association: 'children', adopt: true, orphans: 'destroy' };
      const save = (values) => Node.saveGraph(values, { include: { ...level, include: level } });
      const root = await save({
        name: 'root',
        children: [{ name: 'a', children: [{ name: 'kept' }, { name: 'lost' }] }, { name: 'b' }],
      });
      const parents = async () =>
        (await Node.findAll({ order: ['name'] })).map(({ name, parentId }) => [name, parentId]);
      const [a, b] = root.children;
      return { save, parents, id: root.id, b: { id: b.id }, kept: { id: a.children[0].id } };
    });

    test('first moves its child up', async ({ save, parents, id, kept }) => {
      await save({ id, children: [kept] });
      expect(await parents()).to.eql([
        ['kept', id],
        ['root', null],
      ]);
    });

    test('first moves its child to a sibling', async ({ save, parents, id, b, kept }) => {
      await save({ id, children: [{ ...b, children: [kept] }] });
      expect(await parents()).to.eql([
        ['b', id],
        ['kept', b.id],
        ['root', null],
      ]);
    });
  });

  test(
    'lets saves of a root that might be new take turns',
    { needs: ['rowLocks', SEVERAL_CONNECTIONS] },
    async ({ sequelize }) => {
      const Cart = sequelize.define('cart', { code: { type: STRING(9), primaryKey: true } });
      const Line = sequelize.define('line', { amount: INTEGER });
      const association = Cart.hasMany(Line);
      await sequelize.sync();
      await Cart.create({ code: 'a' });
      // Both have looked for the root before either has it.
      let bothLooked;
      const looked = new Promise((resolve) => (bothLooked = resolve));
      let finds = 0;
      Cart.afterFind(async () => {
        if (++finds === 2) bothLooked();
        await looked;
      });
      const include = { association, orphans: 'destroy' };
      await Promise.all(
        [1, 2].map((amount) => Cart.saveGraph({ code: 'a', lines: [{ amount }] }, { include })),
      );
      expect(await Line.count()).to.equal(1);
    },
  );
});
