export * from '@rowan-orm/core';
export { Sequelize, Sequelize as default } from './sequelize';
export { Utils } from './utils';
