const {
  DataTypes,
  DatabaseError,
  ForeignKeyConstraintError,
  Op,
  UniqueConstraintError,
} = require('@rowan-orm/core');
const { ability, chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { id, schemaTools } = require('./support/schema');

/** An orchard has every kind of thing that a careless change would lose. `spare` and `note` are there to change. */
async function plantOrchards({ sequelize, queryInterface, q, capabilities, abilities, defer }) {
  const refersTo = (model, onDelete) => ({
    type: DataTypes.INTEGER,
    references: { model, key: 'id' },
    onDelete,
  });
  await queryInterface.createTable('regions', { id: id() });
  await queryInterface.createTable('orchards', {
    id: id(),
    name: { type: abilities.collatedText?.() ?? DataTypes.STRING(20), allowNull: false, unique: true },
    size: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 7, comment: 'acres' },
    plot: DataTypes.INTEGER,
    note: DataTypes.STRING(20),
    spare: DataTypes.STRING(20),
    regionId: refersTo('regions', 'SET NULL'),
  });
  await queryInterface.addIndex('orchards', ['size', 'note']);
  await queryInterface.addConstraint('orchards', { type: 'unique', fields: ['regionId', 'plot'] });
  if (capabilities.checkConstraints)
    await queryInterface.addConstraint('orchards', {
      type: 'check',
      fields: ['size'],
      where: { size: { [Op.gt]: 0 } },
    });
  await queryInterface.createTable('trees', { id: id(), orchardId: refersTo('orchards', 'CASCADE') });
  await queryInterface.createTable('fruit', {
    treeId: { ...refersTo('trees', 'CASCADE'), primaryKey: true },
    number: { type: DataTypes.INTEGER, primaryKey: true },
  });
  await queryInterface.createTable('visits', { id: id(), orchardId: refersTo('orchards', 'SET NULL') });
  await queryInterface.createTable('deeds', { id: id(), orchardId: refersTo('orchards') });
  await queryInterface.createTable('events', { id: id(), note: DataTypes.STRING });

  await queryInterface.bulkInsert('regions', [{ id: 1 }]);
  for (const [plot, name] of ['hill', 'vale', 'felled'].entries())
    await queryInterface.bulkInsert('orchards', [{ name, plot, note: name, spare: 'x', regionId: 1 }]);
  await queryInterface.bulkDelete('orchards', { name: 'felled' });
  await queryInterface.bulkInsert('trees', [{ orchardId: 1 }, { orchardId: 2 }]);
  await queryInterface.bulkInsert('fruit', [
    { treeId: 1, number: 1 },
    { treeId: 2, number: 2 },
  ]);
  await queryInterface.bulkInsert('visits', [{ orchardId: 1 }]);
  await queryInterface.bulkInsert('deeds', [{ orchardId: 2 }]);

  await sequelize.query(`CREATE VIEW ${q('notes')} AS SELECT ${q('id')}, ${q('note')} FROM ${q('orchards')}`);
  await sequelize.query(
    `CREATE VIEW ${q('first_notes')} AS SELECT ${q('id')}, ${q('note')} FROM ${q('notes')} WHERE ${q('id')} = 1`,
  );
  defer(async () => {
    for (const view of ['first_notes', 'notes']) await sequelize.query(`DROP VIEW IF EXISTS ${q(view)}`);
  });
  for (const sql of abilities.auditTrigger?.('orchards', 'note', 'events') ?? []) await sequelize.query(sql);
}

/** Each change, and the column that it is allowed to touch. */
const CHANGES = {
  'widening a column that indexes, views and triggers use': [
    'note',
    (qi, options) => qi.changeColumn('orchards', 'note', DataTypes.STRING(80), options),
  ],
  'making a column required': [
    'spare',
    (qi, options) =>
      qi.changeColumn('orchards', 'spare', { type: DataTypes.STRING(20), allowNull: false }, options),
  ],
  'renaming a column': ['spare', (qi, options) => qi.renameColumn('orchards', 'spare', 'extra', options)],
  'removing a column': ['spare', (qi, options) => qi.removeColumn('orchards', 'spare', options)],
  'adding a unique column': [
    'extra',
    (qi, options) => qi.addColumn('orchards', 'extra', { type: DataTypes.INTEGER, unique: true }, options),
    ['distinctNulls'],
  ],
};

