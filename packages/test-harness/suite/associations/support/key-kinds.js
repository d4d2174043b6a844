// Keys that JavaScript and a database may judge differently. Each kind gives its nth value, for n from 0 to 9, in
// rising order, and perhaps other spellings of it. Whether those are equal is asked of the database.
const { DataTypes, literal } = require('@rowan-orm/core');
const { ability } = require('@rowan-orm/test-harness');

const words = {
  value: (n) => `Malmö${n}`,
  respellings: [(n) => `mALMö${n}`, (n) => `Malmo${n}`, (n) => `Malmö${n} `],
};

const KEY_KINDS = [
  { name: 'text', type: () => DataTypes.STRING(20), ...words },
  {
    name: 'collated text',
    need: ability('collatedText'),
    type: (abilities) => abilities.collatedText(),
    ...words,
  },
  { name: 'CITEXT', need: DataTypes.CITEXT, type: () => DataTypes.CITEXT, ...words },
  {
    name: 'padded text',
    type: () => DataTypes.CHAR(8),
    value: (n) => `ab${n}`,
    respellings: [(n) => `ab${n} `],
  },
  {
    name: 'UUID',
    type: () => DataTypes.UUID,
    value: (n) => `5f0c1a9e-7b1d-4c3a-9e2f-abcdefabcde${n}`,
    respellings: [(n) => `5F0C1A9E-7B1D-4C3A-9E2F-ABCDEFABCDE${n}`],
  },
  {
    name: 'microseconds',
    type: () => DataTypes.DATE(6),
    value: (n) => literal(`'2024-05-01 10:00:00.12345${n}'`),
  },
  { name: 'FLOAT with a fraction', type: () => DataTypes.FLOAT, value: (n) => Number(`${n}.1`) },
  { name: 'FLOAT of seven digits', type: () => DataTypes.FLOAT, value: (n) => 1_234_560 + n },
  { name: 'REAL', type: () => DataTypes.REAL, value: (n) => Number(`${n}.1`) },
  {
    name: 'DECIMAL',
    type: () => DataTypes.DECIMAL(6, 2),
    value: (n) => `${n}.50`,
    respellings: [(n) => `${n}.500`],
  },
  { name: 'BIGINT', type: () => DataTypes.BIGINT, value: (n) => `900719925474099${n}` },
  { name: 'INTEGER as text', type: () => DataTypes.INTEGER, value: (n) => n, respellings: [(n) => `0${n}`] },
].map((kind) => ({ respellings: [], ...kind }));

/** The spellings of a kind's values that this database takes for the same key. The first is the plain one. */
async function spellingsOf(sequelize, kind, abilities) {
  if (kind.respellings.length === 0) return [kind.value];
  const Probe = sequelize.define('probe', { code: kind.type(abilities) }, { timestamps: false });
  await Probe.sync({ force: true });
  await Probe.create({ code: kind.value(1) });
  const spellings = [kind.value];
  for (const spell of kind.respellings)
    if (await Probe.count({ where: { code: spell(1) } })) spellings.push(spell);
  await Probe.drop();
  sequelize.modelManager.removeModel(Probe);
  return spellings;
}

module.exports = { KEY_KINDS, spellingsOf };
