module.exports = require('@rowan-orm/core').TableHints;
