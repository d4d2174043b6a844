// The `mariadb` driver, whose `execute` keeps each connection's prepared statements.
const mariadb = require('mariadb');
const { POOL } = require('../pool');

module.exports = function open({ options: { host, port, username, password, database } }) {
  const pool = mariadb.createPool({
    ...{ host, port, user: username, password, database },
    connectionLimit: POOL.max,
    // As Sequelize reads them on this driver.
    decimalAsNumber: true,
    // Otherwise each release costs a round trip.
    noControlAfterUse: true,
  });
  return {
    prepare(text, rowMode) {
      const statement = { sql: text.replace(/\$\d/g, '?'), rowsAsArray: !!rowMode };
      return (values) => pool.execute(statement, values);
    },
    close: () => pool.end(),
  };
};
