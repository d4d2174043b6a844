// Sequelize 6's class style on core itself. The programs in compat's tests go much further.
import {
  type CreationOptional,
  DataTypes,
  type ForeignKey,
  type HasManyGetAssociationsMixin,
  type InferAttributes,
  type InferCreationAttributes,
  Model,
  type NonAttribute,
} from '@rowan-orm/core';
import { nameIn, typeOf, valueOf } from './expect.js';
import { Author, sequelize } from './library.js';

export class Prize extends Model<InferAttributes<Prize>, InferCreationAttributes<Prize>> {
  declare id: CreationOptional<number>;
  declare name: string;
  declare authorId: ForeignKey<number | null>;
  declare earlier?: NonAttribute<Prize[]>;
  declare getEarlier: HasManyGetAssociationsMixin<Prize>;
}
Prize.init({ id: { type: DataTypes.INTEGER, primaryKey: true }, name: DataTypes.TEXT }, { sequelize });

export async function declared(): Promise<void> {
  typeOf(nameIn(valueOf<InferAttributes<Prize>>())).is<'id' | 'name' | 'authorId'>();
  typeOf(await Prize.create({ name: 'Booker' })).is<Prize>();
  typeOf(await Prize.findAll({ attributes: ['id'], include: [Prize.belongsTo(Author)] })).is<Prize[]>();
  // @ts-expect-error -- name is required
  await Prize.create({});

  const prizes = Author.hasMany(Prize, { as: 'prizes' });
  typeOf((await Author.findAll({ include: [prizes] }))[0].prizes).is<Prize[]>();
}
