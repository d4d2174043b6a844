import { DataTypes } from '@rowan-orm/core';
import { sequelize } from '../database.ts';
import { Org, tenant } from './org.ts';

/** A report on a project, which a worker is to write. */
export const Job = sequelize.define(
  'job',
  {
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: Org } },
    projectId: { type: DataTypes.INTEGER, allowNull: false },
    state: { type: DataTypes.ENUM('waiting', 'done', 'failed'), allowNull: false, defaultValue: 'waiting' },
    tries: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 0 },
    runAt: { type: DataTypes.DATE, allowNull: false, defaultValue: DataTypes.NOW },
    report: DataTypes.TEXT,
  },
  { filters: { tenant }, indexes: [{ fields: ['state', 'runAt'] }] },
);
