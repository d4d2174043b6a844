const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');

const { INTEGER, STRING } = DataTypes;

chapter('calls of the query interface that are not awaited one by one', () => {
  let qi;
  const columns = async () => Object.keys(await qi.describeTable('crates'));

  setup(async ({ sequelize }) => {
    qi = sequelize.getQueryInterface();
    await qi.createTable('crates', { id: { type: INTEGER, primaryKey: true }, pounds: INTEGER });
    await qi.bulkInsert('crates', [{ id: 1, pounds: 22 }]);
  });

  test('run in their order in a transaction, with the statements between them', async ({ sequelize }) => {
    const [crates, kilos, pounds] = ['crates', 'kilos', 'pounds'].map((name) => qi.quoteIdentifier(name));
    await sequelize.transaction((transaction) =>
      Promise.all([
        qi.addColumn('crates', 'kilos', INTEGER, { transaction }),
        sequelize.query(`UPDATE ${crates} SET ${kilos} = ${pounds} - 12`, { transaction }),
        qi.addColumn('crates', 'label', STRING, { transaction }),
        qi.bulkUpdate('crates', { label: 'pears' }, { kilos: 10 }, { transaction }),
        qi.renameColumn('crates', 'label', 'contents', { transaction }),
        qi.addIndex('crates', ['contents'], { name: 'by_contents', transaction }),
        qi.removeColumn('crates', 'pounds', { transaction }),
      ]),
    );
    expect(await qi.select(null, 'crates')).to.eql([{ id: 1, kilos: 10, contents: 'pears' }]);
    expect((await qi.showIndex('crates')).map(({ name }) => name)).to.include('by_contents');
  });

  test('do so in an implicit transaction', async ({ open }) => {
    const sequelize = open({ implicitTransactions: true });
    const own = sequelize.getQueryInterface();
    await own.createTable('bins', { id: { type: INTEGER, primaryKey: true } });
    await sequelize.transaction(() =>
      Promise.all([own.addColumn('bins', 'kilos', INTEGER), own.bulkInsert('bins', [{ id: 1, kilos: 3 }])]),
    );
    expect(await own.select(null, 'bins')).to.eql([{ id: 1, kilos: 3 }]);
  });

  test('end before the commit', async ({ sequelize }) => {
    const transaction = await sequelize.transaction();
    const calls = ['width', 'depth'].map((name) => qi.addColumn('crates', name, INTEGER, { transaction }));
    await Promise.all([transaction.commit(), ...calls]);
    expect(await columns()).to.eql(['id', 'pounds', 'width', 'depth']);
  });

  test('are refused if a rollback comes before their turn', async ({ sequelize }) => {
    const transaction = await sequelize.transaction();
    const first = qi.describeTable('crates', { transaction });
    const second = qi.addColumn('crates', 'width', INTEGER, { transaction });
    const refused = rejection(second, { code: 'ROWAN_TRANSACTION_FINISHED' });
    await Promise.allSettled([first, transaction.rollback()]);
    await refused;
    expect(await columns()).to.eql(['id', 'pounds']);
  });

  test('let a hook of theirs query in the same transaction', async ({ sequelize }) => {
    const seen = [];
    await sequelize.transaction(async (transaction) => {
      sequelize.addHook('beforeQuery', 'peek', async () => {
        sequelize.removeHook('beforeQuery', 'peek');
        seen.push(await qi.rawSelect('crates', { transaction }, 'pounds'));
      });
      await qi.bulkUpdate('crates', { pounds: 5 }, { id: 1 }, { transaction });
    });
    expect(seen).to.eql([22]);
  });
});
