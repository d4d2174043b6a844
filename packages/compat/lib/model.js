const { Model } = require('@rowan-orm/core');

module.exports = Object.assign(Model, { Model, default: Model });
