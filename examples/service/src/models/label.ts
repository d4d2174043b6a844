import { DataTypes } from '@rowan-orm/core';
import { sequelize } from '../database.ts';
import { Org, tenant } from './org.ts';

export const Label = sequelize.define(
  'label',
  {
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: Org } },
    name: { type: DataTypes.STRING(30), allowNull: false, validate: { notEmpty: true } },
  },
  { filters: { tenant }, timestamps: false, indexes: [{ fields: ['orgId', 'name'], unique: true }] },
);
