const { DataTypes } = require('@rowan-orm/core');
const {
  ability,
  chapter,
  expect,
  lacks,
  rejection,
  section,
  SEVERAL_CONNECTIONS,
  test,
} = require('@rowan-orm/test-harness');
const { withReports } = require('./support/reports');

const { BOOLEAN, DATE, DATEONLY, ENUM, INTEGER, STRING, TEXT } = DataTypes;
const id = { type: INTEGER, primaryKey: true, autoIncrement: true };
const toAuthor = { type: INTEGER, references: { model: 'authors', key: 'id' } };

// A dialect that Sequelize lacks has nothing to replay, and so has no difference between the modes.
const KNOWN = ability('sequelizeSchemas');
const REBUILDS = 'nullablePrimaryKeys';
const ALTERS = lacks('nullablePrimaryKeys');
const RESTATES = 'columnPosition';
const ALTERS_DEFAULTS = [ALTERS, lacks('defaultConstraints')];

/**
 * Runs a story in each mode of one correction, with the others on. It must give `off` while the correction is off
 * or reported, and `on` otherwise. `agreeing` is a like story that the correction does not bear on.
 */
function correction(name, title, { needs = [], story, off, on, agreeing }) {
  section(`${name}: ${title}`, { needs: [KNOWN, ...needs] }, () => {
    const tell = ({ open }, mode, told) => {
      const sequelize = open({ corrections: { [name]: mode }, define: { timestamps: false } });
      return withReports(() => told(sequelize.getQueryInterface(), sequelize));
    };
    for (const [label, mode, expected] of [
      ['off', false, off],
      ['on', true, on],
      ['reported', 'report', off],
    ]) {
      test(label, async (context) => {
        const { result, names } = await tell(context, mode, story);
        expect(result).to.eql(expected);
        expect(names).to.eql(mode === 'report' ? [name] : []);
      });
    }
    if (agreeing)
      test('not reported where it changes nothing', async (context) => {
        expect((await tell(context, 'report', agreeing)).reports).to.eql([]);
      });
  });
}

/** The columns of each index but the primary key's. A unique one ends in `!`. */
async function indexesOf(qi, table) {
  const indexes = (await qi.showIndex(table)).filter(({ primary }) => !primary);
  return indexes
    .map(({ fields, unique }) => fields.map(({ attribute }) => attribute).join() + (unique ? '!' : ''))
    .sort();
}

const outcome = (promise) =>
  promise.then(
    () => 'resolved',
    (error) => error.code ?? error.name,
  );

async function booksOfAuthors(qi, columns) {
  await qi.createTable('authors', { id });
  await qi.createTable('books', { id, ...columns });
}

