const { HOOKS, applyTo } = require('../dist/hooks.js');

module.exports = { hooks: HOOKS, applyTo };
