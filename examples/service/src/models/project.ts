import { DataTypes } from '@rowan-orm/core';
import { sequelize } from '../database.ts';
import { Org, tenant } from './org.ts';

export const Project = sequelize.define(
  'project',
  {
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: Org } },
    name: { type: DataTypes.STRING(80), allowNull: false, validate: { notEmpty: true } },
  },
  { filters: { tenant }, paranoid: true, indexes: [{ fields: ['orgId', 'name'] }] },
);
