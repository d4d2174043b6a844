// The names of the ES module entry, which the build writes.
import { Sequelize } from './sequelize';

export * from '@rowan-orm/compat';
export { Sequelize, Sequelize as default } from './sequelize';

export const Validator: unknown = Reflect.get(Sequelize, 'Validator');
