import Sequelize, { DataTypes, type InferRow } from '@rowan-orm/core';
import { typeOf } from './expect.js';

const Note = new Sequelize('sqlite::memory:').define('note', { text: DataTypes.TEXT }, { timestamps: false });
typeOf<InferRow<typeof Note>[]>(await Note.findAll({ raw: true })).is<
  { id: number; text: string | null }[]
>();
