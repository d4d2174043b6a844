// Each SQLite driver, with statements that are prepared once.

const marks = (text) => text.replace(/\$\d/g, '?');
const givesRows = (text) => /^SELECT|RETURNING/.test(text);

/** better-sqlite3, and libSQL, which has its interface. */
function synchronous(Database) {
  return ({ options }) => {
    const database = new Database(options.storage);
    return {
      prepare(text, rowMode) {
        const statement = database.prepare(marks(text));
        if (rowMode) statement.raw(true);
        return givesRows(text) ? (values) => statement.all(values) : (values) => statement.run(values);
      },
      close: () => void database.close(),
    };
  };
}

function builtIn({ options }) {
  const database = new (require('node:sqlite').DatabaseSync)(options.storage);
  return {
    prepare(text, rowMode) {
      const statement = database.prepare(marks(text));
      if (rowMode) statement.setReturnArrays(true);
      return (values) => statement.all(...values);
    },
    close: () => database.close(),
  };
}

function sqlite3({ options }) {
  const database = new (require('sqlite3').Database)(options.storage);
  const statements = [];
  return {
    prepare(text, rowMode) {
      // It gives only objects, so the columns of a join need names of their own.
      let column = 0;
      const sql = rowMode ? text.replace(/ AS "\w+"/g, () => ` AS c${column++}`) : text;
      const statement = database.prepare(marks(sql));
      statements.push(statement);
      return (values) =>
        new Promise((resolve, reject) =>
          statement.all(values, (error, rows) => {
            if (error) reject(error);
            else resolve(rowMode ? rows.map(Object.values) : rows);
          }),
        );
    },
    close() {
      for (const statement of statements) statement.finalize();
      return new Promise((resolve, reject) => database.close((error) => (error ? reject(error) : resolve())));
    },
  };
}

/** By the name that Rowan takes as `dialectModulePath`. */
const DRIVERS = {
  sqlite3: () => sqlite3,
  'better-sqlite3': () => synchronous(require('better-sqlite3')),
  libsql: () => synchronous(require('libsql')),
  'node:sqlite': () => builtIn,
};

module.exports = (settings) => DRIVERS[settings.options.dialectModulePath]()(settings);
