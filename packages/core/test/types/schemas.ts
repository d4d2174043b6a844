import {
  type CreationOptional,
  DataTypes,
  type InferAttributes,
  type InferCreationAttributes,
  Model,
  schemasOf,
  Sequelize,
} from '@rowan-orm/core';
import { typeOf } from './expect.js';

const sequelize = new Sequelize('sqlite::memory:');
const Trip = sequelize.define('trip', {
  title: { type: DataTypes.STRING, allowNull: false },
  kind: { type: DataTypes.ENUM('rail', 'sea'), allowNull: false, defaultValue: 'rail' },
  leavesAt: DataTypes.DATE,
  label: { type: DataTypes.VIRTUAL, get: (): string => 'label' },
});

class Ship extends Model<InferAttributes<Ship>, InferCreationAttributes<Ship>> {
  declare id: CreationOptional<number>;
  declare name: string;
}

export const schemas = schemasOf(Trip);

export async function inferred(body: unknown): Promise<void> {
  const values = await schemas.create.validate(body);
  typeOf(values).is<{ title: string; kind?: 'rail' | 'sea'; leavesAt?: Date | null }>();
  const trip = await Trip.create(values);
  await trip.update(await schemas.update.validate(body));
  await Trip.update(await schemas.update.validate(body), { where: { id: 1 } });
  typeOf(await schemas.update.pick('title').validate(body)).is<{ title?: string }>();
  typeOf(await schemas.create.omit('title', 'leavesAt').validate(body)).is<{ kind?: 'rail' | 'sea' }>();
  typeOf(await schemas.read.pick('id', 'label').validate(trip)).is<{ id: number; label: string }>();
  // @ts-expect-error -- the database fills it in
  schemas.create.pick('id');
}

export async function declared(body: unknown): Promise<void> {
  await Ship.create(await schemasOf(Ship).create.validate(body));
  typeOf(await schemasOf(Ship).read.omit('id').validate(body)).is<{ name: string }>();
}
