const { Association, BelongsTo, BelongsToMany, HasMany, HasOne } = require('@rowan-orm/core');

module.exports = { Association, BelongsTo, BelongsToMany, HasMany, HasOne };