chapter('corrections to schemas and migrations', () => {
  const shut = { type: STRING, allowNull: false, defaultValue: 'shut' };
  const changingMode = (definition) => async (qi) => {
    await qi.createTable('doors', { mode: shut });
    await qi.changeColumn('doors', 'mode', definition);
    const { mode } = await qi.describeTable('doors');
    return [mode.allowNull, mode.defaultValue];
  };
  correction('keepUnstated', 'a change of type', {
    needs: ALTERS_DEFAULTS,
    story: changingMode(STRING(20)),
    off: [true, null],
    on: [false, 'shut'],
    agreeing: changingMode({ ...shut, type: STRING(20) }),
  });

  const renaming = (comment) => async (qi) => {
    await qi.createTable('doors', { mode: { type: STRING, comment } });
    await qi.renameColumn('doors', 'mode', 'state');
    return (await qi.describeTable('doors')).state.comment;
  };
  correction('keepUnstated', 'a rename', {
    needs: [RESTATES],
    story: renaming('a note'),
    off: null,
    on: 'a note',
    agreeing: renaming(),
  });

  const changingKey = (before, unique) => async (qi) => {
    await qi.createTable('books', { isbn: { type: STRING, unique: before } });
    await qi.changeColumn('books', 'isbn', { type: STRING, unique });
    return indexesOf(qi, 'books');
  };
  correction('changeKeysOnce', 'a unique key that is there', {
    needs: ALTERS_DEFAULTS,
    story: changingKey(true, true),
    off: ['isbn!', 'isbn!'],
    on: ['isbn!'],
    agreeing: changingKey(false, true),
  });
  correction('changeKeysOnce', 'unique: false', {
    needs: [ALTERS],
    story: changingKey(true, false),
    off: ['isbn!'],
    on: [],
    agreeing: changingKey(false, false),
  });

  const changingReference = (before) => async (qi) => {
    await booksOfAuthors(qi, { authorId: before });
    await qi.changeColumn('books', 'authorId', { ...toAuthor, onDelete: 'CASCADE' });
    return (await qi.getForeignKeyReferencesForTable('books')).length;
  };
  correction('changeKeysOnce', 'a foreign key', {
    needs: [ALTERS],
    story: changingReference(toAuthor),
    off: 2,
    on: 1,
    agreeing: changingReference(INTEGER),
  });

  const toDay = (time) => async (qi) => {
    await qi.createTable('visits', { at: DATE });
    await qi.bulkInsert('visits', [{ at: new Date(`2020-01-02T${time}Z`) }]);
    return outcome(qi.changeColumn('visits', 'at', DATEONLY));
  };
  correction('exactConversions', 'a time that is cut', {
    needs: [ALTERS],
    story: toDay('10:30'),
    off: 'resolved',
    on: 'SequelizeDatabaseError',
    agreeing: toDay('00:00'),
  });

  correction('losslessRebuild', 'a change to a column', {
    needs: [REBUILDS],
    async story(qi, sequelize) {
      await booksOfAuthors(qi, {
        authorId: { ...toAuthor, onDelete: 'CASCADE' },
        a: INTEGER,
        b: INTEGER,
        title: STRING,
      });
      await qi.addIndex('books', ['a', 'b'], { unique: true });
      await qi.addIndex('books', ['title']);
      await qi.bulkInsert('authors', [{ id: 1 }]);
      await qi.bulkInsert('books', [{ authorId: 1, a: 1, b: 1 }]);
      await qi.renameColumn('books', 'authorId', 'by');
      const columns = Object.keys(await qi.describeTable('books')).join();
      const [{ by }] = await sequelize.query('SELECT * FROM books', { type: 'SELECT' });
      return [columns, by, await indexesOf(qi, 'books'), await outcome(qi.bulkDelete('authors', {}))];
    },
    off: ['id,a,b,title,by', 1, ['a!', 'b!'], 'SequelizeForeignKeyConstraintError'],
    on: ['id,by,a,b,title', 1, ['a,b!', 'title'], 'resolved'],
    async agreeing(qi) {
      await qi.createTable('books', {
        isbn: { type: STRING, unique: true },
        pages: { type: INTEGER, defaultValue: 1 },
        title: STRING,
      });
      await qi.changeColumn('books', 'title', TEXT);
      await qi.removeColumn('books', 'title');
    },
  });
  correction('losslessRebuild', 'a change to a constraint', {
    needs: [REBUILDS],
    async story(qi) {
      await booksOfAuthors(qi, { authorId: INTEGER });
      await qi.addIndex('books', ['authorId']);
      const references = { table: 'authors', field: 'id' };
      await qi.addConstraint('books', { type: 'foreign key', name: 'by', fields: ['authorId'], references });
      await qi.removeConstraint('books', 'by');
      return [await indexesOf(qi, 'books'), (await qi.showConstraint('books')).length];
    },
    off: [[], 1],
    on: [['authorId'], 0],
  });

  section('with every correction off', { needs: [KNOWN], options: { corrections: false } }, () => {
    for (const where of ['outside', 'inside']) {
      test(`a change keeps the rows that refer to the table, ${where} a transaction`, async ({
        sequelize,
      }) => {
        const qi = sequelize.getQueryInterface();
        await booksOfAuthors(qi, { authorId: { ...toAuthor, onDelete: 'CASCADE' } });
        await qi.addColumn('authors', 'name', STRING);
        await qi.bulkInsert('authors', [{ name: 'Austen' }]);
        await qi.bulkInsert('books', [{ authorId: 1 }]);
        const change = (transaction) => qi.changeColumn('authors', 'name', TEXT, { transaction });
        await (where === 'inside' ? sequelize.transaction(change) : change());
        expect(await qi.select(null, 'books')).to.eql([{ id: 1, authorId: 1 }]);
      });
    }

    test('a composite key stays whole if the rows would not fit its parts', async ({ sequelize }) => {
      const qi = sequelize.getQueryInterface();
      await qi.createTable('seats', { line: INTEGER, place: INTEGER, note: STRING });
      await qi.addIndex('seats', ['line', 'place'], { unique: true });
      await qi.bulkInsert('seats', [
        { line: 1, place: 1 },
        { line: 1, place: 2 },
      ]);
      await qi.removeColumn('seats', 'note');
      expect(await qi.select(null, 'seats')).to.have.length(2);
      await rejection(qi.bulkInsert('seats', [{ line: 1, place: 2 }]), /Validation error/);
    });

    test(
      'an index that a change has lost can be added again',
      { needs: [REBUILDS] },
      async ({ sequelize }) => {
        const qi = sequelize.getQueryInterface();
        await qi.createTable('memos', { code: STRING, body: STRING });
        await qi.addIndex('memos', ['code']);
        await qi.changeColumn('memos', 'body', TEXT);
        await qi.addIndex('memos', ['code']);
        expect(await indexesOf(qi, 'memos')).to.eql(['code']);
        await rejection(qi.addIndex('memos', ['code']), /already exists/);
      },
    );

    test(
      'a name that another connection has freed can be used',
      { needs: [SEVERAL_CONNECTIONS] },
      async ({ sequelize, open }) => {
        const [qi, other] = [sequelize, open()].map((each) => each.getQueryInterface());
        await qi.createTable('memos', { code: STRING, body: STRING });
        await qi.addIndex('memos', ['code']);
        await other.removeIndex('memos', ['code']);
        await qi.addIndex('memos', ['code']);
        await other.removeColumn('memos', 'body', { corrections: true });
        await qi.addColumn('memos', 'body', TEXT);
        expect(await indexesOf(qi, 'memos')).to.eql(['code']);
        expect((await qi.describeTable('memos')).body.type).not.to.match(/255/);
      },
    );

    test('a call with corrections: true does just what it says', async ({ sequelize }) => {
      const qi = sequelize.getQueryInterface();
      await qi.createTable('doors', { mode: shut });
      await qi.addIndex('doors', ['mode']);
      await qi.changeColumn('doors', 'mode', STRING(20), { corrections: true });
      expect((await qi.describeTable('doors')).mode).to.include({ allowNull: false, defaultValue: 'shut' });
      expect(await indexesOf(qi, 'doors')).to.eql(['mode']);
    });

    test('a plain sync of models in a cycle drops no column', async ({ sequelize }) => {
      const [Hen, Egg] = ['hen', 'egg'].map((name) => sequelize.define(name, {}));
      Hen.belongsTo(Egg, { onDelete: 'NO ACTION' });
      Egg.belongsTo(Hen, { onDelete: 'NO ACTION' });
      await sequelize.sync();
      await sequelize.getQueryInterface().addColumn('hens', 'name', STRING);
      await sequelize.sync();
      expect(await Hen.describe()).to.have.property('name');
      expect(await sequelize.getQueryInterface().getForeignKeyReferencesForTable('hens')).to.have.length(1);
    });
  });

  const creatingKey = (unique) => async (qi) => {
    await qi.createTable('books', { isbn: { type: STRING, unique } });
    await qi.addColumn('books', 'code', { type: STRING, unique });
    return indexesOf(qi, 'books');
  };
  correction('declaredKeys', 'a unique key with a name', {
    async story(qi) {
      await qi.createTable('books', { isbn: { type: STRING, unique: 'one' } });
      await qi.addColumn('books', 'code', { type: STRING, unique: 'two' });
      return indexesOf(qi, 'books');
    },
    off: [],
    on: ['code!', 'isbn!'],
    agreeing: creatingKey(true),
  });
  correction('declaredKeys', 'a primary key that is added', {
    needs: ['enumTypes'],
    async story(qi) {
      await qi.createTable('books', { title: STRING });
      await qi.addColumn('books', 'id', id);
      return (await qi.describeTable('books')).id.primaryKey;
    },
    off: false,
    on: true,
  });

  const defaultOf = (type, defaultValue) => async (qi) => {
    await qi.createTable('notes', { n: INTEGER, body: { type, defaultValue } });
    await qi.bulkInsert('notes', [{ n: 1 }]);
    return qi.rawSelect('notes', {}, 'body');
  };
  correction('declaredDefaults', 'long text', {
    needs: [RESTATES, 'checkConstraints'],
    story: defaultOf(TEXT, 'none'),
    off: null,
    on: 'none',
    agreeing: defaultOf(STRING, 'none'),
  });
  correction('declaredDefaults', 'text that spells a truth', {
    needs: [REBUILDS],
    story: defaultOf(STRING, 'true'),
    off: '1',
    on: 'true',
    agreeing: defaultOf(BOOLEAN, true),
  });

  const labelsAfter = (change) => async (qi) => {
    await qi.createTable('doors', { id, mode: ENUM('open', 'shut') });
    await change(qi);
    return (await qi.describeTable('doors')).mode.special;
  };
  const addingAgain = (...labels) =>
    labelsAfter(async (qi) => {
      await qi.removeColumn('doors', 'mode');
      await qi.addColumn('doors', 'mode', ENUM(...labels));
    });
  correction('ownEnumTypes', 'a type that was left behind', {
    needs: ['enumTypes'],
    story: addingAgain('ajar'),
    off: ['open', 'shut'],
    on: ['ajar'],
    agreeing: addingAgain('open', 'shut'),
  });
  correction('ownEnumTypes', 'a change of labels', {
    needs: ['enumTypes'],
    story: labelsAfter((qi) => qi.changeColumn('doors', 'mode', ENUM('open', 'shut', 'ajar'))),
    off: ['open', 'shut'],
    on: ['open', 'shut', 'ajar'],
  });

  const removingFrom = (fields) => async (qi) => {
    await qi.createTable('seats', { line: INTEGER, place: INTEGER });
    await qi.addIndex('seats', fields);
    await qi.removeColumn('seats', 'line');
    return indexesOf(qi, 'seats');
  };
  correction('dropDependentIndexes', 'an index of two columns', {
    needs: [RESTATES],
    story: removingFrom(['line', 'place']),
    off: ['place'],
    on: [],
    agreeing: removingFrom(['line']),
  });
  correction('dropDependentIndexes', "a foreign key's index", {
    needs: ['indexesForeignKeys'],
    async story(qi) {
      await booksOfAuthors(qi, { authorId: toAuthor });
      await qi.removeConstraint('books', (await qi.getForeignKeysForTables(['books'])).books[0]);
      return indexesOf(qi, 'books');
    },
    off: ['authorId'],
    on: [],
  });

  correction('serverNamesKeys', 'a column that is added', {
    needs: [RESTATES],
    async story(qi) {
      await booksOfAuthors(qi, {});
      await qi.addColumn('books', 'authorId', toAuthor);
      return outcome(qi.removeConstraint('books', 'books_authorId_foreign_idx'));
    },
    off: 'resolved',
    on: 'SequelizeUnknownConstraintError',
    agreeing: (qi) => booksOfAuthors(qi, { authorId: toAuthor }),
  });

  const removing = (name) => async (qi) => {
    await qi.createTable('books', { id, title: STRING });
    return outcome(qi.removeColumn('books', name));
  };
  for (const [needs, off] of [
    [REBUILDS, 'resolved'],
    [ALTERS, 'SequelizeDatabaseError'],
  ])
    correction(
      'checkRemovedColumn',
      `a missing column is ${off === 'resolved' ? 'passed over' : 'left to the database'}`,
      {
        needs: [needs],
        story: removing('titel'),
        off,
        on: 'ROWAN_UNKNOWN_COLUMN',
        agreeing: removing('title'),
      },
    );

  const indexing = (options) => async (qi) => {
    await qi.createTable('visits', { guest: INTEGER });
    await qi.addIndex('visits', ['guest'], options);
    return (await qi.showIndex('visits')).map(({ name, unique }) => [name, unique]);
  };
  correction('formerIndexOptions', 'a name and a type', {
    story: indexing({ indexName: 'once', indicesType: 'UNIQUE' }),
    off: [['visits_guest', false]],
    on: [['once', true]],
    agreeing: indexing({ name: 'once', type: 'UNIQUE' }),
  });

  const altering =
    (isbn, before = isbn) =>
    async (qi, sequelize) => {
      await sequelize.define('book', { isbn: before, old: STRING }).sync();
      await sequelize.define('book', { isbn, title: STRING }).sync({ alter: true });
      return [Object.keys(await qi.describeTable('books')).join(), await indexesOf(qi, 'books')];
    };
  correction('alterByDifference', 'a unique key that an attribute names', {
    story: altering({ type: STRING, unique: 'one' }, STRING),
    off: ['id,isbn,title', []],
    on: ['id,isbn,title', ['isbn!']],
    agreeing: altering(STRING(20), STRING),
  });

  correction('tablesOfCurrentSchema', 'a table later in the search path', {
    needs: ['searchPath'],
    async story(qi, sequelize) {
      const Note = sequelize.define('note', { body: STRING });
      await Note.sync();
      await Note.create({ body: 'kept' });
      await qi.createSchema('front');
      return sequelize.transaction(async (transaction) => {
        await sequelize.query('SET LOCAL search_path TO front, public', { transaction });
        await Note.sync({ transaction });
        return Note.count({ transaction });
      });
    },
    off: 1,
    on: 0,
    agreeing: (_, sequelize) =>
      sequelize
        .define('note', {})
        .sync()
        .then((Note) => Note.sync()),
  });

  const describing = (defaultValue) => async (qi) => {
    await qi.createTable('notes', { body: { type: STRING, defaultValue } });
    return (await qi.describeTable('notes')).body.defaultValue;
  };
  correction('exactDescriptions', 'a default with a quote', {
    needs: [lacks(RESTATES), lacks('defaultConstraints')],
    story: describing("it's"),
    off: 'its',
    on: "it's",
    agreeing: describing('plain'),
  });
  correction('exactDescriptions', 'a column of a composite key', {
    needs: [REBUILDS],
    async story(qi) {
      await qi.createTable('seats', {
        line: { type: INTEGER, primaryKey: true },
        place: { type: INTEGER, primaryKey: true },
      });
      return [(await qi.describeTable('seats')).line.unique, (await qi.showIndex('seats'))[0].primary];
    },
    off: [true, false],
    on: [false, true],
  });
  correction('exactDescriptions', 'a constraint by its name', {
    needs: ['enumTypes'],
    async story(qi) {
      await qi.createTable('books', { id });
      return (await qi.showConstraint('books', 'none')).some(
        ({ constraintType }) => constraintType === 'PRIMARY KEY',
      );
    },
    off: true,
    on: false,
  });
});
