const sequelizeApi = require('./sequelize-api');

/** Each loads its library only in the process that runs it. */
module.exports = {
  pg: () => require('./driver'),
  Rowan: () => sequelizeApi(require('../../../packages/core')),
  'Rowan compat': () => sequelizeApi(require('../../../packages/compat')),
  'Prepared Drizzle': () => require('./drizzle')(true),
  Drizzle: () => require('./drizzle')(false),
  Kysely: () => require('./kysely'),
  TypeORM: () => require('./typeorm'),
  Sequelize: () => sequelizeApi(require('sequelize')),
};
