// postgres.js, which prepares and pipelines by itself. `unsafe` is how it takes a statement that is already text.
const { default: postgres } = require('postgres');
const { POOL } = require('../pool');

const PREPARED = { prepare: true };

module.exports = function open({ url }) {
  const sql = postgres(url, { max: POOL.max });
  return {
    takesArrays: true,
    prepare:
      (text, rowMode) =>
      (values, connection = sql) => {
        const query = connection.unsafe(text, values, PREPARED);
        return rowMode ? query.values() : query;
      },
    transaction: (work) => sql.begin(work),
    close: () => sql.end(),
  };
};
