const { execFileSync } = require('node:child_process');
const { expect } = require('chai');

const PROGRAM = `
  const { Sequelize, DataTypes } = require('@rowan-orm/core');
  const sequelize = new Sequelize('sqlite::memory:', { logging: false, define: { timestamps: false } });
  const Pond = sequelize.define('pond', { frozen: DataTypes.BOOLEAN });
  const frogs = Pond.hasMany(sequelize.define('frog', { name: DataTypes.STRING }));
  sequelize.sync()
    .then(() => Pond.create({ frozen: true, frogs: [{ name: 'Hopp' }] }, { include: frogs }))
    .then(() => Pond.findAll({ include: frogs }))
    .then((ponds) => console.log(JSON.stringify(ponds)));
`;

it('loads rows where code cannot be generated from strings', function () {
  this.timeout(60_000);
  const args = ['--disallow-code-generation-from-strings', '--eval', PROGRAM];
  const printed = execFileSync(process.execPath, args, { cwd: __dirname, encoding: 'utf8' });
  expect(JSON.parse(printed)).to.deep.equal([
    { id: 1, frozen: true, frogs: [{ id: 1, name: 'Hopp', pondId: 1 }] },
  ]);
});
