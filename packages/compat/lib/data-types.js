module.exports = require('@rowan-orm/core').DataTypes;
