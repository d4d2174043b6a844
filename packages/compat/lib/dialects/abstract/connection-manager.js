const { ConnectionManager } = require('@rowan-orm/core');

module.exports = Object.assign(ConnectionManager, { ConnectionManager, default: ConnectionManager });
