const { dialect } = require('@rowan-orm/sqlite/d1');
const { startD1 } = require('./support/remote-d1');

let d1;

/** @type {import('@rowan-orm/test-harness').Target} */
module.exports = {
  name: 'd1',
  dialect,
  async embedded(directory) {
    d1 = await startD1(directory);
    return { dialectOptions: { binding: d1.binding } };
  },
  empty: () => d1.empty(),
  finish: () => d1.stop(),
  abilities: () => ({
    collatedText: () => 'VARCHAR(20) COLLATE NOCASE',
    copyingTrigger: (sequelize, note) =>
      sequelize.defineObject('trigger', 'copying', {
        table: 'things',
        fires: 'after insert',
        action: `begin insert into log (n, note) values (new.n, ${note}); end`,
      }),
    auditTrigger: (table, column, log) => [
      `CREATE TRIGGER audit AFTER UPDATE OF ${column} ON ${table}
        BEGIN INSERT INTO ${log} (${column}) VALUES (NEW.${column}); END`,
    ],
  }),
  knownFailures: {
    'a change of a column that has a foreign key > keeps the key in force if no statement after the first gets through':
      'It waits for an ALTER TABLE, and a rebuild on D1 has none',
    'round trips > DOUBLE PRECISION comes back the same, bound or escaped':
      "workerd's SQLite reads a literal such as 8.366199107131737e-204 one bit off. A bound one is exact",
    'corrections of raw queries > uniformRawAnswers: pragmas': 'D1 allows only a few pragmas',
  },
};
