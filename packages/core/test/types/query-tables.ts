// Queries as tables: what their finds give, and what they refuse.
import {
  attrs,
  cte,
  DataTypes,
  derivedTable,
  except,
  expr,
  innerJoin,
  insertInto,
  instancesOf,
  leftJoin,
  Model,
  Op,
  recursiveCte,
  Sequelize,
  sql,
  union,
  unionAll,
} from '@rowan-orm/core';
import { typeOf } from './expect';

const sequelize = new Sequelize('sqlite::memory:');
const { BOOLEAN, DATEONLY, DECIMAL, ENUM, INTEGER, STRING } = DataTypes;
const Hill = sequelize.define(
  'hill',
  { name: { type: STRING, allowNull: false }, height: INTEGER, parentId: INTEGER, open: BOOLEAN },
  { timestamps: false },
);
const Walk = sequelize.define(
  'walk',
  {
    name: { type: STRING, allowNull: false },
    hillId: { type: INTEGER, allowNull: false },
    km: { type: INTEGER, allowNull: false },
    fee: DECIMAL(6, 2),
    day: DATEONLY,
    grade: { type: ENUM('easy', 'hard'), allowNull: false, defaultValue: 'easy' },
  },
  { timestamps: false },
);
const walks = Hill.hasMany(Walk, { as: 'walks', foreignKey: 'hillId' });
const parent = Hill.belongsTo(Hill, { as: 'parent', foreignKey: 'parentId' });
const tops = Hill.hasMany(Hill, { as: 'tops', foreignKey: 'parentId' });

export const totals = cte(
  'totals',
  Walk.subquery({ attributes: ['hillId', 'grade', expr.count().as('walks')], group: ['hillId', 'grade'] }),
);

export async function tables(): Promise<void> {
  typeOf(await totals.findAll()).is<{ hillId: number; grade: 'easy' | 'hard'; walks: number }[]>();
  const most = attrs(totals).walks.max().as('most');
  const grouped = await totals.findOne({ attributes: ['grade', most], group: ['grade'], order: ['most'] });
  typeOf(grouped).is<{ grade: 'easy' | 'hard'; most: number | null } | null>();
  typeOf(await totals.count({ where: { walks: { [Op.gt]: 1 }, grade: 'hard' } })).is<number>();

  const days = derivedTable('days', Walk.subquery({ attributes: ['day', 'fee', ['name', 'title']] }));
  const day = attrs(days);
  const [kept] = await days.findAll({
    attributes: ['fee', day.day.month().as('month')],
    where: { title: { [Op.like]: 'S%' }, fee: { [Op.gt]: 1 } },
  });
  typeOf(kept).is<{ fee: string | number | null; month: number | null }>();

  // @ts-expect-error: the table has no such column
  await totals.findAll({ where: { km: 1 } });
  // @ts-expect-error: nor such a label
  await totals.findAll({ where: { grade: 'steep' } });
  // @ts-expect-error: nor associations
  await totals.findAll({ include: [walks] });
  // @ts-expect-error: a model is not a query
  derivedTable('walks', Walk);
}

export async function joins(): Promise<void> {
  const maybe = leftJoin(totals, { hillId: attrs(Hill).id });
  const [left] = await Hill.findAll({
    attributes: ['name', attrs(maybe).walks.as('walks')],
    join: [maybe],
    raw: true,
  });
  typeOf(left).is<{ name: string; walks: number | null }>();
  const join = innerJoin(Hill, { id: attrs(totals).hillId });
  const [inner] = await totals.findAll({ attributes: ['walks', attrs(Hill).name.as('name')], join });
  typeOf(inner).is<{ walks: number; name: string }>();
  await Walk.findAll({ distinctOn: ['hillId'], order: [['km', 'DESC']], lock: true, noWait: true });
  await Hill.findAll({ join: 'an option for a hook' });

  // @ts-expect-error: the keys of the condition are the joined table's
  innerJoin(totals, { height: 1 });
  // @ts-expect-error: a table needs a condition
  await Hill.findAll({ join: [totals] });
  // @ts-expect-error: no such attribute
  await Walk.findAll({ distinctOn: ['height'] });
}

