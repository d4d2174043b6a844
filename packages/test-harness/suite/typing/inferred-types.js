const { DataTypes } = require('@rowan-orm/core');
const { chapter, test } = require('@rowan-orm/test-harness');
const cases = require('./support/cases');

const CASES = [
  ['scalars, managed attributes and aggregates', cases.scalars, []],
  ['includes, raw rows and accessors', cases.associations, []],
  ['JSON', cases.documents, [DataTypes.JSON]],
  ['arrays and ranges', cases.containers, [DataTypes.ARRAY(DataTypes.TEXT), DataTypes.RANGE]],
  ['hstore', cases.pairs, [DataTypes.HSTORE]],
  ['shapes', cases.shapes, [DataTypes.GEOMETRY]],
];

chapter('inferred types', () => {
  for (const [title, run, needs] of CASES) {
    test(`agree with the values of ${title}`, { needs }, ({ sequelize }) => run(sequelize));
  }
});
