const {
  DataTypes,
  Deferrable,
  fn,
  col,
  ForeignKeyConstraintError,
  Op,
  UniqueConstraintError,
} = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test, when } = require('@rowan-orm/test-harness');
const { ddlIn, id, indexOption, schemaTools } = require('./support/schema');

const bare = { timestamps: false };

function defineCycle(sequelize) {
  const refersTo = (model) => ({ type: DataTypes.INTEGER, references: { model, key: 'id' } });
  return {
    Team: sequelize.define('team', { captainId: refersTo('players') }, bare),
    Player: sequelize.define('player', { teamId: refersTo('teams') }, bare),
  };
}

async function fillCycle({ Team, Player }) {
  const team = await Team.create({});
  const player = await Player.create({ teamId: team.id });
  await team.update({ captainId: player.id });
}

chapter('sync', () => {
  setup(schemaTools);

  test('creates a table once, and resolves with what it was called on', async ({
    sequelize,
    record,
    tables,
  }) => {
    const Book = sequelize.define('book', { title: DataTypes.STRING }, { indexes: [{ fields: ['title'] }] });
    expect(await Book.sync()).to.equal(Book);
    expect(await tables()).to.eql(['books']);
    expect(ddlIn(await record(async () => expect(await sequelize.sync()).to.equal(sequelize)))).to.eql([]);
  });

  test('adds a missing index to a table that exists, and nothing else', async ({ sequelize, read }) => {
    await sequelize.define('book', { title: DataTypes.STRING }, bare).sync();
    await sequelize
      .define(
        'book',
        { title: DataTypes.STRING(9), isbn: DataTypes.STRING },
        { ...bare, indexes: [{ fields: ['title'] }] },
      )
      .sync();
    const { columns, indexes } = await read('books');
    expect(columns.map(({ name }) => name)).to.eql(['id', 'title']);
    expect(columns[1].type).to.contain('255');
    expect(indexes.map(({ name }) => name)).to.eql(['books_title']);
  });

  test('force starts again with an empty table', async ({ sequelize }) => {
    const Book = sequelize.define('book', { state: DataTypes.ENUM('new', 'used') });
    await sequelize.sync();
    await Book.create({ state: 'used' });
    const Again = sequelize.define('book', { state: DataTypes.ENUM('lost') });
    await sequelize.sync({ force: true });
    await Again.create({ state: 'lost' });
    expect((await Again.findAll()).map((book) => book.state)).to.eql(['lost']);
  });

  test('match guards a database of another name', async ({ sequelize }) => {
    const Book = sequelize.define('book', {});
    await sequelize.sync();
    await Book.create({});
    await rejection(
      sequelize.sync({ force: true, match: /^no such name$/ }),
      /does not match sync match parameter/,
    );
    expect(await Book.count()).to.equal(1);
    await sequelize.sync({ force: true, match: /.?/ });
    expect(await Book.count()).to.equal(0);
  });

  test('runs its hooks in order, unless told not to', async ({ sequelize }) => {
    const calls = [];
    const Book = sequelize.define('book', {});
    for (const hook of ['beforeBulkSync', 'afterBulkSync'])
      sequelize.addHook(hook, () => void calls.push(hook));
    for (const hook of ['beforeSync', 'afterSync']) Book.addHook(hook, () => void calls.push(hook));
    await sequelize.sync();
    await sequelize.sync({ hooks: false });
    expect(calls).to.eql(['beforeBulkSync', 'beforeSync', 'afterSync', 'afterBulkSync']);
  });

  test('takes part in a transaction', { needs: ['transactionalDdl'] }, async ({ sequelize, tables }) => {
    sequelize.define('book', { state: DataTypes.ENUM('new') }, { indexes: [{ fields: ['state'] }] });
    const transaction = await sequelize.transaction();
    await sequelize.sync({ transaction });
    await transaction.rollback();
    expect(await tables()).to.eql([]);
  });

  section('foreign keys', () => {
    test('decide the order of creating, emptying and dropping', async ({ sequelize, tables }) => {
      const Page = sequelize.define('page', {
        bookId: { type: DataTypes.INTEGER, references: { model: 'books' } },
      });
      const Book = sequelize.define('book', {});
      await sequelize.sync();
      await Page.create({ bookId: (await Book.create({})).id });
      await sequelize.truncate({ cascade: true });
      expect([await Page.count(), await Book.count()]).to.eql([0, 0]);
      await Page.create({ bookId: (await Book.create({})).id });
      await sequelize.drop();
      expect(await tables()).to.eql([]);
    });

    test('may form a cycle', async ({ sequelize, record, drift, tables }) => {
      const models = defineCycle(sequelize);
      await sequelize.sync();
      await fillCycle(models);
      await rejection(models.Team.create({ captainId: 99 }), ForeignKeyConstraintError);
      await rejection(models.Player.create({ teamId: 99 }), ForeignKeyConstraintError);
      expect(ddlIn(await record(() => sequelize.sync({ alter: true })))).to.eql([]);
      await sequelize.sync({ force: true });
      expect(await drift()).to.eql([]);
      await fillCycle(models);
      await sequelize.drop();
      expect(await tables()).to.eql([]);
    });

    test('in a cycle need cascade to be emptied', async ({ sequelize }) => {
      const models = defineCycle(sequelize);
      await sequelize.sync();
      await fillCycle(models);
      await rejection(sequelize.truncate(), /cyclic references.*"cascade"/);
      await sequelize.truncate({ cascade: true });
      expect([await models.Team.count(), await models.Player.count()]).to.eql([0, 0]);
    });

    test('may have several columns', async ({ sequelize, constraints, drift }) => {
      const key = { type: DataTypes.INTEGER, primaryKey: true };
      const Shelf = sequelize.define('shelf', { room: key, place: key });
      const Book = sequelize.define('book', {});
      Book.belongsTo(Shelf, { foreignKey: ['shelfRoom', 'shelfPlace'], onDelete: 'CASCADE' });
      await sequelize.sync();
      expect((await constraints('books', 'foreignKey'))[0]).to.deep.include({
        columns: ['shelfRoom', 'shelfPlace'],
        referencedColumns: ['room', 'place'],
        onDelete: 'CASCADE',
      });
      expect(await drift()).to.eql([]);
    });

    test('refuse an unknown action by name', async ({ sequelize }) => {
      sequelize.define('page', {
        nextId: { type: DataTypes.INTEGER, references: { model: 'pages' }, onDelete: 'EXPLODE' },
      });
      await rejection(sequelize.sync(), /onDelete cannot be "EXPLODE".*CASCADE/);
    });

    test(
      'can be deferrable, bare or called',
      { needs: ['deferrableConstraints'] },
      async ({ sequelize, constraints }) => {
        const key = (deferrable) => ({ type: DataTypes.INTEGER, references: { model: 'pages', deferrable } });
        const Page = sequelize.define('page', {
          late: key(Deferrable.INITIALLY_DEFERRED),
          onRequest: key(Deferrable.INITIALLY_IMMEDIATE()),
          strict: key(new Deferrable.NOT()),
        });
        await sequelize.sync();
        expect((await constraints('pages', 'foreignKey')).map((each) => each.deferrable)).to.eql([
          'DEFERRED',
          'IMMEDIATE',
          undefined,
        ]);

        const forward = (attribute, id, options) =>
          sequelize.transaction(options, async (transaction) => {
            await Page.create({ id, [attribute]: id + 1 }, { transaction });
            await Page.create({ id: id + 1 }, { transaction });
          });
        await forward('late', 10, {});
        await rejection(
          forward('late', 20, { deferrable: Deferrable.SET_IMMEDIATE }),
          ForeignKeyConstraintError,
        );
        await rejection(forward('onRequest', 30, {}), ForeignKeyConstraintError);
        await forward('onRequest', 40, { deferrable: Deferrable.SET_DEFERRED(['pages_onRequest_fkey']) });
        await rejection(
          forward('strict', 50, { deferrable: Deferrable.SET_DEFERRED }),
          ForeignKeyConstraintError,
        );
      },
    );
  });

  section('column options', () => {
    test('all reach the table', async ({ sequelize, read, constraints, capabilities }) => {
      const Bar = sequelize.define('bar', {});
      const Foo = sequelize.define(
        'foo',
        {
          flag: { type: DataTypes.BOOLEAN, allowNull: false, defaultValue: true },
          myDate: { type: DataTypes.DATE, defaultValue: DataTypes.NOW },
          title: { type: DataTypes.STRING, allowNull: false },
          uniqueOne: { type: DataTypes.STRING, unique: 'compositeIndex' },
          uniqueTwo: { type: DataTypes.INTEGER, unique: 'compositeIndex' },
          someUnique: { type: DataTypes.STRING, unique: true },
          identifier: { type: DataTypes.STRING, primaryKey: true },
          hasComment: { type: DataTypes.INTEGER, comment: "I'm a comment!" },
          fieldWithUnderscores: { type: DataTypes.STRING, field: 'field_with_underscores' },
          bar_id: {
            type: DataTypes.INTEGER,
            references: { model: Bar, key: 'id', deferrable: Deferrable.INITIALLY_IMMEDIATE },
          },
        },
        { comment: "It's a table" },
      );
      await sequelize.sync();

      const table = await read('foos');
      const columns = Object.fromEntries(table.columns.map((column) => [column.name, column]));
      expect(columns)
        .to.include.keys('field_with_underscores', 'createdAt', 'updatedAt')
        .but.not.any.keys('id', 'fieldWithUnderscores');
      expect([columns.flag.nullable, columns.title.nullable, columns.myDate.nullable]).to.eql([
        false,
        false,
        true,
      ]);
      expect(columns.flag.default).to.match(/true|1/);
      expect(columns.myDate.default).to.equal(undefined);
      expect([columns.hasComment.comment, table.options.comment]).to.eql(
        capabilities.comments ? ["I'm a comment!", "It's a table"] : [undefined, undefined],
      );
      expect((await constraints('foos', 'primaryKey'))[0].columns).to.eql(['identifier']);
      expect((await constraints('foos', 'foreignKey'))[0]).to.deep.include({
        columns: ['bar_id'],
        referencedTable: { name: 'bars' },
        referencedColumns: ['id'],
      });

      const row = (identifier, uniqueTwo, someUnique) =>
        Foo.create({ identifier, title: '', uniqueOne: 'a', uniqueTwo, someUnique });
      await row('a', 1, 'x');
      await row('b', 2, 'y');
      await rejection(row('c', 1, 'z'), UniqueConstraintError);
      await rejection(row('d', 3, 'x'), UniqueConstraintError);
    });

    test(
      'count in a column that is not the key',
      { needs: ['identityColumns'] },
      async ({ sequelize, column }) => {
        const Foo = sequelize.define('foo', {
          identifier: { type: DataTypes.STRING, primaryKey: true },
          incrementMe: { type: DataTypes.INTEGER, autoIncrement: true, autoIncrementIdentity: true },
        });
        await sequelize.sync();
        await Foo.create({ identifier: 'a' });
        expect((await Foo.create({ identifier: 'b' })).incrementMe).to.equal(2);
        expect((await column('foos', 'incrementMe')).identity).to.equal('BY DEFAULT');
      },
    );

    test('keep any text as text', async ({ sequelize, drift, rows, queryInterface }) => {
      const odd = 'a "b" `c` [d]; -- é\'名';
      const text = "it's ; -- \\ $1 ? :x 名";
      sequelize.define(
        'odd',
        {
          id: id(),
          [odd]: { type: DataTypes.STRING, defaultValue: text, comment: text, unique: true },
          order: DataTypes.INTEGER,
        },
        { ...bare, tableName: odd, indexes: [{ name: `${odd}!`, fields: ['order', odd] }] },
      );
      await sequelize.sync();
      await queryInterface.bulkInsert(odd, [{ order: 1 }]);
      expect(await rows(odd)).to.eql([{ id: 1, [odd]: text, order: 1 }]);
      expect(await drift()).to.eql([]);
    });
  });

  section('indexes', () => {
    const synced = async ({ sequelize, read, drift }, index, attributes) => {
      sequelize.define(
        'bookShelf',
        { title: DataTypes.STRING(40), pages: DataTypes.INTEGER, ...attributes },
        { indexes: [index] },
      );
      await sequelize.sync();
      expect(await drift()).to.eql([]);
      return (await read('bookShelves')).indexes[0];
    };

    test('are named after their table and fields', async (context) => {
      expect((await synced(context, { fields: ['title', { name: 'pages' }] })).name).to.equal(
        'book_shelves_title_pages',
      );
    });

    test('take an attribute for its column', async (context) => {
      const index = await synced(
        context,
        { fields: ['shelfMark'] },
        { shelfMark: { type: DataTypes.INTEGER, field: 'mark' } },
      );
      expect(index.keys[0].column).to.equal('mark');
    });

    test('can be unique', async (context) => {
      await synced(context, { unique: true, fields: ['title'] });
      const { bookShelf } = context.sequelize.models;
      await bookShelf.create({ title: 'a' });
      await rejection(bookShelf.create({ title: 'a' }), UniqueConstraintError);
    });

    test('can descend', { needs: [indexOption('order')] }, async (context) => {
      expect(
        (await synced(context, { fields: [{ attribute: 'pages', order: 'desc' }] })).keys[0].order,
      ).to.equal('DESC');
    });

    test('can place NULL', { needs: [indexOption('nulls')] }, async (context) => {
      expect(
        (await synced(context, { fields: [{ name: 'pages', order: 'DESC NULLS LAST' }] })).keys[0].nulls,
      ).to.equal('LAST');
    });

    test('can be partial', { needs: [indexOption('where')] }, async (context) => {
      await synced(context, {
        unique: true,
        fields: ['title'],
        where: { pages: { [Op.gt]: 9 }, title: ['a', 'b'] },
      });
      const { bookShelf } = context.sequelize.models;
      await bookShelf.bulkCreate([1, 2, 10].map((pages) => ({ title: 'a', pages })));
      await rejection(bookShelf.create({ title: 'a', pages: 11 }), UniqueConstraintError);
    });

    test('can be on an expression', { needs: [indexOption('expression')] }, async (context) => {
      await synced(context, { name: 'blind', unique: true, fields: [fn('lower', col('title'))] });
      const { bookShelf } = context.sequelize.models;
      await bookShelf.create({ title: 'a' });
      await rejection(bookShelf.create({ title: 'A' }), UniqueConstraintError);
    });

    test('can cover the start of a text', { needs: [indexOption('length')] }, async (context) => {
      expect((await synced(context, { fields: [{ name: 'title', length: 5 }] })).keys[0].length).to.equal(5);
    });

    test('can include columns', { needs: [indexOption('include')] }, async (context) => {
      expect((await synced(context, { fields: ['title'], include: ['pages'] })).include).to.eql(['pages']);
    });

    test(
      'take a method and an operator class',
      { needs: [indexOption('operator'), DataTypes.JSONB] },
      async (context) => {
        const index = await synced(
          context,
          { fields: ['data'], using: 'gin', operator: 'jsonb_path_ops' },
          { data: DataTypes.JSONB },
        );
        expect([index.using, index.keys[0].operator]).to.eql(['gin', 'jsonb_path_ops']);
      },
    );

    test(
      'can be full-text',
      { needs: [when('full-text indexes', ({ indexTypes }) => indexTypes.includes('FULLTEXT'))] },
      async (context) => {
        expect((await synced(context, { type: 'FULLTEXT', fields: ['title'] })).type).to.equal('FULLTEXT');
      },
    );

    test(
      'are built concurrently on a table that exists',
      { needs: [indexOption('concurrently')] },
      async (context) => {
        await context.sequelize
          .define('bookShelf', { title: DataTypes.STRING(40), pages: DataTypes.INTEGER })
          .sync();
        const statements = await context.record(() =>
          synced(context, { fields: ['title'], concurrently: true }),
        );
        expect(ddlIn(statements))
          .to.have.length(1)
          .and.to.match(/CONCURRENTLY/);
      },
    );

    test('with long names that begin alike sync twice', async ({ sequelize, read, record, drift }) => {
      const long = 'a_column_with_a_name_that_is_rather_long_by_any_standard';
      const indexes = [{ fields: [long, 'x'] }, { fields: [long, 'y'] }];
      sequelize.define(
        'scheduled_transfer',
        { [long]: DataTypes.INTEGER, x: DataTypes.INTEGER, y: DataTypes.INTEGER },
        { indexes },
      );
      await sequelize.sync();
      expect(ddlIn(await record(() => sequelize.sync()))).to.eql([]);
      expect((await read('scheduled_transfers')).indexes).to.have.length(2);
      expect(await drift()).to.eql([]);
    });

    test('refuse SQL where a word belongs', async (context) => {
      await rejection(
        synced(context, { fields: [{ name: 'title', order: 'DESC); DROP TABLE x' }] }),
        /order cannot be/,
      );
      await rejection(synced(context, { fields: ['title'], using: 'a b' }), /using cannot be/);
      expect(await context.tables()).to.eql([]);
    });
  });

  section('schemas', () => {
    test('hold tables of the same name apart', async ({ sequelize, drift, defer }) => {
      await sequelize.createSchema('rowan_annex');
      defer(() => sequelize.dropSchema('rowan_annex'));
      const attributes = () => ({ state: DataTypes.ENUM('new', 'used') });
      const Here = sequelize.define('here', attributes(), { tableName: 'books' });
      const There = sequelize.define('there', attributes(), {
        tableName: 'books',
        schema: 'rowan_annex',
        indexes: [{ fields: ['state'] }],
      });
      await sequelize.sync();
      await There.create({ state: 'new' });
      await sequelize.sync({ alter: true });
      expect([await Here.count(), await There.count()]).to.eql([0, 1]);
      expect((await drift()).filter((line) => !line.includes('create table rowan_annex'))).to.eql([]);
    });
  });

  section('enums', { needs: ['enumTypes'] }, () => {
    test('gain labels in their places, and lose none', async ({ sequelize, column }) => {
      await sequelize.define('lamp', { mode: DataTypes.ENUM('b', 'd', 'z') }).sync();
      await sequelize.define('lamp', { mode: DataTypes.ENUM('a', 'b', 'c', 'd') }).sync();
      await sequelize.sync({ alter: true });
      expect((await column('lamps', 'mode')).enumValues).to.eql(['a', 'b', 'c', 'd', 'z']);
    });

    test('go with their table', async ({ sequelize, queryInterface }) => {
      const Lamp = await sequelize
        .define('lamp', { mode: DataTypes.ENUM('a b', 'c'), modes: DataTypes.ARRAY(DataTypes.ENUM('d')) })
        .sync();
      expect(await queryInterface.pgListEnums()).to.eql([
        { enum_name: 'enum_lamps_mode', enum_value: '{"a b",c}' },
        { enum_name: 'enum_lamps_modes', enum_value: '{d}' },
      ]);
      await Lamp.drop();
      expect(await queryInterface.pgListEnums()).to.eql([]);
    });
  });
});
