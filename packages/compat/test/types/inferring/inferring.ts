// A program that still imports `sequelize`, and asks for Rowan's inference.
import { DataTypes, Sequelize } from 'sequelize';

declare module '@rowan-orm/core' {
  interface TypeSettings {
    inferModels: true;
  }
}

const Stay = new Sequelize('postgres://localhost/hotel').define('stay', {
  nights: { type: DataTypes.RANGE(DataTypes.DATE), allowNull: false },
});

export async function firstNight(): Promise<Date | null | undefined> {
  const { rows } = await Stay.paginate({ limit: 1 });
  // @ts-expect-error -- no such attribute
  await Stay.findAll({ attributes: ['night'] });
  return rows[0].nights[0]?.value;
}
