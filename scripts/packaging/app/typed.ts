import Rowan, { DataTypes, Sequelize, type TypeSettings } from '@rowan-orm/core';
import type { Dialect } from '@rowan-orm/core/dialect';
import postgres from '@rowan-orm/postgres';

declare module '@rowan-orm/core' {
  interface TypeSettings {
    longNumber: string;
  }
}

const dialect: Dialect = postgres;
const sequelize: Sequelize = new Rowan({ dialect });
const Book = sequelize.define('book', { sold: { type: DataTypes.BIGINT, allowNull: false } });

export const sold: TypeSettings['longNumber'] = Book.build({ sold: '1' }).sold;
// @ts-expect-error The model has no such attribute.
export const title = Book.build({ sold: '1' }).title;
