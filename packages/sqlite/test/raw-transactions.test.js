const { Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');

it('refuses a transaction inside a raw one in memory, and leaves that one whole', async () => {
  const sequelize = new Sequelize('sqlite::memory:', { logging: false });
  const Box = await sequelize.define('box', {}).sync();
  await sequelize.query('BEGIN');
  await Box.create();
  const error = await sequelize.transaction().catch((thrown) => thrown);
  expect(error.message).to.match(/begun in raw SQL is still open/);
  await sequelize.query('COMMIT');
  expect(await sequelize.transaction((transaction) => Box.count({ transaction }))).to.equal(1);
  await sequelize.close();
});
