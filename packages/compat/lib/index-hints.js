module.exports = require('@rowan-orm/core').IndexHints;