const CHILDREN = { trees: 'id', fruit: 'number', visits: 'id', deeds: 'id', events: 'id', first_notes: 'id' };

async function snapshot({ read, rows }, touched) {
  const untouched = (name) => name !== touched && name !== 'extra';
  const byName = (left, right) => JSON.stringify(left).localeCompare(JSON.stringify(right));
  const table = await read('orchards');
  const state = {
    columns: table.columns.filter(({ name }) => untouched(name)),
    constraints: table.constraints.filter(({ columns }) => !columns?.includes('extra')).sort(byName),
    indexes: table.indexes.filter(({ keys }) => keys[0].column !== 'extra').sort(byName),
    rows: (await rows('orchards')).map((row) => ({ ...row, spare: null, extra: null })),
  };
  for (const [child, order] of Object.entries(CHILDREN))
    state[child] = [await rows(child, order), child === 'first_notes' || (await read(child))];
  return state;
}

async function expectStillWorking({ queryInterface, rows, capabilities, abilities }) {
  const insert = (values) => queryInterface.bulkInsert('orchards', [{ ...values, ...spare }]);
  const columns = await queryInterface.describeTable('orchards');
  const spare = { ...(columns.spare && { spare: 'x' }) };
  await insert({ name: 'new', plot: 9 });
  expect((await rows('orchards')).at(-1), 'the counter and the default').to.include({ id: 4, size: 7 });
  await rejection(insert({ name: 'hill' }), UniqueConstraintError);
  await rejection(insert({ name: 'other', regionId: 1, plot: 0 }), UniqueConstraintError);
  await rejection(insert({ name: 'other', regionId: 5 }), ForeignKeyConstraintError);
  if (capabilities.checkConstraints)
    await rejection(insert({ name: 'other', size: 0, plot: 8 }), DatabaseError);
  if (abilities.auditTrigger) {
    await queryInterface.bulkUpdate('orchards', { note: 'pruned' }, { id: 1 });
    expect(await rows('events'), 'the trigger').to.eql([{ id: 1, note: 'pruned' }]);
  }
  await rejection(queryInterface.bulkDelete('orchards', { id: 2 }), ForeignKeyConstraintError);
  await queryInterface.bulkDelete('orchards', { id: 1 });
  expect([await rows('fruit', 'number'), await rows('visits')]).to.eql([
    [{ treeId: 2, number: 2 }],
    [{ id: 1, orchardId: null }],
  ]);
}

