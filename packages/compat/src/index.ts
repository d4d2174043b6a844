// The names of the ES module entry, which the build writes.
import { Sequelize } from './sequelize';

export * from '@rowan-orm/core';
export { Sequelize, Sequelize as default } from './sequelize';
export { Utils } from './utils';

export const Validator: unknown = Reflect.get(Sequelize, 'Validator');
