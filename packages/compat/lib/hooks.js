module.exports = { hooks: require('../dist/hooks.js').HOOKS };
