import {
  and,
  BaseError,
  cast,
  col,
  DatabaseError,
  fn,
  FindOptions,
  ForeignKeyConstraintError,
  IncludeOptions,
  IndexHints,
  json,
  literal,
  LOCK,
  Op,
  or,
  Order,
  QueryTypes,
  Sequelize,
  TableHints,
  Transaction,
  UniqueConstraintError,
  ValidationError,
  ValidationErrorItem,
  where,
  WhereOptions,
  InferAttributes,
} from 'sequelize';
import { Barn, Crop, Farm, Field, sequelize } from './class-style';

export async function reads(id: string, direction: string, transaction?: Transaction): Promise<unknown[]> {
  const filter: WhereOptions<InferAttributes<Farm>> = {};
  filter.name = { [Op.iLike]: '%a%' };
  const open: WhereOptions = { anything: 1, [Op.or]: [{ a: 1 }, literal('1')] };
  open.more = 2;
  const order: Order = [
    ['name', direction],
    [{ model: Field, as: 'fields' }, 'acres', 'DESC'],
    [Field, Crop, 'code', 'ASC'],
    [Farm.Fields, 'id', 'ASC'],
    literal('1'),
    [fn('max', col('id')), 'ASC'],
  ];
  const include: IncludeOptions[] = [
    {
      model: Field,
      as: 'fields',
      required: false,
      separate: true,
      limit: 2,
      include: [{ association: 'crops', through: { attributes: [] } }],
    },
  ];
  const options: FindOptions<InferAttributes<Farm>> = { where: filter, include, order, transaction };
  options.limit = 10;

  let farm: Farm | null = await Farm.findOne(options);
  farm ??= await Farm.findOne({
    attributes: ['id'],
    raw: true,
    nest: true,
    where: { id },
    include: { all: true, nested: true },
  });
  const farms: Farm[] = await Farm.scope(['recent', { method: ['called', 'a'] }]).findAll({
    attributes: {
      include: [
        [fn('count', col('fields.id')), 'n'],
        [cast(col('id'), 'text'), 'text'],
      ],
    },
    where: {
      [Op.and]: [where(fn('lower', col('name')), Op.eq, 'a'), json('settings.organic', true), { id: [1, 2] }],
      '$fields.acres$': { [Op.between]: [1, 2] },
      'settings.organic': true,
      settings: { organic: true },
    },
    group: ['Farm.id', col('name')],
    having: literal('count(*) > 1'),
    lock: { level: Transaction.LOCK.UPDATE, of: Farm },
    skipLocked: true,
    subQuery: false,
    indexHints: [{ type: IndexHints.USE, values: ['a'] }],
    replacements: { a: 1 },
    logging: console.log,
  });
  await Farm.findAll({
    where: and({ id: 1 }, or({ id: 2 }, { id: 3 })),
    lock: transaction?.LOCK.SHARE,
    order: sequelize.random(),
  });
  await Farm.findAll<Farm>({ where: [{ id: 1 }], attributes: ['id'], paranoid: false });
  await Farm.scope().schema('a').unscoped().findAll({ where: open });
  const { rows, count } = await Farm.findAndCountAll({ distinct: true, col: 'id', offset: 1 });
  const grouped = await Farm.findAndCountAll({ group: 'name' });
  const numbers: number[] = [
    count,
    grouped.count[0].count,
    await Farm.count({ include }),
    (await Farm.count({ group: ['name'] })).length,
    await Field.sum('acres', { where: { id: 1 } }),
    await Field.max('acres'),
    await Field.min<number, Field>('acres'),
    await Field.aggregate<number, Field>('acres', 'avg', { plain: true, dataType: 'float' }),
  ];
  return [
    farm,
    farms,
    rows[0].title,
    numbers,
    TableHints.NOLOCK,
    Farm.getAttributes().name.field,
    Farm.rawAttributes.name.type,
    Farm.getTableName(),
    Farm.options.paranoid,
    Farm.primaryKeyAttributes[0],
    await Farm.describe(),
  ];
}

