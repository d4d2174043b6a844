module.exports = require('../dist/entry.js');
