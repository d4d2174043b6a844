const { join } = require('node:path');

/** SQLite cannot sleep, so it counts. */
function sleep(seconds) {
  const count = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${Math.round(seconds * 3e6)})`;
  return `${count} SELECT max(i) FROM n`;
}

/** @returns {import('@rowan-orm/test-harness').Target} */
function target(name, driver) {
  let files = 0;
  let directory;
  const options = { dialectModulePath: driver };
  return {
    name,
    dialect: 'sqlite',
    options,
    abilities: () => ({
      anotherProcess() {},
      rawBegin() {},
      // better-sqlite3 holds the thread while a statement runs, so nothing can stop one.
      sleep: driver === 'sqlite3' ? sleep : undefined,
      collatedText: () => 'VARCHAR(20) COLLATE NOCASE',
      auditTrigger: (table, column, log) => [
        `CREATE TRIGGER audit AFTER UPDATE OF ${column} ON ${table}
          BEGIN INSERT INTO ${log} (${column}) VALUES (NEW.${column}); END`,
      ],
    }),
    embedded(folder) {
      directory = folder;
      return { storage: join(directory, 'admin.sqlite') };
    },
    // A new file is quicker than dropping tables, and leaves no view, trigger or lock behind.
    async empty() {
      options.storage = join(directory, `${++files}.sqlite`);
    },
  };
}

module.exports = [target('sqlite', 'sqlite3'), target('better-sqlite3', 'better-sqlite3')];