export async function writes(farm: Farm): Promise<void> {
  const [changed, rows] = await Farm.update(
    { name: fn('upper', col('name')) },
    { where: { id: 1 }, returning: true },
  );
  const [one] = await Farm.update({ motto: null }, { where: {}, individualHooks: true, silent: true });
  const [upserted, created] = await Barn.upsert(
    { colour: 'red' },
    { conflictFields: ['id'], returning: true },
  );
  const barns: Barn[] = await Barn.bulkCreate([{ colour: 'red' }], {
    updateOnDuplicate: ['colour'],
    validate: true,
    ignoreDuplicates: false,
  });
  const [found, made]: [Barn, boolean] = await Barn.findOrCreate({
    where: { colour: 'red' },
    defaults: { colour: 'red' },
  });
  await Barn.create({ colour: 'red' }, { hooks: true, auditedBy: 'me' });
  await Field.increment('acres', { by: 2, where: { id: 1 } });
  await Field.decrement({ acres: 1 }, { where: { id: 1 } });
  const deleted: number = await Barn.destroy({
    where: { id: 1 },
    force: true,
    truncate: false,
    cascade: true,
  });
  await Barn.truncate({ restartIdentity: true });
  await Barn.restore({ where: { id: 1 } });
  await Barn.sync({ alter: { drop: false } });
  Barn.addScope('red', { where: { colour: 'red' } }, { override: true });
  Barn.addScope('coloured', (colour: string) => ({ where: { colour } }));
  Barn.removeAttribute('id');

  farm.set('name', 'a').set({ motto: null }).changed('settings', true);
  const before: string | undefined = farm.previous('name');
  const name: string =
    farm.get('name') +
    farm.dataValues.name +
    farm.toJSON().name +
    farm.toJSON<InferAttributes<Farm> & { n: string }>().n;
  await (
    await (await farm.save({ fields: ['name'] })).update({ name: literal('1') })
  ).reload({ include: [Field] });
  await farm.increment(['id'], { by: 1 });
  await farm.validate({ skip: ['name'] });
  void [
    changed,
    rows[0].name,
    one,
    upserted.colour,
    created,
    barns,
    found,
    made,
    deleted,
    before,
    name,
    farm.isNewRecord,
    farm.equals(farm),
    farm.sequelize.models,
  ];
  return farm.destroy({ force: true });
}

export async function rawQueries(): Promise<unknown[]> {
  const rows = await sequelize.query<{ n: number }>('a', { type: QueryTypes.SELECT, replacements: [1] });
  const row = await sequelize.query<{ n: number }>('a', {
    type: QueryTypes.SELECT,
    plain: true,
    bind: { a: 1 },
  });
  const farms = await sequelize.query('a', { model: Farm, mapToModel: true });
  const [results, metadata] = await sequelize.query({ query: 'a', values: [1] });
  const [id, inserted]: [number, number] = await sequelize.query('a', { type: QueryTypes.INSERT });
  const [, updated] = await sequelize.query('a', { type: QueryTypes.UPDATE });
  const removed: void = await sequelize.query('a', { type: QueryTypes.DELETE });
  const upserted: number = await sequelize.query('a', { type: QueryTypes.UPSERT });
  const described = await sequelize.query('a', { type: QueryTypes.DESCRIBE });
  return [
    rows[0].n,
    row?.n,
    farms[0].name,
    results.length,
    metadata,
    id + inserted + updated + upserted,
    removed,
    described.id.allowNull,
    sequelize.escape(1),
  ];
}

export async function transactions(
  isolationLevel: Transaction.ISOLATION_LEVELS,
  lock: LOCK,
): Promise<string[]> {
  const transaction = await sequelize.transaction({
    isolationLevel,
    type: Transaction.TYPES.EXCLUSIVE,
    autocommit: false,
  });
  transaction.afterCommit(async () => {});
  try {
    await sequelize.transaction({ transaction }, (inner) => Farm.findAll({ transaction: inner, lock }));
    await transaction.commit();
  } catch (error) {
    if (error instanceof UniqueConstraintError)
      return [...Object.keys(error.fields), error.parent.message, error.sql];
    if (error instanceof ValidationError)
      return error.errors.map(
        (item: ValidationErrorItem) =>
          `${item.path} ${item.value?.trim()} ${item.type} ${item.validatorKey} ${item.instance?.isNewRecord}`,
      );
    if (error instanceof ForeignKeyConstraintError) return [error.table ?? '', error.index ?? ''];
    if (error instanceof DatabaseError)
      return [error.sql, error.original.message, JSON.stringify(error.parameters)];
    if (error instanceof BaseError) throw new ValidationError('a', []);
  }
  return [Sequelize.literal('a').val as string];
}
