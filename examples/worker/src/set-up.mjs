import { Sequelize } from '@rowan-orm/core';
import { dialect } from '@rowan-orm/sqlite/d1';
import { defineModels } from './models.mjs';

/** Creates the tables. It runs in Node, so the worker's bundle needs no schema code. */
export async function setUp(binding) {
  const sequelize = new Sequelize({ dialect, dialectOptions: { binding }, logging: false });
  defineModels(sequelize);
  await sequelize.sync();
  await sequelize.close();
}
