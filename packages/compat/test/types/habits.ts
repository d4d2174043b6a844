// Things that typed applications do which the manual does not show.
import {
  AggregateError,
  Association,
  BelongsToManySetAssociationsMixin,
  BulkRecordError,
  col,
  ConnectionError,
  CreateOptions,
  DataTypes,
  Deferrable,
  EmptyResultError,
  FindAndCountOptions,
  FindAttributeOptions,
  FindOptions,
  fn,
  HasMany,
  Includeable,
  InferAttributes,
  InferCreationAttributes,
  InitOptions,
  literal,
  Model,
  ModelAttributeColumnOptions,
  ModelAttributes,
  ModelOptions,
  ModelStatic,
  ModelValidateOptions,
  NonAttribute,
  Op,
  OptimisticLockError,
  OrderItem,
  Sequelize,
  TimeoutError,
  Transaction,
  UniqueConstraintError,
  ValidationError,
  ValidationErrorItem,
  WhereAttributeHash,
  WhereOperators,
  WhereOptions,
  WhereValue,
  CreationOptional,
  Attributes,
  IndexesOptions,
  UpdateOptions,
  ScopeOptions,
  ProjectionAlias,
  Order,
} from 'sequelize';
import { Barn, Crop, Farm, Field, sequelize } from './class-style';

enum Season {
  Spring = 'spring',
}

export abstract class Stamped<Self extends Model> extends Model<
  InferAttributes<Self>,
  InferCreationAttributes<Self>
> {
  declare createdAt: CreationOptional<Date>;
}

export class Harvest extends Stamped<Harvest> {
  declare season: Season;
  declare extra: unknown;
  declare notes: Record<string, string> | null;
  declare crops?: NonAttribute<Crop[]>;
  declare setCrops: BelongsToManySetAssociationsMixin<Crop, Crop['code']>;

  static initModel(instance: Sequelize): typeof Harvest {
    return Harvest.init(
      {
        createdAt: DataTypes.DATE,
        season: { type: DataTypes.ENUM, values: Object.values(Season) },
        extra: DataTypes.JSON,
        notes: DataTypes.HSTORE,
      },
      { sequelize: instance },
    );
  }

  static associate(models: Record<string, ModelStatic<Model>>): void {
    this.belongsToMany(models.Crop, { through: models.Planting, as: { singular: 'crop', plural: 'crops' } });
    Harvest.belongsTo(this.sequelize!.models.Farm);
  }

  async siblings(): Promise<Harvest[]> {
    const self = this.constructor as typeof Harvest;
    if (this.changed('season')) this.previous().season?.trim();
    await this.update({ season: Season.Spring });

    this.setDataValue('notes', null);
    return self.findAll({ where: { season: this.season }, transaction: null });
  }
}

export function initAny(
  model: ModelStatic<Model>,
  attributes: ModelAttributes,
  options: InitOptions,
  shared: ModelOptions,
): string[] {
  model.init(attributes, { ...shared, ...options });
  sequelize.define('a', attributes, shared);
  const columns: ModelAttributeColumnOptions[] = Object.values(model.getAttributes());
  const rules: ModelValidateOptions | undefined = columns[0].validate;
  model.rawAttributes.added = { type: DataTypes.TEXT };
  const indexes: readonly IndexesOptions[] | undefined = model.options.indexes;
  const { references } = columns[0];
  const table = model.getTableName();
  const links = Object.values(model.associations).map((link: Association) =>
    link instanceof HasMany ? link.accessors.get : link.target.tableName + link.as + link.associationType,
  );
  return [
    model.name,
    typeof table === 'string' ? table : table.schema.trim(),
    String(rules?.len),
    String(indexes),
    typeof references === 'object' ? String(references.model) : '',
    ...links,
    columns[0].type.toString({}),
  ];
}

