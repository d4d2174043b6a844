const { Transaction } = require('@rowan-orm/core');

module.exports = Object.assign(Transaction, { Transaction, default: Transaction });
