// A program of its own, since these settings hold for all of one.
import { DataTypes, type RangeBound, Sequelize } from '@rowan-orm/core';
import { rowOf, typeOf } from '../expect.js';

const define = { createdAt: 'made', updatedAt: false } as const;

declare module '@rowan-orm/core' {
  interface TypeSettings {
    define: typeof define;
    longNumber: string;
    rangeFormat: 'bounds';
  }
}

const sequelize = new Sequelize('postgres://localhost/shop', { define, rangeFormat: 'bounds' });
const Offer = sequelize.define('offer', { price: DataTypes.DECIMAL, sizes: DataTypes.RANGE });
typeOf(rowOf(Offer)).is<{
  id: number;
  price: string | null;
  sizes: [] | [RangeBound<number>, RangeBound<number>] | null;
  made: Date;
}>();
typeOf(rowOf(sequelize.define('bare', {}, { timestamps: false }))).is<{ id: number }>();
