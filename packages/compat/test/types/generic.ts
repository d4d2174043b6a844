// Code that is written for any model: repositories, base classes and overrides.
import {
  Attributes,
  BulkCreateOptions,
  CountOptions,
  CreateOptions,
  CreationAttributes,
  DestroyOptions,
  FindOptions,
  Identifier,
  InstanceDestroyOptions,
  Model,
  ModelCtor,
  ModelStatic,
  ModelType,
  SaveOptions,
  UpdateOptions,
  WhereOptions,
  FindOrCreateOptions,
} from 'sequelize';
import { ModelHooks } from 'sequelize/types/hooks';
import { Literal, MakeNullishOptional } from 'sequelize/types/utils';
import { Barn, Crop, Farm } from './class-style';

export class Repository<M extends Model> {
  constructor(protected model: ModelStatic<M>) {}

  all(options?: FindOptions<Attributes<M>>): Promise<M[]> {
    return this.model.findAll(options);
  }

  ids<Options extends FindOptions>(options: Options): Promise<M | null> {
    void this.model.findAll({ attributes: ['id'], raw: true }).then((rows): M[] => rows);
    return this.model.findOne(options);
  }

  one(id: Identifier, where: WhereOptions<Attributes<M>>): Promise<[M | null, M]> {
    return Promise.all([this.model.findByPk(id), this.model.findOne({ where, rejectOnEmpty: true })]);
  }

  async page(options: FindOptions<Attributes<M>>): Promise<{ rows: M[]; count: number }> {
    const { rows, count } = await this.model.findAndCountAll({
      ...options,
      group: undefined,
      limit: 1,
    } as Omit<FindOptions, 'group'>);
    return { rows, count: count + (await this.model.count({ where: options.where })) };
  }

  total(
    options: CountOptions<Attributes<M>>,
    find: FindOptions,
  ): Promise<[number, number, { count: number }]> {
    return Promise.all([this.model.count(options), this.model.count(find), this.model.findAndCountAll(find)]);
  }

  add(values: CreationAttributes<M>, options?: CreateOptions<Attributes<M>>): Promise<M> {
    this.model.build(values);
    return this.model.create(values, options);
  }

  addAll(
    rows: MakeNullishOptional<M['_creationAttributes']>[],
    options?: BulkCreateOptions<Attributes<M>>,
  ): Promise<M[]> {
    return this.model.bulkCreate(rows, options);
  }

  ensure(options: FindOrCreateOptions<Attributes<M>, CreationAttributes<M>>): Promise<[M, boolean]> {
    return this.model.findOrCreate(options);
  }

  async change(
    row: M,
    values: Partial<Attributes<M>>,
    options: UpdateOptions<Attributes<M>>,
  ): Promise<[affectedCount: number]> {
    const same: M = await row.update(values);
    same.set(values);
    return this.model.update(values, options);
  }

  remove(options: DestroyOptions<Attributes<M>>): Promise<number> {
    return this.model.scope('a').destroy(options);
  }
}

export const farms = new Repository(Farm);
export const some: ModelCtor<Model>[] = [Farm, Barn, Crop];
export const statics: ModelStatic<Farm> = Farm;
export const constructors: ModelType[] = [Farm, Crop];
export const base: (typeof Model)[] = [Crop];
export const hooks: Partial<ModelHooks<Farm>> = { afterCreate: (farm) => void farm.name };
export type Expression = Literal;

export abstract class Tenanted<Values extends object = object> extends Model<Values> {
  static async findAll<M extends Model>(
    this: ModelStatic<M>,
    options?: FindOptions<Attributes<M>>,
  ): Promise<M[]> {
    return super.findAll.call(this, options) as Promise<M[]>;
  }

  static async destroy<M extends Model>(
    this: ModelStatic<M>,
    options?: DestroyOptions<Attributes<M>>,
  ): Promise<number> {
    return super.destroy.call(this, options);
  }

  static async bulkCreate<M extends Model>(
    this: ModelStatic<M>,
    rows: readonly CreationAttributes<M>[],
    options?: BulkCreateOptions<Attributes<M>>,
  ): Promise<M[]> {
    void [rows, options];
    return [];
  }

  static async restore<M extends Model>(
    this: ModelStatic<M>,
    options?: DestroyOptions<Attributes<M>>,
  ): Promise<void> {
    void options;
  }

  static async findOrCreate<M extends Model>(
    this: ModelStatic<M>,
    options: FindOrCreateOptions<Attributes<M>, CreationAttributes<M>>,
  ): Promise<[M, boolean]> {
    return [(await this.findOne(options))!, false];
  }

  /** Sequelize 6 leaves these names free. */
  static findById(id: number): string {
    return String(id);
  }

  static paginate(page: number): number {
    return page;
  }

  static first<M extends Model>(this: ModelStatic<M>): Promise<M | null> {
    return this.findOne({ order: [[this.primaryKeyAttribute, 'ASC']] });
  }

  updateAttributes(): void {}

  async save(options?: SaveOptions<Values>): Promise<this> {
    return super.save(options);
  }

  async destroy(options?: InstanceDestroyOptions): Promise<void> {
    await super.destroy(options);
  }

  toJSON() {
    return { ...this.get(), password: undefined };
  }
}
