const { DataTypes } = require('@rowan-orm/core');

const ROWS = [
  { id: 1, name: 'ada', age: 36, active: true },
  { id: 2, name: 'bo', age: 0, active: false },
  { id: 3, name: null, age: null, active: null },
];

/** Three accounts, and the means to see that they are as they were. */
async function accounts({ sequelize }) {
  const Account = sequelize.define(
    'account',
    { name: DataTypes.STRING, age: DataTypes.INTEGER, active: DataTypes.BOOLEAN, joined: DataTypes.DATE },
    { timestamps: false },
  );
  await Account.sync();
  await Account.bulkCreate(ROWS.map(({ id, ...values }) => values));
  const stored = () => Account.findAll({ attributes: Object.keys(ROWS[0]), order: ['id'], raw: true });
  const snapshot = await stored();
  return { Account, stored, snapshot };
}

module.exports = { accounts };
