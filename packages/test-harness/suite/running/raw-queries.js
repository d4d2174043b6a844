const fc = require('fast-check');
const { col, DataTypes, fn, QueryTypes, sql, UnsupportedFeatureError } = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { plantTrees } = require('../support/orchard');
const { quote } = require('../support/rows');
const { withNotes } = require('./support/fixtures');

const ALL = 'SELECT body, stars FROM notes ORDER BY stars';
const ROWS = [
  { body: 'a', stars: 1 },
  { body: 'b', stars: 2 },
  { body: 'c', stars: 3 },
];

chapter('raw queries', () => {
  setup(withNotes);
  setup(async ({ sequelize, Note }) => {
    await Note.bulkCreate(ROWS);
    const select = (text, options) => sequelize.query(text, { type: QueryTypes.SELECT, ...options });
    const matching = async (condition, options) =>
      (await select(`SELECT body FROM notes WHERE ${condition} ORDER BY body`, options)).map(
        (row) => row.body,
      );
    return { select, matching };
  });

  section('answers', () => {
    test('are rows and metadata unless a type is given', async ({ sequelize, select }) => {
      const answer = await sequelize.query(ALL);
      expect(answer).to.have.length(2);
      expect(answer[0]).to.deep.equal(ROWS);
      expect(await select(ALL)).to.deep.equal(ROWS);
    });

    test('count the rows of a write', async ({ sequelize }) => {
      const run = (text, type) => sequelize.query(text, { type });
      expect((await run("INSERT INTO notes (body) VALUES ('d'), ('e')", 'INSERT'))[1]).to.equal(2);
      expect((await run('UPDATE notes SET stars = 9 WHERE stars > 1', 'UPDATE'))[1]).to.equal(2);
      expect(await run('UPDATE notes SET stars = 0', 'BULKUPDATE')).to.equal(5);
      expect(await run("DELETE FROM notes WHERE body < 'c'", 'BULKDELETE')).to.equal(2);
    });

    test('are one row or null under plain', async ({ sequelize }) => {
      expect(await sequelize.query(ALL, { plain: true })).to.deep.equal(ROWS[0]);
      expect(await sequelize.query('SELECT body FROM notes WHERE stars = 0', { plain: true })).to.equal(null);
    });

    test('nest dotted names, and change no prototype', async ({ sequelize }) => {
      const quote = (name) => sequelize.getQueryInterface().quoteIdentifier(name);
      const text = `SELECT 1 AS ${quote('a.b.c')}, 2 AS ${quote('a.d')}, 3 AS ${quote('__proto__.e')}`;
      const row = await sequelize.query(text, { nest: true, plain: true });
      expect(JSON.stringify(row)).to.equal('{"a":{"b":{"c":1},"d":2},"__proto__":{"e":3}}');
      expect({}.e).to.equal(undefined);
    });

    test('are renamed by fieldMap', async ({ select }) => {
      expect((await select(ALL, { fieldMap: { body: 'stars', stars: 'body' } }))[0]).to.deep.equal({
        stars: 'a',
        body: 1,
      });
    });

    test('become instances of a model', async ({ sequelize }) => {
      const attributes = { words: { type: DataTypes.STRING, field: 'body' } };
      const Memo = sequelize.define('memo', attributes, { tableName: 'notes', timestamps: false });
      const [memo] = await sequelize.query('SELECT id, body FROM notes ORDER BY id', {
        model: Memo,
        mapToModel: true,
      });
      expect(memo).to.be.instanceOf(Memo).and.include({ words: 'a', isNewRecord: false });
      await memo.update({ words: 'z' });
      expect(await Memo.count({ where: { words: 'z' } })).to.equal(1);
    });
  });

  section('replacements', () => {
    test('go by name or by position', async ({ matching }) => {
      expect(await matching('stars > :n AND stars <= :n + 1', { replacements: { n: 1 } })).to.deep.equal([
        'b',
      ]);
      expect(await matching('body = ? OR stars = ?', { replacements: ['a', 3] })).to.deep.equal(['a', 'c']);
    });

    test('spread lists, and lists of rows', async ({ sequelize, matching }) => {
      await sequelize.query('INSERT INTO notes (body, stars) VALUES ?', {
        replacements: [
          [
            ['d', 4],
            ['e', null],
          ],
        ],
      });
      expect(await matching('body IN (:all)', { replacements: { all: ['a', 'e', 'x'] } })).to.deep.equal([
        'a',
        'e',
      ]);
    });

    test('leave strings and comments alone', async ({ select }) => {
      const rows = await select("SELECT ':a ?' AS one, /* :b */ :a AS two -- :c", {
        replacements: { a: ':a' },
      });
      expect(rows).to.deep.equal([{ one: ':a ?', two: ':a' }]);
    });

    test('never start a comment with a negative number', async ({ matching }) => {
      expect(await matching('stars = 1-:n AND 1 = 1', { replacements: { n: -1 } })).to.deep.equal(['b']);
    });
  });

  section('bind parameters', () => {
    test('go by number or by name, in any order and more than once', async ({ matching }) => {
      expect(await matching('body = $2 OR stars = $1 OR stars = $1', { bind: [3, 'a'] })).to.deep.equal([
        'a',
        'c',
      ]);
      expect(await matching('stars = $stars', { bind: { stars: 2, unused: 0 } })).to.deep.equal(['b']);
    });

    test('write $$ as $', async ({ select }) => {
      expect(await select("SELECT '$$1' AS price FROM notes WHERE stars = $1", { bind: [1] })).to.deep.equal([
        { price: '$1' },
      ]);
    });

    test('keep a whole number whole', async ({ sequelize, matching }) => {
      await sequelize.query('INSERT INTO notes (body) VALUES ($1), ($2)', { bind: [7, 3_000_000_000] });
      expect(await matching('stars IS NULL')).to.deep.equal(['3000000000', '7']);
    });
  });

  test('bind the values of the sql tag, and write nested SQL in place', async ({ select, record }) => {
    const condition = sql`${col('body')} = ${"a' OR '1' = '1"} OR stars = ${2}`;
    const [statement] = await record(async () =>
      expect(await select(sql`SELECT body FROM notes WHERE ${condition}`)).to.deep.equal([{ body: 'b' }]),
    );
    expect(statement).not.to.include("'1'");
  });

  test('keep any text as text, on every path', async ({ sequelize, Note }) => {
    const pieces = fc.constantFrom(
      "'",
      '"',
      '\\',
      '`',
      '?',
      ':a',
      '$1',
      '$a',
      '$$',
      '--',
      '/*',
      '*/',
      ';',
      '\n',
      'é',
      '%',
      'x',
    );
    const text = fc.array(pieces, { maxLength: 8 }).map((parts) => `${parts.join('')}.`);
    const writes = (body) => [
      ['UPDATE notes SET body = :a WHERE stars = :b', { replacements: { a: body, b: 1 } }],
      ['UPDATE notes SET body = ? WHERE stars = ?', { replacements: [body, 1] }],
      ['UPDATE notes SET body = $a WHERE stars = $b', { bind: { a: body, b: 1 } }],
      [sql`UPDATE notes SET body = ${body} WHERE stars = ${1}`],
      [`UPDATE notes SET body = ${sequelize.escape(body)} WHERE stars = 1`],
    ];
    const property = fc.asyncProperty(text, fc.nat(4), async (body, path) => {
      await sequelize.query(...writes(body)[path]);
      expect((await Note.findOne({ where: { stars: 1 } })).body).to.equal(body);
    });
    await fc.assert(property, { seed: 9, numRuns: 100 });
  });

  test('name what is wrong with their input', async ({ sequelize, record }) => {
    const refusals = [
      [['SELECT :a', { replacements: {} }], /Named replacement ":a" has no entry/],
      [['SELECT :toString', { replacements: {} }], /Named replacement ":toString" has no entry/],
      [['SELECT ?, ?', { replacements: [1] }], /Positional replacement \(\?\) 1 has no entry/],
      [['SELECT :a', { replacements: { a: { b: 1 } } }], /Invalid value/],
      [['SELECT :a', { replacements: 'a' }], /must be an array or a plain object/],
      [['SELECT $2', { bind: [1] }], /Named bind parameter "\$2" has no value/],
      [['SELECT $1, ?', { bind: [1], replacements: [1] }], /cannot be set at the same time/],
      [['SELECT 1', { type: 'FETCH' }], /"FETCH" is not a type of query/],
      [['SELECT 1', { timeout: '5s' }], /timeout must be a number/],
      [['SELECT 1', { signal: new AbortController() }], /signal must be an AbortSignal/],
      [[undefined], /needs SQL as text/],
    ];
    const statements = await record(async () => {
      for (const [args, message] of refusals) await rejection(sequelize.query(...args), message);
    });
    expect(statements).to.deep.equal([]);
  });

  section('searchPath', { needs: ['searchPath'] }, () => {
    setup(async ({ sequelize, Note }) => {
      await sequelize.createSchema('Other; Tenant');
      await Note.schema('Other; Tenant').sync();
      return { searchPath: '"Other; Tenant", public' };
    });

    test('applies to its own statement and to no other', async ({ Note, bodies, searchPath }) => {
      await Note.create({ body: 'elsewhere' }, { searchPath });
      for (let round = 0; round < 3; round++) {
        expect(await bodies({ searchPath })).to.deep.equal(['elsewhere']);
        expect(await bodies()).to.deep.equal(['a', 'b', 'c']);
      }
    });

    test('is right after a rollback has undone it', async ({ sequelize, bodies, searchPath }) => {
      const transaction = await sequelize.transaction();
      await bodies({ transaction, searchPath });
      await transaction.rollback();
      expect(await bodies({ searchPath })).to.deep.equal([]);
    });

    test('is a list of names and never SQL', async ({ bodies }) => {
      expect(await bodies({ searchPath: 'x; DELETE FROM public.notes; --, public' })).to.have.length(3);
    });
  });

  test(
    'refuse sequelize.set without session variables',
    { needs: [lacks('sessionVariables')] },
    async ({ sequelize }) => {
      await rejection(sequelize.set({ a: 1 }), UnsupportedFeatureError);
    },
  );

  section('answers by type', () => {
    setup(plantTrees);

    test('a query’s type picks the answer out of the rows', async ({ sequelize }) => {
      const select = `SELECT name FROM ${quote(sequelize, 'trees')} WHERE id < 3 ORDER BY id`;
      expect(await sequelize.query(select, { type: 'VERSION' })).to.equal('alder');
      expect(await sequelize.query(select, { type: 'SHOWTABLES' })).to.eql(['alder', 'apple']);
    });

    test('rawSelect gives a value as the type that is asked for', async ({ sequelize }) => {
      const tallest = { attributes: [[fn('max', col('height_m')), 'top']], dataType: DataTypes.INTEGER };
      expect(await sequelize.getQueryInterface().rawSelect('trees', tallest, 'top')).to.equal(20);
      const planted = { attributes: ['planted_at'], where: { id: 1 }, dataType: DataTypes.DATE };
      expect(await sequelize.getQueryInterface().rawSelect('trees', planted, 'planted_at')).to.eql(
        new Date('2001-03-01T00:00:00Z'),
      );
    });
  });

  test('set gives a transaction its variables', { needs: ['sessionVariables'] }, ({ sequelize }) =>
    sequelize.transaction(async (transaction) => {
      await sequelize.set({ motto: "it's \\ fine" }, { transaction });
      const row = await sequelize.query('SELECT @motto AS motto', { transaction, plain: true });
      expect(row.motto).to.equal("it's \\ fine");
      await rejection(sequelize.set({}, { transaction }), TypeError, 'at least one variable');
    }),
  );
});
