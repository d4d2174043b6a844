// The names of the ES module entry, which the build writes.
export * from '@rowan-orm/compat';
export { Sequelize, Sequelize as default } from './sequelize';