chapter('what a change of a column keeps', () => {
  setup(schemaTools);
  setup(plantOrchards);

  for (const [title, [touched, change, needs = []]] of Object.entries(CHANGES)) {
    section(title, { needs }, () => {
      const keepsAll = (run) => async (context) => {
        const [before, table] = [await snapshot(context, touched), await context.read('orchards')];
        await run(context);
        expect(await context.read('orchards')).not.to.eql(table);
        expect(await snapshot(context, touched)).to.eql(before);
        await expectStillWorking(context);
      };

      test(
        'keeps everything else',
        keepsAll(({ queryInterface }) => change(queryInterface)),
      );

      test(
        'keeps everything else inside a transaction',
        { needs: ['transactionalDdl'] },
        keepsAll(({ sequelize, queryInterface }) =>
          sequelize.transaction((transaction) => change(queryInterface, { transaction })),
        ),
      );
    });
  }

  test("the column's own default, nullability, comment and collation", async ({ queryInterface, column }) => {
    const [size, name] = [await column('orchards', 'size'), await column('orchards', 'name')];
    await queryInterface.changeColumn('orchards', 'size', DataTypes.BIGINT);
    await queryInterface.changeColumn('orchards', 'name', { type: DataTypes.STRING(80) });
    expect({ ...(await column('orchards', 'size')), type: size.type }).to.eql(size);
    expect({ ...(await column('orchards', 'name')), type: name.type }).to.eql(name);
  });

  test('a collation', { needs: [ability('collatedText')] }, async ({ queryInterface, column }) => {
    await queryInterface.changeColumn('orchards', 'name', { allowNull: true });
    expect((await column('orchards', 'name')).collation).to.be.a('string');
  });

  test('a default and labels that hold an emoji', async ({ queryInterface, rows, supports }) => {
    const type = supports('enums') ? DataTypes.ENUM('why?', '🍐') : DataTypes.STRING(9);
    await queryInterface.createTable('crates', {
      id: id(),
      mark: { type: DataTypes.STRING(9), allowNull: false, defaultValue: 'ripe? 🍏' },
      kind: { type, defaultValue: '🍐' },
    });
    await queryInterface.changeColumn('crates', 'mark', DataTypes.STRING(30));
    await queryInterface.changeColumn('crates', 'kind', { allowNull: false });
    await queryInterface.bulkInsert('crates', [{ mark: 'a' }]);
    await queryInterface.bulkInsert('crates', [{ kind: 'why?' }]);
    expect(await rows('crates')).to.eql([
      { id: 1, mark: 'a', kind: '🍐' },
      { id: 2, mark: 'ripe? 🍏', kind: 'why?' },
    ]);
  });

  test(
    'the views and triggers that use a renamed column',
    { needs: [ability('followedRenames')] },
    async ({ queryInterface, rows }) => {
      await queryInterface.renameColumn('orchards', 'note', 'remark');
      await queryInterface.bulkUpdate('orchards', { remark: 'pruned' }, { id: 1 });
      expect((await rows('first_notes')).map(Object.values)).to.eql([[1, 'pruned']]);
      expect(await rows('events')).to.eql([{ id: 1, note: 'pruned' }]);
    },
  );

  test('a foreign key, when the index that served it goes', async ({ queryInterface, constraints }) => {
    const [{ name }] = (await constraints('orchards', 'unique')).filter(
      ({ columns }) => columns.length === 2,
    );
    await queryInterface.removeConstraint('orchards', name);
    await queryInterface.addIndex('trees', ['orchardId', 'id']);
    await queryInterface.removeIndex('trees', ['orchardId', 'id']);
    await rejection(queryInterface.bulkInsert('trees', [{ orchardId: 9 }]), ForeignKeyConstraintError);
    await rejection(
      queryInterface.bulkInsert('orchards', [{ name: 'x', regionId: 5 }]),
      ForeignKeyConstraintError,
    );
  });

  test('a composite primary key', async ({ queryInterface, constraints, rows }) => {
    await queryInterface.changeColumn('fruit', 'number', DataTypes.SMALLINT);
    await queryInterface.renameColumn('fruit', 'number', 'count');
    expect((await constraints('fruit', 'primaryKey'))[0].columns).to.eql(['treeId', 'count']);
    await queryInterface.bulkInsert('fruit', [{ treeId: 1, count: 2 }]);
    expect(await rows('fruit', 'count')).to.have.length(3);
  });

  test('everything, when it fails', async (context) => {
    const { queryInterface, tables } = context;
    await queryInterface.bulkUpdate('orchards', { spare: null }, { id: 2 });
    const before = [await snapshot(context), await tables()];
    await rejection(
      queryInterface.changeColumn('orchards', 'spare', { type: DataTypes.STRING(20), allowNull: false }),
      DatabaseError,
    );
    await rejection(
      queryInterface.addConstraint('orchards', {
        type: 'foreign key',
        fields: ['plot'],
        references: { table: 'regions', field: 'id' },
      }),
      ForeignKeyConstraintError,
    );
    await rejection(queryInterface.removeColumn('orchards', 'id'), DatabaseError);
    expect([await snapshot(context), await tables()]).to.eql(before);
    await expectStillWorking(context);
  });

  test(
    'everything, when its transaction is rolled back',
    { needs: ['transactionalDdl'] },
    async (context) => {
      const before = await snapshot(context);
      const transaction = await context.sequelize.transaction();
      await context.queryInterface.changeColumn('orchards', 'note', DataTypes.STRING(80), { transaction });
      await transaction.rollback();
      expect(await snapshot(context)).to.eql(before);
      await expectStillWorking(context);
    },
  );
});
