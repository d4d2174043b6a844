const {
  ConnectionError,
  DatabaseError,
  DataTypes,
  Deferrable,
  ForeignKeyConstraintError,
  Op,
  Transaction,
  UniqueConstraintError,
  UnknownConstraintError,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { SchemaEngine } = require('@rowan-orm/core/schema');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { ddlIn, id, schemaTools } = require('./support/schema');

chapter('the query interface', () => {
  setup(schemaTools);
  setup(async ({ queryInterface }) => {
    await queryInterface.createTable('authors', { id: id() });
    await queryInterface.createTable('books', {
      id: id(),
      title: { type: DataTypes.STRING(40), allowNull: false, defaultValue: "it's" },
      pages: DataTypes.INTEGER,
      authorId: DataTypes.INTEGER,
    });
  });

  section('tables', () => {
    test('are listed, renamed and dropped', async ({ queryInterface, tables }) => {
      await queryInterface.renameTable('books', 'tomes');
      expect(await tables()).to.eql(['authors', 'tomes']);
      expect([await queryInterface.tableExists('books'), await queryInterface.tableExists('tomes')]).to.eql([
        false,
        true,
      ]);
      await queryInterface.dropTable('tomes');
      await queryInterface.dropTable('tomes');
      expect(await tables()).to.eql(['authors']);
    });

    test('are all dropped, whatever refers to what, but for those to skip', async ({
      queryInterface,
      tables,
    }) => {
      await queryInterface.createTable('kept', { id: id() });
      await queryInterface.addColumn('authors', 'bestId', {
        type: DataTypes.INTEGER,
        references: { model: 'books' },
      });
      await queryInterface.changeColumn('books', 'authorId', {
        type: DataTypes.INTEGER,
        references: { model: 'authors' },
      });
      await queryInterface.bulkInsert('books', [{ pages: 1 }]);
      await queryInterface.bulkInsert('authors', [{ bestId: 1 }]);
      await queryInterface.bulkUpdate('books', { authorId: 1 }, {});
      await queryInterface.dropAllTables({ skip: ['kept'] });
      expect(await tables()).to.eql(['kept']);
    });

    test('are described', async ({ queryInterface }) => {
      const { id: key, title, pages } = await queryInterface.describeTable('books');
      expect(key).to.include({ primaryKey: true });
      expect(title).to.include({ allowNull: false, defaultValue: "it's", primaryKey: false });
      expect(title.type).to.match(/CHAR.*\(40\)/);
      expect(pages).to.include({ allowNull: true });
      await rejection(queryInterface.describeTable('nothing'), /No description found for "nothing" table/);
    });

    test('take unique keys from columns and from options', async ({ queryInterface }) => {
      const number = (unique) => ({ type: DataTypes.INTEGER, unique });
      await queryInterface.createTable(
        'seats',
        { a: number('ab'), b: number('ab'), c: number(), d: number() },
        { uniqueKeys: { cd: { fields: ['c', 'd'] } } },
      );
      const keys = (await queryInterface.showIndex('seats')).map(({ unique, fields }) => [
        unique,
        ...fields.map((each) => each.attribute),
      ]);
      expect(keys).to.have.deep.members([
        [true, 'a', 'b'],
        [true, 'c', 'd'],
      ]);
    });

    test('a view is described by its columns', async ({ sequelize, queryInterface, q, defer }) => {
      await sequelize.query(`CREATE VIEW ${q('lengths')} AS SELECT ${q('pages')} FROM ${q('books')}`);
      defer(() => sequelize.query(`DROP VIEW ${q('lengths')}`));
      expect(await queryInterface.describeTable('lengths')).to.have.keys('pages');
    });
  });

  section('columns', () => {
    test('are added with a default for the rows that exist', async ({ queryInterface, rows }) => {
      await queryInterface.bulkInsert('books', [{ pages: 1 }]);
      await queryInterface.addColumn('books', 'state', {
        type: DataTypes.ENUM('new', 'used'),
        allowNull: false,
        defaultValue: 'used',
      });
      expect((await rows('books'))[0].state).to.equal('used');
    });

    test('are added in a chosen place', { needs: ['columnPosition'] }, async ({ queryInterface }) => {
      await queryInterface.addColumn('authors', 'last', DataTypes.INTEGER);
      await queryInterface.addColumn('authors', 'second', { type: DataTypes.INTEGER, after: 'id' });
      await queryInterface.changeColumn('authors', 'last', { type: DataTypes.INTEGER, first: true });
      expect(Object.keys(await queryInterface.describeTable('authors'))).to.eql(['last', 'id', 'second']);
    });

    test('lose a default or NOT NULL when asked', async ({ queryInterface, rows }) => {
      await queryInterface.changeColumn('books', 'title', {
        type: DataTypes.STRING(40),
        allowNull: true,
        defaultValue: null,
      });
      await queryInterface.bulkInsert('books', [{ pages: 1 }]);
      expect((await rows('books'))[0].title).to.equal(null);
    });

    test('carry their values into another type', async ({ queryInterface, rows }) => {
      await queryInterface.bulkInsert('books', [{ title: '12', pages: 34 }]);
      await queryInterface.changeColumn('books', 'title', { type: DataTypes.INTEGER, defaultValue: 0 });
      await queryInterface.changeColumn('books', 'pages', DataTypes.STRING);
      expect((await rows('books'))[0]).to.include({ title: 12, pages: '34' });
    });

    test('never cut a value to fit', async ({ queryInterface, rows }) => {
      await queryInterface.bulkInsert('books', [{ title: 'Middlemarch' }]);
      // A database either refuses the change or does not enforce lengths.
      await queryInterface
        .changeColumn('books', 'title', DataTypes.STRING(4))
        .catch((error) => expect(error).to.be.instanceOf(DatabaseError));
      expect((await rows('books'))[0].title).to.equal('Middlemarch');
    });

    test('gain a unique key or a reference only once', async ({ queryInterface, record }) => {
      const change = () =>
        queryInterface.changeColumn('books', 'authorId', {
          type: DataTypes.INTEGER,
          unique: true,
          references: { model: 'authors' },
        });
      expect(ddlIn(await record(change))).not.to.eql([]);
      expect(ddlIn(await record(change))).to.eql([]);
    });

    test('lose their own unique key when asked', async ({ queryInterface, rows }) => {
      for (const unique of [true, false]) await queryInterface.changeColumn('books', 'pages', { unique });
      await queryInterface.bulkInsert('books', [{ pages: 1 }, { pages: 1 }]);
      expect(await rows('books')).to.have.length(2);
    });

    test(
      'start and stop counting',
      { needs: ['alterAutoIncrement'] },
      async ({ queryInterface, rows, column }) => {
        await queryInterface.createTable('seats', {
          id: { type: DataTypes.INTEGER, primaryKey: true },
          row: DataTypes.INTEGER,
        });
        await queryInterface.bulkInsert('seats', [{ id: 5 }]);
        await queryInterface.changeColumn('seats', 'id', { type: DataTypes.INTEGER, autoIncrement: true });
        await queryInterface.bulkInsert('seats', [{ row: 1 }]);
        expect((await rows('seats')).map((seat) => seat.id)).to.eql([5, 6]);
        expect(await column('seats', 'id')).to.include({ autoIncrement: true });
        await queryInterface.changeColumn('seats', 'id', { type: DataTypes.INTEGER, autoIncrement: false });
        expect(await column('seats', 'id')).not.to.include({ autoIncrement: true });
      },
    );

    test('take their indexes, keys and defaults with them', async ({ queryInterface, read }) => {
      await queryInterface.addIndex('books', ['title', 'pages']);
      await queryInterface.changeColumn('books', 'authorId', {
        type: DataTypes.INTEGER,
        unique: true,
        references: { model: 'authors' },
      });
      for (const name of ['title', 'authorId', 'id']) await queryInterface.removeColumn('books', name);
      const { columns, indexes, constraints } = await read('books');
      expect([columns.map(({ name }) => name), indexes, constraints]).to.eql([['pages'], [], []]);
    });

    test('that are missing are named', async ({ queryInterface }) => {
      const message = /Table books doesn't have the column isbn/;
      await rejection(queryInterface.renameColumn('books', 'isbn', 'code'), message);
      await rejection(queryInterface.changeColumn('books', 'isbn', DataTypes.TEXT), message);
      await rejection(queryInterface.removeColumn('books', 'isbn'), message);
      await rejection(queryInterface.addColumn('books', 'isbn'), /at least 3 arguments/);
    });

    test('assertTableHasColumn describes the table or names the column', async ({ queryInterface }) => {
      expect(await queryInterface.assertTableHasColumn('books', 'pages')).to.have.keys(
        'id',
        'title',
        'pages',
        'authorId',
      );
      await rejection(queryInterface.assertTableHasColumn('books', 'isbn'), 'isbn');
    });

    test('a second primary key is refused', ({ queryInterface }) =>
      rejection(
        queryInterface.changeColumn('books', 'pages', { type: DataTypes.INTEGER, primaryKey: true }),
        'has a primary key already',
      ));
  });

  section('enums', { needs: ['enums'] }, () => {
    const relabel = ({ queryInterface }, labels, options) =>
      queryInterface.changeColumn('books', 'state', { type: DataTypes.ENUM(...labels), ...options });

    setup(async ({ queryInterface }) => {
      await queryInterface.addColumn('books', 'state', {
        type: DataTypes.ENUM('new', 'used', 'lost'),
        defaultValue: 'new',
      });
      await queryInterface.bulkInsert('books', [{ state: 'used' }]);
    });

    test('gain, lose and reorder labels', async (context) => {
      for (const labels of [
        ['mint', 'new', 'used', 'lost'],
        ['new', 'used'],
        ['used', 'new'],
      ]) {
        await relabel(context, labels);
        expect((await context.column('books', 'state')).enumValues).to.eql(labels);
      }
      await context.queryInterface.bulkInsert('books', [{ pages: 1 }]);
      expect((await context.rows('books')).map(({ state }) => state)).to.eql(['used', 'new']);
    });

    test('take a new label as their default', async (context) => {
      await relabel(context, ['new', 'used', 'lost', 'mint'], { defaultValue: 'mint' });
      await context.queryInterface.bulkInsert('books', [{ pages: 1 }]);
      expect((await context.rows('books')).map(({ state }) => state)).to.eql(['used', 'mint']);
    });

    test('keep a label that a row holds', async (context) => {
      await rejection(relabel(context, ['new', 'lost']), DatabaseError);
      expect((await context.rows('books'))[0].state).to.equal('used');
    });

    test('keep the checks and partial indexes on them', { needs: ['enumTypes'] }, async (context) => {
      const { queryInterface, read } = context;
      await queryInterface.addIndex('books', { fields: ['pages'], where: { state: 'new' } });
      await queryInterface.addConstraint('books', {
        type: 'check',
        fields: ['state'],
        where: { state: ['new', 'used'] },
      });
      const { indexes, constraints } = await read('books');
      await relabel(context, ['new', 'used']);
      expect(await read('books')).to.deep.include({ indexes, constraints });
      expect((await queryInterface.pgListEnums()).map((each) => each.enum_name)).to.eql(['enum_books_state']);
    });

    test('come back with other labels after a removal', async ({ queryInterface, column }) => {
      await queryInterface.removeColumn('books', 'state');
      await queryInterface.addColumn('books', 'state', DataTypes.ENUM('sold'));
      expect((await column('books', 'state')).enumValues).to.eql(['sold']);
    });

    test('are dropped as types', { needs: ['enumTypes'] }, async ({ queryInterface }) => {
      await queryInterface.ensureEnums('shops', { a: DataTypes.ENUM('x'), b: DataTypes.ENUM('y') });
      await queryInterface.removeColumn('books', 'state');
      await queryInterface.dropEnum('enum_shops_a');
      expect((await queryInterface.pgListEnums()).map((each) => each.enum_name)).to.eql([
        'enum_books_state',
        'enum_shops_b',
      ]);
      await queryInterface.dropAllEnums();
      expect(await queryInterface.pgListEnums()).to.eql([]);
    });
  });

  section('indexes', () => {
    const own = async (queryInterface) =>
      (await queryInterface.showIndex('books'))
        .filter(({ primary }) => !primary)
        .map(({ name, unique, fields }) => [name, unique, ...fields.map((each) => each.attribute)]);

    test('are added, shown and removed by fields or by name', async ({ queryInterface }) => {
      await queryInterface.addIndex('books', ['authorId', 'title']);
      await queryInterface.addIndex('books', { fields: ['pages'], type: 'UNIQUE', name: 'thickness' });
      expect(await own(queryInterface)).to.have.deep.members([
        ['books_author_id_title', false, 'authorId', 'title'],
        ['thickness', true, 'pages'],
      ]);
      await queryInterface.removeIndex('books', ['authorId', 'title']);
      await queryInterface.removeIndex('books', 'thickness');
      expect(await own(queryInterface)).to.eql([]);
    });

    test('can go though a foreign key used them', async ({ queryInterface, sequelize }) => {
      await queryInterface.changeColumn('books', 'authorId', { references: { model: 'authors' } });
      const table = { name: 'books' };
      const index = { name: 'one each', unique: true, keys: [{ column: 'authorId' }] };
      const engine = await SchemaEngine.open(sequelize);
      for (const kind of ['addIndex', 'dropIndex']) await engine.apply([{ kind, table, index }]);
      await queryInterface.addIndex('books', ['authorId'], { unique: true });
      await queryInterface.removeIndex('books', ['authorId']);
      expect((await own(queryInterface)).filter(([, unique]) => unique)).to.eql([]);
      await rejection(queryInterface.bulkInsert('books', [{ authorId: 9 }]), ForeignKeyConstraintError);
    });

    test('take the options of Sequelize 4', async ({ queryInterface }) => {
      await queryInterface.addIndex('books', ['pages'], {
        indexName: 'thickness',
        indicesType: 'UNIQUE',
        indexType: 'BTREE',
      });
      expect(await own(queryInterface)).to.eql([['thickness', true, 'pages']]);
    });
  });

  section('constraints', () => {
    const names = async (queryInterface) =>
      (await queryInterface.showConstraint('books')).map((each) => each.constraintName);
    const insert = (queryInterface, ...rows) => queryInterface.bulkInsert('books', rows);
    const toAuthor = {
      type: 'foreign key',
      fields: ['authorId'],
      references: { table: 'authors', field: 'id' },
    };
    const KINDS = [
      [
        'books_pages_uk',
        [],
        { type: 'unique', fields: ['pages'] },
        [{ pages: 1 }, { pages: 1 }],
        UniqueConstraintError,
      ],
      ['books_authorId_authors_fk', [], toAuthor, [{ authorId: 9 }], ForeignKeyConstraintError],
      [
        'books_pages_ck',
        ['checkConstraints'],
        { type: 'check', fields: ['pages'], where: { pages: { [Op.gt]: 0 } } },
        [{ pages: 0 }],
        DatabaseError,
      ],
    ];

    for (const [name, needs, options, rows, error] of KINDS) {
      test(
        `${options.type}: holds from when it is added until it is removed`,
        { needs },
        async ({ queryInterface }) => {
          for (const which of [name, options]) {
            await queryInterface.addConstraint('books', options);
            expect(await queryInterface.showConstraint('books', name)).to.have.length(1);
            await rejection(insert(queryInterface, ...rows), error);
            await queryInterface.removeConstraint('books', which);
            expect(await names(queryInterface)).not.to.include(name);
          }
          await insert(queryInterface, ...rows);
        },
      );
    }

    test('can be keys of several columns', async ({ queryInterface }) => {
      const number = { type: DataTypes.INTEGER, allowNull: false };
      await queryInterface.createTable('editions', { writer: number, length: number });
      await queryInterface.addConstraint('editions', ['writer', 'length'], { type: 'primary key' });
      const references = { table: 'editions', fields: ['writer', 'length'] };
      await queryInterface.addConstraint('books', {
        type: 'foreign key',
        name: 'edition',
        fields: ['authorId', 'pages'],
        references,
        onDelete: 'cascade',
      });
      const listed = await queryInterface.getForeignKeyReferencesForTable('books');
      expect(
        listed.map((each) => [
          each.constraintName,
          each.columnName,
          each.referencedTableName,
          each.referencedColumnName,
        ]),
      ).to.eql([
        ['edition', 'authorId', 'editions', 'writer'],
        ['edition', 'pages', 'editions', 'length'],
      ]);
      expect(await queryInterface.getForeignKeysForTables(['books', 'authors'])).to.eql({
        books: ['edition'],
        authors: [],
      });
      await rejection(insert(queryInterface, { authorId: 1, pages: 1 }), ForeignKeyConstraintError);
    });

    test(
      'can be deferred part of the way through a transaction',
      { needs: ['deferrableConstraints'] },
      async ({ sequelize, queryInterface, rows }) => {
        await queryInterface.addConstraint('books', {
          ...toAuthor,
          deferrable: Deferrable.INITIALLY_IMMEDIATE,
        });
        await sequelize.transaction(async (transaction) => {
          await queryInterface.deferConstraints(transaction, { deferrable: Deferrable.SET_DEFERRED });
          await queryInterface.bulkInsert('books', [{ authorId: 3 }], { transaction });
          await queryInterface.bulkInsert('authors', [{ id: 3 }], { transaction });
        });
        expect(await rows('books')).to.have.length(1);
      },
    );

    test('can be defaults', { needs: ['defaultConstraints'] }, async ({ queryInterface, rows }) => {
      await queryInterface.addConstraint('books', { type: 'default', fields: ['pages'], defaultValue: 9 });
      await insert(queryInterface, { title: 'a' });
      await queryInterface.removeConstraint('books', 'books_pages_df');
      await insert(queryInterface, { title: 'b' });
      expect((await rows('books')).map(({ pages }) => pages)).to.eql([9, null]);
    });

    test('say what is wrong with them', async ({ queryInterface }) => {
      const error = await rejection(
        queryInterface.removeConstraint('books', 'nothing'),
        UnknownConstraintError,
      );
      expect(error).to.include({ constraint: 'nothing', table: 'books' });
      await rejection(queryInterface.addConstraint('books', { type: 'unique' }), /options\.fields/);
      await rejection(queryInterface.addConstraint('books', { fields: ['pages'] }), /options\.type/);
      await rejection(
        queryInterface.addConstraint('books', { type: 'check', fields: ['pages'] }),
        /options\.where/,
      );
      await rejection(
        queryInterface.addConstraint('books', { ...toAuthor, references: undefined }),
        /references object/,
      );
    });
  });

  section('rows', () => {
    setup(({ queryInterface }) =>
      queryInterface
        .bulkInsert(
          'books',
          [1, 2, 3].map((pages) => ({ title: `t${pages}`, pages })),
        )
        .then(() => {}),
    );
    const pagesIn = async (rows) => (await rows('books')).map(({ pages }) => pages);

    test('are updated, shifted and deleted by a condition', async ({ queryInterface, rows }) => {
      expect(await queryInterface.bulkUpdate('books', { pages: 10 }, { pages: { [Op.gt]: 1 } })).to.equal(2);
      await queryInterface.increment(null, 'books', { id: 2 }, { pages: 5 }, { title: 'longer' });
      await queryInterface.decrement(null, 'books', { id: 3 }, { pages: 1 });
      expect(await queryInterface.bulkDelete('books', { id: 1 })).to.equal(1);
      expect(await pagesIn(rows)).to.eql([15, 9]);
      await queryInterface.bulkDelete('books', null, {});
      expect(await pagesIn(rows)).to.eql([]);
    });

    test('are selected', async ({ queryInterface }) => {
      const options = { attributes: ['title'], where: { pages: [1, 2] }, order: [['pages', 'DESC']] };
      expect(await queryInterface.select(null, 'books', options)).to.eql([{ title: 't2' }, { title: 't1' }]);
      expect(await queryInterface.rawSelect('books', options, 'title')).to.equal('t2');
      expect(await queryInterface.rawSelect('books', { where: { id: 9 } }, 'title')).to.equal(null);
    });

    test(
      'come back from an insert when asked',
      { needs: ['returning.insert'] },
      async ({ queryInterface }) => {
        const stored = await queryInterface.bulkInsert('books', [{ pages: 4 }], { returning: true });
        expect(stored).to.eql([{ id: 4, title: "it's", pages: 4, authorId: null }]);
      },
    );

    test('give their generated key, or their rows', async ({ queryInterface, capabilities }) => {
      const options = { returning: capabilities.returnsRowsByDefault };
      const answer = await queryInterface.bulkInsert('books', [{ pages: 4 }], options);
      expect(options.returning ? answer[0].id : answer).to.equal(4);
    });

    test('are written for an instance', async ({ sequelize, queryInterface, rows }) => {
      const Book = sequelize.define('book', { pages: DataTypes.INTEGER }, { timestamps: false });
      const [book] = await queryInterface.insert(Book.build(), 'books', { pages: 4 }, { returning: true });
      expect(book.id).to.equal(4);
      await queryInterface.update(book, 'books', { pages: 40 }, { id: 4 });
      await queryInterface.delete(book, 'books', { id: 1 });
      expect(await pagesIn(rows)).to.eql([2, 3, 40]);
      expect(await queryInterface.select(Book, 'books', { plain: true })).to.be.instanceOf(Book);
    });

    test('are upserted', { needs: ['upsert'] }, async ({ queryInterface, rows }) => {
      await queryInterface.addIndex('books', ['title'], { unique: true });
      for (const title of ['t1', 't4'])
        await queryInterface.upsert(
          'books',
          { title, pages: 4 },
          { pages: 9 },
          { title },
          { conflictFields: ['title'] },
        );
      expect(await pagesIn(rows)).to.eql([9, 2, 3, 4]);
    });
  });

  section('schemas and databases', () => {
    test('a schema is created, used and dropped', { needs: ['schemas'] }, async ({ queryInterface }) => {
      const table = { tableName: 'books', schema: 'rowan_annex' };
      await queryInterface.createSchema('rowan_annex');
      await queryInterface.createTable(table, { id: id() });
      await queryInterface.addColumn(table, 'shelf', DataTypes.INTEGER);
      await queryInterface.addIndex(table, ['shelf']);
      await queryInterface.removeIndex(table, ['shelf']);
      await queryInterface.renameTable(table, 'tomes');
      expect(await queryInterface.describeTable('tomes', 'rowan_annex')).to.have.keys('id', 'shelf');
      expect(await queryInterface.showIndex('tomes', { schema: 'rowan_annex' })).to.have.length(1);
      expect(await queryInterface.showAllSchemas()).to.include('rowan_annex');
      await queryInterface.dropSchema('rowan_annex');
      expect(await queryInterface.showAllSchemas()).not.to.include('rowan_annex');
    });

    test(
      'a database is created and dropped',
      { needs: ['databases'] },
      async ({ queryInterface, open, defer }) => {
        const database = `rowan made ${process.pid}`;
        await queryInterface.createDatabase(database);
        defer(() => queryInterface.dropDatabase(database));
        const other = open({ database });
        expect(await other.getQueryInterface().tableExists('books')).to.equal(false);
        await other.close();
        await queryInterface.dropDatabase(database);
        await rejection(open({ database }).authenticate(), ConnectionError);
      },
    );

    test('createDatabase is refused by name', { needs: [lacks('databases')] }, async ({ queryInterface }) => {
      await rejection(queryInterface.createDatabase('other'), UnsupportedFeatureError, /createDatabase/);
    });

    test('the version is given', async ({ queryInterface }) => {
      expect(await queryInterface.databaseVersion()).to.match(/\d+\.\d+/);
    });
  });

  section('functions and triggers', () => {
    test('are created, renamed and dropped', { needs: ['routines'] }, async ({ queryInterface, rows }) => {
      const body = "NEW.title := NEW.title || mark || '$func$'; RETURN NEW;";
      const variables = [{ name: 'mark', type: 'text', default: "'!'" }];
      await queryInterface.createFunction('stamp', [], 'trigger', 'plpgsql', 'RETURN NEW;');
      await queryInterface.createFunction('stamp', [], 'trigger', 'plpgsql', body, ['VOLATILE'], {
        force: true,
        variables,
      });
      await queryInterface.renameFunction('stamp', [], 'mark_title');
      await queryInterface.createTrigger(
        'books',
        'first',
        'before',
        { insert: 'insert', update: ['pages'] },
        'mark_title',
        [],
        ['FOR EACH ROW'],
      );
      await queryInterface.renameTrigger('books', 'first', 'second');
      await queryInterface.bulkInsert('books', [{ title: 'a' }]);
      await queryInterface.bulkUpdate('books', { authorId: 1 }, {});
      await queryInterface.dropTrigger('books', 'second');
      await queryInterface.dropFunction('mark_title', []);
      await queryInterface.bulkInsert('books', [{ title: 'b' }]);
      expect((await rows('books')).map(({ title }) => title)).to.eql(['a!$func$', 'b']);
    });

    test('are refused by name', { needs: [lacks('routines')] }, async ({ queryInterface }) => {
      await rejection(queryInterface.dropTrigger('books', 'first'), UnsupportedFeatureError, /dropTrigger/);
    });

    test('are refused by name', { needs: [lacks('routines')] }, async ({ queryInterface }) => {
      const calls = {
        createFunction: ['f', [], 'integer', 'sql', 'SELECT 1'],
        dropFunction: ['f', []],
        renameFunction: ['f', [], 'g'],
        createTrigger: ['books', 't', 'after', ['insert'], 'f', []],
        dropTrigger: ['books', 't'],
        renameTrigger: ['books', 't', 'u'],
      };
      for (const [method, args] of Object.entries(calls))
        await rejection(queryInterface[method](...args), UnsupportedFeatureError, method);
    });
  });

  test('quoteIdentifiers splits a path at its last dot', ({ queryInterface, q }) => {
    expect(queryInterface.quoteIdentifiers('pages')).to.equal(q('pages'));
    expect(queryInterface.quoteIdentifiers('shelf.books.pages')).to.equal(
      `${q('shelf->books')}.${q('pages')}`,
    );
  });

  test('a transaction is started and ended through the interface', async ({
    sequelize,
    queryInterface,
    rows,
  }) => {
    for (const [pages, end] of [
      [1, 'rollbackTransaction'],
      [2, 'commitTransaction'],
    ]) {
      const transaction = new Transaction(sequelize, {});
      await queryInterface.startTransaction(transaction);
      await queryInterface.bulkInsert('books', [{ pages }], { transaction });
      await queryInterface[end](transaction);
    }
    expect((await rows('books')).map(({ pages }) => pages)).to.eql([2]);
    await rejection(() => queryInterface.setIsolationLevel(), UnsupportedFeatureError, 'isolationLevel');
  });
});
