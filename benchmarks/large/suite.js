const { define, rows } = require('./help-desk');

const JOBS = { ...require('./finds'), ...require('./writes') };

module.exports = ({ shrink } = {}) => ({
  name: 'large',
  define,
  rows: (expressions) => rows(expressions, shrink),
  names: Object.keys(JOBS),
  job: (name) => JOBS[name],
});
