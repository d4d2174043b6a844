const { Association } = require('@rowan-orm/core');

module.exports = Object.assign(Association, { Association, default: Association });
