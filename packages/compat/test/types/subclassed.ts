// A large application's ways: generic model classes, a base class with statics of its own, and hooks by name.
import {
  type BelongsToOptions,
  type BindOrReplacements,
  type CreationOptional,
  type FindOptions,
  type ForeignKeyOptions,
  type HasManyOptions,
  type BelongsToManyOptions,
  type InferAttributes,
  type InferCreationAttributes,
  Model,
  type ModelStatic,
  type NonNullFindOptions,
  type QueryOptions,
  Sequelize,
} from 'sequelize';
import type { HookReturn, ModelHooks, SequelizeHooks } from 'sequelize/types/hooks';

declare const sequelize: Sequelize;

export class Base<Values extends object = object, Creation extends object = Values> extends Model<
  Values,
  Creation
> {
  static async inBatches(_size: number): Promise<void> {}

  before<Name extends keyof Values>(name: Name): Values[Name] | undefined {
    return this.previous(name);
  }

  allBefore(): Partial<Values> {
    return this.previous();
  }
}

export class Parcel<Kind = unknown> extends Base<
  InferAttributes<Parcel<Kind>>,
  Partial<InferCreationAttributes<Parcel<Kind>>>
> {
  declare id: CreationOptional<number>;
  declare label: string;
  declare contents: Kind extends 'letter' ? { pages: number } : object;

  static async letters(): Promise<Parcel<'letter'>[]> {
    return this.findAll({ where: { label: 'letter' } });
  }
}

export class Depot extends Base<InferAttributes<Depot>, InferCreationAttributes<Depot>> {
  declare id: CreationOptional<number>;
  declare town: string;
}

export async function keepsStatics(): Promise<void> {
  await Depot.unscoped().inBatches(10);
  const all: typeof Depot = Depot.unscoped();
  await all.unscoped().inBatches(1);
}

export async function isNeverNull<Kind>(sure: NonNullFindOptions, flag: boolean): Promise<unknown[]> {
  const byKey: Parcel<Kind> = await Parcel.findByPk<Parcel<Kind>>(1, {
    rejectOnEmpty: true,
    paranoid: false,
  });
  const one: Depot = await Depot.findOne<Depot>({ rejectOnEmpty: new Error('None.') });
  const passedOn: Depot = await Depot.findOne<Depot>(sure);
  const flagged: Depot = await Depot.findOne({ rejectOnEmpty: flag });
  // @ts-expect-error -- nothing rules null out
  const unsure: Depot = await Depot.findOne<Depot>({ where: { town: 'Ely' } });
  const [, changed] = await Depot.update<Depot>({ town: 'Ely' }, { where: {}, returning: true });
  const groups = await Depot.count<Depot>({ group: 'town' });
  const page = await Depot.findAndCountAll<Depot>({ group: 'town' });
  return [byKey, one, passedOn, flagged, unsure, changed[0].town, groups[0].count, page.count[0].count];
}

export function readsOptionsBack(find: FindOptions, raw: QueryOptions): (BindOrReplacements | undefined)[] {
  return [find.replacements, find.bind, raw.replacements, raw.bind];
}

export function readsKeysBack(
  to: BelongsToOptions,
  many: HasManyOptions,
  both: BelongsToManyOptions,
): unknown[] {
  const keys: (string | ForeignKeyOptions | undefined)[] = [to.foreignKey, many.foreignKey, both.otherKey];
  const names: (string | undefined)[] = [to.targetKey, many.sourceKey, both.sourceKey, both.targetKey];
  return [keys, names, typeof to.foreignKey === 'object' ? to.foreignKey.name : to.foreignKey];
}

export function hooksByName(
  name: keyof ModelHooks,
  wide: keyof SequelizeHooks,
  hooks: ModelHooks<Depot>,
  all: SequelizeHooks,
  depot: Depot,
): HookReturn {
  Depot.addHook(name, () => {});
  Depot.addHook(wide, () => {});
  Depot.addHook(wide, 'named', () => {});
  Depot.removeHook(wide, 'named');
  Depot.hasHook(wide);
  Depot.hasHooks(wide);
  Depot.addHook('beforeQuery', () => {});
  Depot.addHook('beforeBulkSync', () => {});
  sequelize.addHook(name, () => {});
  sequelize.addHook(wide, () => {});
  sequelize.removeHook(wide, 'a');
  Sequelize.addHook(wide, () => {});
  const results: HookReturn[] = [
    all.afterDefine(Depot),
    all.beforeBulkSync({}),
    hooks.afterCreate(depot, {}),
  ];
  return results[0];
}

export const ofModels: (keyof ModelHooks)[] = [
  'beforeQuery',
  'afterQuery',
  'beforeBulkSync',
  'afterBulkSync',
];

export async function findsAny<M extends Model>(model: ModelStatic<M>): Promise<M> {
  return model.findOne<M>({ rejectOnEmpty: true });
}
