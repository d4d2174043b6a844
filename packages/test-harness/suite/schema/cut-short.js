const { DataTypes, ForeignKeyConstraintError } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

chapter('a change of a column that has a foreign key', () => {
  setup(async ({ sequelize }) => {
    const schema = sequelize.getQueryInterface();
    await schema.createTable('shelves', { code: { type: DataTypes.STRING(20), primaryKey: true } });
    await schema.createTable('books', { shelf: DataTypes.STRING(10) });
    await schema.addConstraint('books', {
      type: 'foreign key',
      name: 'on_shelf',
      fields: ['shelf'],
      references: { table: 'shelves', field: 'code' },
    });
    await schema.bulkInsert('shelves', [{ code: 'a' }]);
    await schema.bulkInsert('books', [{ shelf: 'a' }]);
    return { schema };
  });

  test('keeps the key in force if no statement after the first gets through', async ({ open, schema }) => {
    const stopping = open();
    let sent = 0;
    stopping.addHook('beforeQuery', (_, { sql }) => {
      if (/^ALTER TABLE/.test(sql) && ++sent > 1) throw new Error('Cut short.');
    });
    await stopping
      .getQueryInterface()
      .changeColumn('books', 'shelf', DataTypes.STRING(20))
      .catch((error) => expect(error.message).to.contain('Cut short.'));
    expect(sent).to.be.above(0);
    await rejection(schema.bulkInsert('books', [{ shelf: 'b' }]), ForeignKeyConstraintError);
  });

  test("keeps the key's name", async ({ schema }) => {
    await schema.changeColumn('books', 'shelf', DataTypes.STRING(20));
    await schema.removeConstraint('books', 'on_shelf');
    expect(await schema.getForeignKeyReferencesForTable('books')).to.eql([]);
  });
});
