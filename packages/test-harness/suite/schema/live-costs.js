// A dialect says which changes keep writers out. Where the server can be told not to, it is asked whether that is so.
const { DataTypes, literal } = require('@rowan-orm/core');
const { LiveEngine } = require('@rowan-orm/core/schema');
const { chapter, expect, setup, test } = require('@rowan-orm/test-harness');

const { BIGINT, DATE, ENUM, INTEGER, STRING, TEXT } = DataTypes;
const toShelves = { type: 'foreign key', fields: ['n'], references: { table: 'shelves', field: 'id' } };

/** Each is a method of the query interface with its arguments after the table. */
const WITHOUT_BLOCKING = [
  ['addColumn', 'x', INTEGER],
  ['addColumn', 'x', { type: INTEGER, allowNull: false, defaultValue: 1, first: true }],
  ['addColumn', 'x', { type: DATE, defaultValue: literal('CURRENT_TIMESTAMP') }],
  ['removeColumn', 'name'],
  ['renameColumn', 'name', 'title'],
  ['changeColumn', 'n', { allowNull: false }],
  ['changeColumn', 'n', { defaultValue: 4, comment: 'Four' }],
  ['changeColumn', 'name', STRING(60)],
  ['changeColumn', 'state', ENUM('a', 'b', 'c')],
  ['addIndex', ['n']],
  ['addConstraint', { type: 'unique', fields: ['n'] }],
  ['addConstraint', { ...toShelves, notValid: true }],
];
const BLOCKING = [
  ['changeColumn', 'n', BIGINT],
  ['changeColumn', 'name', STRING(10)],
  ['changeColumn', 'name', TEXT],
  ['changeColumn', 'state', ENUM('c', 'a', 'b')],
  ['addIndex', { fields: ['name'], type: 'FULLTEXT' }],
  ['addConstraint', toShelves],
];
/** These differ from one server and version to the next. */
const EITHER = [
  ['changeColumn', 'name', STRING(100)],
  ['changeColumn', 'long', STRING(100)],
  ['addColumn', 'x', { type: TEXT, defaultValue: 'a' }],
  ['addColumn', 'x', { type: INTEGER, unique: true }],
];

/** The arguments with options, which some methods take in their last. */
function withOptions([method, ...args], options) {
  const merges = method === 'addConstraint' || (method === 'addIndex' && !Array.isArray(args[0]));
  return merges ? [{ ...args[0], ...options }] : [...args, options];
}

chapter('the cost of a change', { needs: ['alterClauses'], timeout: 120_000 }, () => {
  setup(async ({ sequelize }) => {
    const schema = sequelize.getQueryInterface();
    const id = { type: INTEGER, primaryKey: true };
    await schema.createTable('shelves', { id });
    const live = await LiveEngine.open(sequelize);

    /** Whether the dialect says that a change blocks, and whether the server refuses it without a lock. */
    async function verdictsOn(call) {
      await schema.dropTable('books');
      const columns = { id, n: INTEGER, name: STRING(20), long: STRING(40), state: ENUM('a', 'b') };
      await schema.createTable('books', columns, { charset: 'utf8mb4' });
      const run = (options) => schema[call[0]]('books', ...withOptions(call, options));
      const steps = [];
      await live.collectSteps(steps, () => run({}));
      const hazards = (await live.review().of(steps)).flatMap((finding) => finding.hazards);
      const [planned] = (await live.planner().plan([steps[0].change]))[0].steps;
      const blocks = hazards.some(({ kind }) => kind === 'blocks-writes');
      const alterWith = blocks ? { algorithm: 'INPLACE', lock: 'NONE' } : planned.alterWith;
      expect(alterWith, JSON.stringify(call)).to.have.property('algorithm');
      const isRefused = await run({ alterWith }).then(
        () => false,
        (error) => /is not supported/.test(error.message) || Promise.reject(error),
      );
      return [blocks, isRefused];
    }
    return { verdictsOn };
  });

  test('is nothing to writers where the server takes the clauses of its online form', async ({
    verdictsOn,
  }) => {
    for (const call of WITHOUT_BLOCKING)
      expect(await verdictsOn(call), JSON.stringify(call)).to.eql([false, false]);
  });

  test('is a blocked table where the server needs a lock', async ({ verdictsOn }) => {
    for (const call of BLOCKING) expect(await verdictsOn(call), JSON.stringify(call)).to.eql([true, true]);
  });

  test('follows the version of the server', async ({ verdictsOn }) => {
    for (const call of EITHER) {
      const [blocks, isRefused] = await verdictsOn(call);
      expect(blocks, JSON.stringify(call)).to.equal(isRefused);
    }
  });
});
