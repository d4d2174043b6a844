const { createServer } = require('node:http');
const { DataTypes, Sequelize } = require('@rowan-orm/core');

const sequelize = new Sequelize(process.env.DATABASE_URL, { logging: false });
const Member = sequelize.define('member', { name: { type: DataTypes.STRING, unique: true } });
const welcomed = [];

/** `/NAME` signs a member up. With `?fail`, the transaction fails after the write. */
const server = createServer((request, response) => {
  const [name, fails] = request.url.slice(1).split('?');
  sequelize
    .transaction(async (transaction) => {
      await Member.create({ name }, { transaction });
      transaction.afterCommit(() => welcomed.push(name));
      if (fails) throw new Error('failed');
    })
    .then(
      () => response.end('welcome'),
      (error) => response.end(error.message),
    );
});

module.exports = { Member, sequelize, server, welcomed };
