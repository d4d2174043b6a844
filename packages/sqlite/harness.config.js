const { join } = require('node:path');

/** Why a driver cannot be used here, if it cannot. */
function obstacle(driver) {
  try {
    const library = require(driver);
    // This one loads its addon only when it opens a database.
    if (driver === 'better-sqlite3') library(':memory:').close();
    return undefined;
  } catch (error) {
    const cause = error.message.split(/\n| Tried:/)[0].replace(/\.$/, '');
    const remedy = driver === 'node:sqlite' ? 'Use Node 22.16 or later' : `Install or compile ${driver}`;
    return `${driver} does not load: ${cause}. ${remedy}, or choose another target.`;
  }
}

/** SQLite cannot sleep, so it counts. */
function sleep(seconds) {
  const count = `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${Math.round(seconds * 3e6)})`;
  return `${count} SELECT max(i) FROM n`;
}

/**
 * No driver gives SQLite's counters. So the selects of `work` run again on a connection of their own, where a
 * view stands in for each table and calls a function for each row that is read.
 */
async function rowsRead(openReadOnly, sequelize, work) {
  await sequelize.query('ANALYZE', { logging: false });
  const selects = [];
  const logging = (line, { bind = [] }) => {
    const sql = line.slice(line.indexOf('): ') + 3);
    if (sql.startsWith('SELECT')) selects.push({ sql, bind });
  };
  await work({ logging });

  const database = openReadOnly(sequelize.options.storage);
  try {
    let rows = 0;
    database.function('counted', (_rowid) => ++rows);
    const tables = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'";
    for (const { name } of database.prepare(tables).all())
      database.exec(`CREATE TEMP VIEW "${name}" AS SELECT * FROM main."${name}" WHERE counted(rowid)`);
    for (const { sql, bind } of selects)
      database.prepare(sql).all(Object.fromEntries(bind.map((value, at) => [at + 1, value])));
    return rows;
  } finally {
    database.close();
  }
}

/** It takes a driver that can call a JavaScript function, which `sqlite3` and `libsql` cannot. */
function rowCounter(driver) {
  if (driver === 'node:sqlite')
    return rowsRead.bind(null, (file) => new (require(driver).DatabaseSync)(file, { readOnly: true }));
  if (driver === 'libsql' || obstacle('better-sqlite3')) return undefined;
  return rowsRead.bind(null, (file) => require('better-sqlite3')(file, { readonly: true }));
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
      sequelizeSchemas() {},
      rowsRead: rowCounter(driver),
      // The other drivers hold the thread while a statement runs, so nothing can stop one.
      sleep: driver === 'sqlite3' ? sleep : undefined,
      collatedText: () => 'VARCHAR(20) COLLATE NOCASE',
      readOnlySession: () => 'PRAGMA query_only = ON',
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
    embedded(folder) {
      const reason = obstacle(driver);
      if (reason) throw new (require('@rowan-orm/test-harness').NoDatabaseError)(reason);
      directory = folder;
      return { storage: join(directory, 'admin.sqlite') };
    },
    // A new file is quicker than dropping tables, and leaves no view, trigger or lock behind.
    async empty() {
      options.storage = join(directory, `${++files}.sqlite`);
    },
  };
}

/** Of a build of SQLite with the option STAT4. */
const SKIPS_THROUGH_AN_INDEX = {
  'pages by cursor > read few rows at any depth':
    'after ANALYZE, this build of SQLite finds NULLs by skipping through a second index, and sorts them all',
};

const MISREADS_LITERALS = {
  'round trips > DOUBLE PRECISION comes back the same, bound or escaped':
    'this version of SQLite misreads the last digit of some literals, such as 8.366199107131737e-204',
};

const betterSqlite3 = {
  ...target('better-sqlite3', 'better-sqlite3'),
  knownFailures: SKIPS_THROUGH_AN_INDEX,
};

const nodeSqlite = {
  ...target('node-sqlite', 'node:sqlite'),
  // Each build of Node has its own SQLite.
  knownFailures(version) {
    const database = new (process.getBuiltinModule('node:sqlite').DatabaseSync)(':memory:');
    const { used } = database.prepare("SELECT sqlite_compileoption_used('ENABLE_STAT4') AS used").get();
    database.close();
    return { ...(used && SKIPS_THROUGH_AN_INDEX), ...(version.startsWith('3.51.') && MISREADS_LITERALS) };
  },
};

const libsql = {
  ...target('libsql', 'libsql'),
  knownFailures: {
    'changing JSON in place > where the database can > means what it does in JavaScript':
      'the parser of SQLite 3.45 has a stack of fixed depth, which a chain of changes at deep paths overflows',
  },
};

module.exports = [target('sqlite', 'sqlite3'), betterSqlite3, nodeSqlite, libsql];