export async function sets(): Promise<void> {
  const hills = Hill.subquery({ attributes: ['name', ['height', 'size']] });
  const routes = Walk.subquery({ attributes: [['km', 'size'], 'name'] });
  typeOf(await union(routes, hills).findAll({ order: ['size'] })).is<
    { name: string; size: number | null }[]
  >();
  const fees = Walk.subquery({ attributes: ['name', ['fee', 'size']] });
  typeOf((await unionAll(routes, routes, fees).findAll())[0].size).is<string | number | null>();
  const ids = except(
    Hill.subquery({ attributes: ['id'] }),
    Walk.subquery({ attributes: [['hillId', 'id']] }),
  );
  await Hill.findAll({ where: { id: { [Op.in]: ids } } });

  // @ts-expect-error: a column is missing
  union(hills, Walk.subquery({ attributes: ['name'] }));
  // @ts-expect-error: there is one too many
  union(hills, routes, Walk.subquery({ attributes: ['name', ['km', 'size'], 'id'] }));
  // @ts-expect-error: size is a number in one and text in the other
  union(hills, Walk.subquery({ attributes: ['name', ['grade', 'size']] }));
  // @ts-expect-error: one query is too few
  union(hills);
}

export async function recursion(): Promise<void> {
  const first = Hill.subquery({ attributes: ['id', expr.value(0).as('depth')] });
  const chain = recursiveCte('chain', first, (previous) =>
    Hill.subquery({
      attributes: [['parentId', 'id'], attrs(previous).depth.plus(1).as('depth')],
      join: innerJoin(previous, { id: attrs(Hill).id }),
    }),
  );
  typeOf(await chain.findAll()).is<{ id: number | null; depth: number }[]>();
  // @ts-expect-error: the step lacks depth
  recursiveCte('chain', first, (previous) => previous.subquery({ attributes: ['id'] }));

  const hill = await Hill.findOne({ rejectOnEmpty: true });
  typeOf((await parent.ancestors(hill))[0].name).is<string>();
  const below = await tops.descendants(hill, { maxDepth: 2, follow: { open: true }, include: [walks] });
  typeOf(below[0].walks[0].km).is<number>();
  typeOf(await tops.descendants(hill, { attributes: ['name'], raw: true })).is<{ name: string }[]>();
  // @ts-expect-error: not an association of a model with itself
  await walks.descendants(hill);
  // @ts-expect-error: it leads the other way
  await tops.ancestors(hill);
  // @ts-expect-error: and so does this
  await parent.descendants(hill);
  // @ts-expect-error: no such attribute
  await tops.descendants(hill, { follow: { km: 1 } });
}

export async function instancesAndInserts(): Promise<void> {
  const ends = union(Hill.subquery({ limit: 1 }), Hill.subquery({ where: { open: true } }));
  const [hill] = await instancesOf(Hill, ends).findAll({ include: [walks] });
  typeOf(hill.walks[0].km).is<number>();
  // @ts-expect-error: the query lacks attributes
  instancesOf(Hill, Hill.subquery({ attributes: ['id'] }));

  typeOf(await insertInto(Hill, Walk.subquery({ attributes: ['name', ['km', 'height']] }))).is<number>();
  // @ts-expect-error: name is required
  await insertInto(Hill, Walk.subquery({ attributes: [['km', 'height']] }));
  // @ts-expect-error: a hill has no km
  await insertInto(Hill, Walk.subquery({ attributes: ['name', 'km'] }));
  // @ts-expect-error: a height is no text
  await insertInto(Hill, Walk.subquery({ attributes: ['name', ['grade', 'height']] }));

  await sequelize.query(sql`SELECT ${sql.join([attrs(Hill).name, sql.identifier('id')])} FROM ${Hill}`);
  // @ts-expect-error: a separator is SQL, and not a string
  sql.join([1, 2], ' OR ');
}

/** A class keeps statics of these names, and its queries combine unchecked. */
export class Route extends Model<{ id: number }> {
  static union = 3;
  static with(name: string): string {
    return name;
  }
  static from(id: number): number {
    return id;
  }
}

export const anyRows = union(Route.subquery(), Hill.subquery()).findAll({ where: { id: 1 } });
