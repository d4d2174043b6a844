module.exports = require('@rowan-orm/core').Op;
