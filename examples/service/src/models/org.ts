import { type Context, DataTypes } from '@rowan-orm/core';
import { sequelize } from '../database.ts';

export const Org = sequelize.define('org', {
  name: { type: DataTypes.STRING(80), allowNull: false, validate: { notEmpty: true } },
  keyHash: { type: DataTypes.STRING(64), allowNull: false, unique: true },
});

/** The filter of every other model. Queries reach only the context's organization, and new rows are given to it. */
export const tenant = ({ orgId }: Context) => ({ orgId });
