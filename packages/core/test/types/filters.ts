import {
  type Context,
  type CreationOptional,
  DataTypes,
  type InferAttributes,
  type InferCreationAttributes,
  Model,
  type ModelFilters,
  Op,
  Sequelize,
} from '@rowan-orm/core';
import { rowOf, typeOf } from './expect.js';

const sequelize = new Sequelize('sqlite::memory:');
const required = { type: DataTypes.INTEGER, allowNull: false } as const;

export const Note = sequelize.define(
  'note',
  { orgId: required, level: required },
  {
    timestamps: false,
    filters: {
      tenant: ({ orgId }) => ({ orgId }),
      cleared: ({ clearance }) => ({ level: { [Op.lte]: clearance } }),
    },
    hooks: { beforeCreate: (note) => void typeOf(note.orgId).is<number>() },
  },
);
typeOf(rowOf(Note)).is<{ id: number; orgId: number; level: number }>();

const shared = { tenant: ({ orgId }: Context) => ({ orgId }) } satisfies ModelFilters;
const Tag = sequelize.define('tag', { orgId: required }, { filters: shared });
const Plain = sequelize.define('plain', { orgId: required }, { filters: false });
// @ts-expect-error A filter is a function of the context.
sequelize.define('wrong', { orgId: required }, { filters: { tenant: { orgId: 1 } } });
// @ts-expect-error It gives a condition.
sequelize.define('wrong', { orgId: required }, { filters: { tenant: () => undefined } });

class Ship extends Model<InferAttributes<Ship>, InferCreationAttributes<Ship>> {
  declare id: CreationOptional<number>;
  declare orgId: CreationOptional<number>;
}
Ship.init(
  { id: { type: DataTypes.INTEGER, primaryKey: true }, orgId: required },
  { sequelize, filters: { tenant: ({ orgId }) => ({ orgId }) } },
);

export async function calls(): Promise<void> {
  typeOf(await sequelize.withContext({ orgId: 1 }, () => Note.count())).is<number>();
  typeOf(sequelize.withContext({ orgId: 1 }, () => 'at once')).is<string>();

  const note = await Note.create({ level: 1 });
  await Tag.bulkCreate([{}]);
  await Ship.create({});
  // @ts-expect-error A comparison stamps nothing.
  await Note.create({});
  // @ts-expect-error Nor does a model without filters.
  await Plain.create({});

  await Note.findAll({ filters: false });
  await Note.count({ filters: { tenant: false } });
  await Note.update({ level: 2 }, { where: {}, filters: false });
  await note.save({ filters: false });
  await Ship.destroy({ where: {}, filters: { tenant: false } });
  // @ts-expect-error Filters are on unless they are lifted.
  await Note.findAll({ filters: true });
}
