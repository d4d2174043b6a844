const { setTimeout: sleep } = require('node:timers/promises');
const {
  col,
  DatabaseError,
  DataTypes,
  ForeignKeyConstraintError,
  Op,
  UniqueConstraintError,
  UnknownConstraintError,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { collectSql } = require('@rowan-orm/core/schema');
const {
  chapter,
  expect,
  lacks,
  rejection,
  section,
  setup,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');

const key = (type) => ({ type, primaryKey: true, allowNull: false });
const numbers = (length) => Array.from({ length }, (_, at) => at + 1);

chapter('changing a table that is in use', () => {
  setup(async ({ sequelize }) => {
    const schema = sequelize.getQueryInterface();
    await schema.createTable('shelves', { id: key(DataTypes.INTEGER) });
    await schema.createTable('books', {
      id: key(DataTypes.INTEGER),
      shelf: DataTypes.INTEGER,
      pages: DataTypes.INTEGER,
    });
    await schema.bulkInsert('shelves', [{ id: 1 }]);
    const values = async (column, table = 'books') =>
      (await schema.select(null, table, { raw: true, order: ['id'] })).map((row) => row[column]);
    return { schema, values };
  });

  section('a constraint that is not valid yet', () => {
    const toShelves = {
      type: 'foreign key',
      name: 'on_shelf',
      fields: ['shelf'],
      references: { table: 'shelves', field: 'id' },
      notValid: true,
    };
    const positive = {
      type: 'check',
      name: 'has_pages',
      fields: ['pages'],
      where: { pages: { [Op.gt]: 0 } },
      notValid: true,
    };

    test(
      'holds for new rows as a foreign key, and is validated later',
      { needs: ['notValidConstraints.foreignKey'] },
      async ({ schema }) => {
        await schema.bulkInsert('books', [
          { id: 1, shelf: 7 },
          { id: 2, shelf: null },
        ]);
        await schema.addConstraint('books', toShelves);
        await rejection(schema.bulkInsert('books', [{ id: 3, shelf: 8 }]), ForeignKeyConstraintError);
        await rejection(schema.validateConstraint('books', 'on_shelf'), ForeignKeyConstraintError);
        await schema.bulkUpdate('books', { shelf: 1 }, { id: 1 });
        await schema.validateConstraint('books', 'on_shelf');
        await rejection(schema.validateConstraint('books', 'nothing'), UnknownConstraintError);
      },
    );

    test(
      'needs the table that it refers to',
      { needs: ['notValidConstraints.foreignKey'] },
      async ({ schema }) => {
        const references = { table: 'nowhere', field: 'id' };
        await rejection(schema.addConstraint('books', { ...toShelves, references }), {
          code: 'ROWAN_UNKNOWN_TABLE',
        });
      },
    );

    test(
      'holds for new rows as a check, and is validated later',
      { needs: ['notValidConstraints.check'] },
      async ({ schema }) => {
        await schema.bulkInsert('books', [{ id: 1, pages: 0 }]);
        await schema.addConstraint('books', positive);
        await rejection(schema.bulkInsert('books', [{ id: 2, pages: 0 }]), DatabaseError, /has_pages/);
        await rejection(schema.validateConstraint('books', 'has_pages'), DatabaseError, /has_pages/);
        await schema.bulkUpdate('books', { pages: 5 }, {});
        await schema.validateConstraint('books', 'has_pages');
      },
    );

    test(
      'is refused by name as a check',
      { needs: ['checkConstraints', lacks('notValidConstraints.check')] },
      async ({ schema }) => {
        await rejection(schema.addConstraint('books', positive), UnsupportedFeatureError, /notValid/);
      },
    );

    test(
      'is refused by name as a foreign key',
      { needs: [lacks('notValidConstraints.foreignKey')] },
      async ({ schema }) => {
        await rejection(schema.addConstraint('books', toShelves), UnsupportedFeatureError, /notValid/);
        await rejection(
          schema.validateConstraint('books', 'on_shelf'),
          UnsupportedFeatureError,
          /validateConstraint/,
        );
      },
    );

    test('cannot be a unique key', async ({ schema }) => {
      await rejection(
        schema.addConstraint('books', { type: 'unique', fields: ['pages'], notValid: true }),
        /notValid is only for/,
      );
    });
  });

  section('a key from an index', () => {
    const unique = { type: 'unique', name: 'one_each', fields: ['shelf'], usingIndex: 'built' };

    test('takes the index over', { needs: ['keysFromIndexes'] }, async ({ schema }) => {
      await schema.addIndex('books', { name: 'built', fields: ['shelf'], unique: true, concurrently: true });
      await rejection(
        schema.addConstraint('books', { ...unique, fields: ['pages'] }),
        /no valid unique index built on just \(pages\)/,
      );
      await schema.addConstraint('books', unique);
      expect(
        (await schema.showIndex('books')).filter(({ primary }) => !primary).map(({ name }) => name),
      ).to.eql(['one_each']);
      expect(await schema.showConstraint('books', 'one_each')).to.have.length(1);
      await rejection(
        schema.bulkInsert('books', [
          { id: 1, shelf: 1 },
          { id: 2, shelf: 1 },
        ]),
        UniqueConstraintError,
      );
    });

    test('is refused by name', { needs: [lacks('keysFromIndexes')] }, async ({ schema }) => {
      await rejection(schema.addConstraint('books', unique), UnsupportedFeatureError, /usingIndex/);
    });
  });

  section('alterWith', () => {
    const alterWith = { algorithm: 'INPLACE', lock: 'NONE' };

    test(
      'has the server refuse a change that would block',
      { needs: ['alterClauses'] },
      async ({ schema, record }) => {
        const sent = await record(() => schema.addIndex('books', ['pages'], { alterWith }));
        expect(sent.at(-1)).to.contain('ALGORITHM=INPLACE, LOCK=NONE');
        await rejection(
          schema.changeColumn('books', 'pages', DataTypes.BIGINT, { alterWith }),
          DatabaseError,
          /not supported/,
        );
        expect((await schema.describeTable('books')).pages.type).to.match(/^INT/);
      },
    );

    test("keeps a column's foreign key", { needs: ['alterClauses'] }, async ({ schema }) => {
      await schema.createTable('codes', { code: key(DataTypes.STRING(10)) });
      await schema.addColumn('books', 'code', {
        type: DataTypes.STRING(10),
        references: { model: 'codes', key: 'code' },
      });
      await schema.changeColumn('books', 'code', DataTypes.STRING(20), { alterWith });
      await rejection(schema.bulkInsert('books', [{ id: 1, code: 'none' }]), ForeignKeyConstraintError);
    });

    test('is not for a whole table', { needs: ['alterClauses'] }, async ({ schema }) => {
      await rejection(
        schema.renameTable('books', 'works', { alterWith }),
        UnsupportedFeatureError,
        /alterWith/,
      );
      await rejection(schema.dropTable('books', { alterWith }), UnsupportedFeatureError, /alterWith/);
    });

    test('takes only its own words', { needs: ['alterClauses'] }, async ({ schema }) => {
      for (const bad of ['INPLACE', { lock: 'NONE; DROP TABLE books' }, { locks: 'NONE' }])
        await rejection(schema.removeColumn('books', 'pages', { alterWith: bad }), {
          code: 'ROWAN_INVALID_OPTION',
        });
    });

    test('is refused by name', { needs: [lacks('alterClauses')] }, async ({ schema }) => {
      await rejection(
        schema.addIndex('books', ['pages'], { alterWith }),
        UnsupportedFeatureError,
        /alterWith/,
      );
    });
  });

  section('backfill', () => {
    setup(async ({ schema }) => {
      await schema.bulkInsert(
        'books',
        numbers(10).map((id) => ({ id, shelf: id * 10, pages: id === 4 ? 99 : null })),
      );
    });

    test('fills only the rows without a value, in batches', async ({ schema, values }) => {
      const reports = [];
      const onProgress = ({ filled, done }) => reports.push([filled, done]);
      expect(await schema.backfill('books', 'pages', col('shelf'), { batchSize: 4, onProgress })).to.equal(9);
      expect(await values('pages')).to.eql([10, 20, 30, 99, 50, 60, 70, 80, 90, 100]);
      expect(reports).to.eql([
        [3, false],
        [7, false],
        [9, true],
      ]);
    });

    test('goes on after it was stopped', async ({ schema, values }) => {
      const stop = () => Promise.reject(new RangeError('stopped'));
      await rejection(schema.backfill('books', 'pages', 1, { batchSize: 3, onProgress: stop }), RangeError);
      expect(await schema.backfill('books', 'pages', 2, { batchSize: 3 })).to.equal(6);
      expect(await values('pages')).to.eql([1, 1, 1, 99, 2, 2, 2, 2, 2, 2]);
    });

    test(
      'keeps the value of a writer that it has to wait for',
      { needs: [SEVERAL_CONNECTIONS, 'rowLocks'] },
      async ({ schema, values, open }) => {
        const other = open();
        const transaction = await other.transaction();
        await other.getQueryInterface().bulkUpdate('books', { pages: 7 }, { id: 2 }, { transaction });
        const filling = schema.backfill('books', 'pages', 1, { batchSize: 5 });
        await sleep(200);
        await transaction.commit();
        expect(await filling).to.equal(8);
        expect(await values('pages')).to.eql([1, 7, 1, 99, 1, 1, 1, 1, 1, 1]);
      },
    );

    const TEXTS = ['a', 'B', "it's", 'é', '10', '9', 'a b', '$1', '?', 'z\\', '%'];
    const KEYS = {
      text: [{ a: key(DataTypes.STRING(20)) }, TEXTS.map((a) => ({ a }))],
      'text and a number': [
        { a: key(DataTypes.STRING(20)), 'b.c': key(DataTypes.INTEGER) },
        TEXTS.slice(0, 4).flatMap((a) => [9, 10, -1].map((number) => ({ a, 'b.c': number }))),
      ],
      'large integers': [
        { a: key(DataTypes.BIGINT) },
        numbers(9).map((n) => ({ a: `900719925474099${n}0` })),
      ],
      times: [{ a: key(DataTypes.DATE(3)) }, numbers(9).map((n) => ({ a: new Date(1e12 + n) }))],
      'a unique column': [
        { a: { type: DataTypes.INTEGER, unique: true, allowNull: false } },
        numbers(9).map((a) => ({ a })),
      ],
    };
    for (const [title, [columns, rows]] of Object.entries(KEYS)) {
      test(`goes by a key of ${title}`, async ({ schema }) => {
        await schema.createTable('keyed', { ...columns, note: DataTypes.STRING });
        await schema.bulkInsert('keyed', rows, {}, columns);
        const counts = [];
        await schema.backfill('keyed', 'note', "it's $1 ?", {
          batchSize: 2,
          onProgress: ({ filled }) => counts.push(filled),
        });
        const notes = (await schema.select(null, 'keyed', { raw: true, attributes: ['note'] })).map(
          ({ note }) => note,
        );
        expect(notes).to.eql(rows.map(() => "it's $1 ?"));
        expect(counts.slice(0, 4)).to.eql([2, 4, 6, 8]);
      });
    }

    test('shows one statement in a dry run, and writes nothing', async ({ sequelize, schema, values }) => {
      const statements = await collectSql(sequelize, () => schema.backfill('books', 'pages', 1));
      expect(statements.map(({ sql }) => sql))
        .to.have.length(1)
        .and.match(/^UPDATE .*in batches.* IS NULL/);
      expect(await values('pages')).to.include(null);
    });

    test('refuses what it cannot do', async ({ schema }) => {
      await schema.createTable('loose', { note: DataTypes.STRING });
      await rejection(schema.backfill('loose', 'note', 'x'), { code: 'ROWAN_NO_PRIMARY_KEY' });
      await rejection(schema.backfill('books', 'title', 'x'), { code: 'ROWAN_UNKNOWN_COLUMN' });
      await rejection(schema.backfill('books', 'pages', null), { code: 'ROWAN_INVALID_ARGUMENT' });
      await rejection(schema.backfill('books', 'pages', 1, { batchSize: 0 }), {
        code: 'ROWAN_INVALID_OPTION',
      });
    });
  });
});
