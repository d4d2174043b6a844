const { BelongsTo } = require('@rowan-orm/core');

module.exports = Object.assign(BelongsTo, { BelongsTo, default: BelongsTo });
