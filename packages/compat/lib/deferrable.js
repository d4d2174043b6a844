module.exports = require('@rowan-orm/core').Deferrable;
