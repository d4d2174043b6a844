import { DataTypes } from '@rowan-orm/core';
import { sequelize } from '../database.ts';
import { Org, tenant } from './org.ts';

export const Task = sequelize.define(
  'task',
  {
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: Org } },
    projectId: { type: DataTypes.INTEGER, allowNull: false },
    title: { type: DataTypes.STRING(200), allowNull: false, validate: { notEmpty: true } },
    state: { type: DataTypes.ENUM('open', 'done'), allowNull: false, defaultValue: 'open' },
    hours: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 1, validate: { min: 1, max: 1000 } },
  },
  { filters: { tenant }, paranoid: true, indexes: [{ fields: ['projectId'] }] },
);
