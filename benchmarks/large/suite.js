const { define, rows } = require('./help-desk');

const JOBS = { ...require('./finds'), ...require('./writes') };

module.exports = () => ({ name: 'large', define, rows, names: Object.keys(JOBS), job: (name) => JOBS[name] });
