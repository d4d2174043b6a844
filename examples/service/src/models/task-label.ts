import { DataTypes } from '@rowan-orm/core';
import { sequelize } from '../database.ts';
import { Org, tenant } from './org.ts';

export const TaskLabel = sequelize.define(
  'taskLabel',
  { orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: Org } } },
  { filters: { tenant }, timestamps: false },
);