export function buildOptions(
  text: string | undefined,
  field: string,
  ids: readonly number[],
): FindAndCountOptions {
  const where: WhereAttributeHash = { [field]: { [Op.in]: ids } };
  const range: WhereOperators = {};
  range[Op.gte] = new Date();
  const value: WhereValue = null;
  const clauses: WhereOptions[] = [where, { createdAt: range, deletedAt: value }];
  if (text)
    clauses.push(
      Sequelize.where(fn('lower', col('name')), { [Op.like]: text }),
      Sequelize.where(col('a'), '=', 1),
      Sequelize.where(Farm.getAttributes().name, 'a'),
    );
  const total: ProjectionAlias = [literal('1'), 'total'];
  const attributes: FindAttributeOptions = ['id', total];
  const order: OrderItem[] = [];
  order.push([field, 'ASC'], ['fields', 'crops', 'code', 'DESC'], col('a'));
  const include: Includeable[] = [];
  include.push(Field, 'crops', { model: Barn.unscoped(), on: { id: { [Op.col]: 'a.b' } }, paranoid: false });
  const options: FindAndCountOptions = {
    where: { [Op.and]: clauses },
    attributes,
    order: order as Order,
    include,
  };
  options.where = { ...options.where, tenant: 1 };
  if (Array.isArray(options.include)) options.include.push(Crop);
  if (Array.isArray(options.attributes)) options.attributes.push('name');
  return options;
}

declare module 'sequelize' {
  interface FindOptions {
    tenant?: number;
  }
  interface CreateOptions {
    actor?: string;
  }
}

Farm.beforeFind((options) => void options.tenant?.toFixed());
Farm.afterCreate('audit', async (farm, options: CreateOptions) => void [farm.id, options.actor]);
Farm.beforeBulkUpdate((options) => void (options.individualHooks = true));
Farm.addHook('beforeValidate', (farm: Farm) => void farm.name);
Farm.addHook('afterFind', (found: Farm | readonly Farm[] | null) => void found);
Farm.afterFind((found) => void (Array.isArray(found) && found.length));
Farm.removeHook('afterCreate', 'audit').hasHook('afterCreate');
void Farm.findAll({ tenant: 1 });

export type Loaded = Awaited<ReturnType<typeof Farm.findAll<Farm>>>[number]['name'];
export type Finding = Parameters<typeof Farm.findOne>[0];
const limited: FindOptions = { limit: 1 };
export const finding: Finding = limited;
export const stub: Pick<typeof Farm, 'findAll' | 'count'> = { findAll: async () => [], count: Farm.count };

export async function change<M extends Model>(
  model: ModelStatic<M>,
  values: Attributes<M>,
  options: UpdateOptions,
  scope: ScopeOptions,
): Promise<M[]> {
  const [, rows] = await model.scope(scope).update(values, { ...options, returning: true });
  const [row] = await model.upsert(values);
  const [[found]] = [await model.findOrBuild({ where: values })];
  const plain: Attributes<M> = row.get({ plain: true });
  return [...rows, found, ...model.bulkBuild([plain]), new model()];
}

export function explain(error: unknown): unknown {
  if (error instanceof AggregateError)
    return error.errors.map((each) => each instanceof BulkRecordError && each.errors.message);
  if (error instanceof OptimisticLockError) return [error.modelName, error.values, error.where];
  if (error instanceof ConnectionError || error instanceof TimeoutError)
    return error.parent.message + error.original.name;
  if (error instanceof EmptyResultError)
    return new UniqueConstraintError({ errors: [], fields: { a: 1 }, message: 'a' });
  return new ValidationError('a', [
    new ValidationErrorItem(
      'a',
      'validation error',
      'path',
      'value',
      Farm.build({ name: 'a' }),
      'key',
      'name',
      [],
    ),
  ]);
}

export async function deferred(): Promise<Transaction> {
  Sequelize.useCLS({});
  await sequelize.transaction({ deferrable: Deferrable.SET_DEFERRED(['a']), logging: false }, async () => 1);
  await sequelize.query('a', { type: 'SELECT', model: Farm, retry: { max: 1 } });
  await sequelize.getQueryInterface().createTable('a', {
    b: { type: DataTypes.INTEGER, references: { model: 'c', deferrable: Deferrable.NOT() } },
  });
  return new Transaction(sequelize, {});
}
