const { QueryInterface } = require('@rowan-orm/core');

module.exports = Object.assign(QueryInterface, { QueryInterface, default: QueryInterface });
