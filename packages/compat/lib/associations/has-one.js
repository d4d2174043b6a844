const { HasOne } = require('@rowan-orm/core');

module.exports = Object.assign(HasOne, { HasOne, default: HasOne });
