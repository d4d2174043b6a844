const { DataTypes } = require('@rowan-orm/core');
const { chapter, test } = require('@rowan-orm/test-harness');
const { associations, containers, documents, pairs, scalars, shapes } = require('./support/cases');

const CASES = [
  ['scalars, managed attributes and aggregates', scalars, []],
  ['includes, raw rows and accessors', associations, []],
  ['JSON', documents, [DataTypes.JSON]],
  ['arrays and ranges', containers, [DataTypes.ARRAY(DataTypes.TEXT), DataTypes.RANGE]],
  ['hstore', pairs, [DataTypes.HSTORE]],
  ['shapes', shapes, [DataTypes.GEOMETRY]],
];

chapter('inferred types', () => {
  for (const [title, run, needs] of CASES) {
    test(`agree with the values of ${title}`, { needs }, ({ sequelize }) => run(sequelize));
  }
});
