const { DataTypes, json, Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');

it("reads SQLite's JSON functions in json(), and no other SQL", async () => {
  const sequelize = new Sequelize('sqlite::memory:', { logging: false });
  const Box = await sequelize.define('box', { content: DataTypes.JSON }).sync();
  await Box.bulkCreate([{ content: [1] }, { content: { parts: [1, 2] } }]);
  const idsOf = async (where) => (await Box.findAll({ where })).map((box) => box.id);
  expect(await idsOf(json('json_type(content)', 'array'))).to.deep.equal([1]);
  expect(await idsOf(json("json_array_length(content, '$.parts')", 2))).to.deep.equal([2]);
  expect(() => Box.toSql({ where: json('json_type(content) OR 1', 1) })).to.throw(/Invalid json statement/);
  await sequelize.close();
});
