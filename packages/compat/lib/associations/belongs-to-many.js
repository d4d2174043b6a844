const { BelongsToMany } = require('@rowan-orm/core');

module.exports = Object.assign(BelongsToMany, { BelongsToMany, default: BelongsToMany });
