module.exports = require('@rowan-orm/core').QueryTypes;
