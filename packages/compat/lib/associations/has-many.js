const { HasMany } = require('@rowan-orm/core');

module.exports = Object.assign(HasMany, { HasMany, default: HasMany });
