// A model class with a type parameter of its own, on which an attribute's type depends.
import { type InferAttributes, type InferCreationAttributes, Model } from 'sequelize';

export class Crate<Load = unknown> extends Model<
  InferAttributes<Crate<Load>>,
  Partial<InferCreationAttributes<Crate<Load>>>
> {
  declare label: string;
  declare load: Load extends 'eggs' ? { dozens: number } : object;

  static async ofEggs(): Promise<Crate<'eggs'>[]> {
    return this.findAll({ where: { label: 'eggs' } });
  }
}
