module.exports = require('@rowan-orm/core').Utils;
