const Rowan = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const Sequelize6 = require('sequelize');
const { describeWith } = require('./support/drivers');

/** One row as an instance, as a raw row, and under aliases. */
async function readings({ Sequelize, DataTypes }, options) {
  const sequelize = new Sequelize({ dialect: 'sqlite', logging: false, ...options });
  const { BIGINT, BOOLEAN, DATE, JSON } = DataTypes;
  const Task = sequelize.define(
    'task',
    { size: BIGINT, done: BOOLEAN, due: DATE, notes: JSON },
    { timestamps: false },
  );
  await sequelize.sync();
  await Task.create({ size: '9007199254740993', done: true, due: new Date(0), notes: { step: 1 } });
  const attributes = ['size', 'done', 'due', 'notes'].map((name) => [name, `${name}Alias`]);
  const rows = [
    (await Task.findOne()).toJSON(),
    await Task.findOne({ raw: true }),
    (await Task.findOne({ attributes })).toJSON(),
  ];
  await sequelize.close();
  return rows;
}

describeWith(['sqlite3'], 'values while decodedRows and exactNumbers are off', () => {
  it("are Sequelize's", async () => {
    const ours = await readings(Rowan, { corrections: { decodedRows: false, exactNumbers: false } });
    expect(ours).to.eql(await readings(Sequelize6));
    expect(ours[1]).to.eql({
      id: 1,
      size: 2 ** 53,
      done: 1,
      due: '1970-01-01 00:00:00.000 +00:00',
      notes: '{"step":1}',
    });
  });
});
