module.exports = require('../../dist/logger.js');
