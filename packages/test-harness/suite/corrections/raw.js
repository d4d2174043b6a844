const { DataTypes } = require('@rowan-orm/core');
const { chapter, test, when } = require('@rowan-orm/test-harness');
const { expectModes, outcomeOf, storedValues } = require('./support/modes');

const PRAGMAS = when('pragmas', (has) => has.lenientInserts && !has.coercesText);

function notes(sequelize) {
  const Note = sequelize.define('note', { n: DataTypes.INTEGER }, { timestamps: false });
  Note.belongsTo(Note, { as: 'parent' });
  return Note;
}

chapter('corrections of raw queries', () => {
  test('uniformRawAnswers: pragmas', { needs: [PRAGMAS] }, (context) =>
    expectModes(
      context,
      'uniformRawAnswers',
      (sequelize) => {
        notes(sequelize);
        return {
          ordinary: () => sequelize.query('UPDATE notes SET n = 1'),
          async act() {
            const [key] = await sequelize.query('PRAGMA foreign_key_list(notes)');
            const columns = await sequelize.query('PRAGMA TABLE_INFO(notes)');
            const [, { changes }] = await sequelize.query('DELETE FROM notes');
            return [key.from, columns.n?.type, await sequelize.query('PRAGMA foreign_keys;'), changes];
          },
        };
      },
      {
        off: ['parentId', 'INTEGER', { foreign_keys: 1 }, undefined],
        on: [undefined, undefined, [{ foreign_keys: 1 }], 0],
      },
    ),
  );

  test("uniformRawAnswers: a model's instances", { needs: [PRAGMAS] }, (context) =>
    expectModes(
      context,
      'uniformRawAnswers',
      (sequelize) => {
        const model = sequelize.define('page', { meta: DataTypes.JSON });
        async function kinds(table) {
          const [{ meta, createdAt }] = await sequelize.query(`SELECT * FROM ${table}`, { model });
          return [typeof meta, typeof createdAt];
        }
        return {
          fill: () => model.create({ meta: { size: 1 } }),
          ordinary: () => sequelize.query('SELECT id FROM pages', { model }),
          act: async () => [await kinds('pages'), await kinds('`pages`')],
        };
      },
      {
        off: [
          ['string', 'string'],
          ['object', 'object'],
        ],
        on: [
          ['string', 'object'],
          ['string', 'object'],
        ],
      },
    ),
  );

  test('uniformRawAnswers: the list of tables', { needs: ['searchPath'] }, (context) =>
    expectModes(
      context,
      'uniformRawAnswers',
      (sequelize) => {
        notes(sequelize);
        const list = (start) =>
          sequelize.query(`${start} FROM information_schema.tables WHERE table_name = 'notes'`, {
            type: 'SELECT',
          });
        return { ordinary: () => list('select table_name'), act: () => list('SELECT table_name') };
      },
      { off: [['notes']], on: [{ table_name: 'notes' }] },
    ),
  );

  test('uniformRawAnswers: a procedure', { needs: ['sessionVariables'] }, (context) => {
    const drop = () => context.sequelize.query('DROP PROCEDURE IF EXISTS give_one');
    context.defer(drop);
    return expectModes(
      context,
      'uniformRawAnswers',
      (sequelize) => ({
        fill: () => drop().then(() => sequelize.query("CREATE PROCEDURE give_one() SELECT 'one' AS n")),
        act: async () => (await sequelize.query('CALL give_one()', { type: 'SELECT' }))[0],
      }),
      { off: { 0: { n: 'one' } }, on: { n: 'one' } },
    );
  });

  test('uniformRawAnswers: an unknown type', (context) =>
    expectModes(
      context,
      'uniformRawAnswers',
      (sequelize) => {
        const Note = notes(sequelize);
        return {
          act: async () => [
            await outcomeOf(sequelize.query('INSERT INTO notes (n) VALUES (1)', { type: 'CREATE' })),
            await Note.count(),
          ],
        };
      },
      { off: ['resolved', 1], on: ['TypeError', 0] },
    ));

  test('severalStatements', { needs: [PRAGMAS] }, (context) =>
    expectModes(
      context,
      'severalStatements',
      (sequelize) => {
        const Note = notes(sequelize);
        return {
          ordinary: () => sequelize.query('INSERT INTO notes (n) VALUES (1); -- One.'),
          act: () =>
            sequelize
              .query('UPDATE notes SET n = 2; UPDATE notes SET n = 3')
              .then(() => storedValues(Note, 'n')),
        };
      },
      { off: [2], on: [3] },
    ),
  );

  test('plainQuotedText', (context) =>
    expectModes(
      context,
      'plainQuotedText',
      (sequelize) => {
        const select = (text) =>
          outcomeOf(sequelize.query(`SELECT '${text}' AS a, $given AS b`, { bind: { given: 'x' } }));
        return { ordinary: () => select('$.path $$5'), act: () => select('$other') };
      },
      { off: 'Error', on: 'resolved' },
    ));

  test('boundDatesAsText', { needs: [PRAGMAS] }, (context) =>
    expectModes(
      context,
      'boundDatesAsText',
      (sequelize) => {
        const select = async (value) =>
          (await sequelize.query('SELECT $1 AS a', { bind: [value], plain: true })).a;
        return { ordinary: () => select('text'), act: () => select(new Date(5)) };
      },
      { off: 5, on: '1970-01-01 00:00:00.005 +00:00' },
    ),
  );
});
