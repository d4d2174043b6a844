// The same application for each library: a chain of models of ten columns, each of which has many of the next, and
// three queries on each. Every result is used, so that its type has to be worked out.

const each = (count, write) =>
  Array.from({ length: count }, (_, n) => write(n, (n + 1) % count, (n + count - 1) % count)).join('\n');

const use = (n) => `
  const summary: [string, Date, number | null, 'a${n}' | 'b'] = [page[0].name${n}, page[0].createdAt, page[0].rank${n}, page[0].state];
  const nested: [string, boolean] | undefined = one ? [one.name${n}, one.children[0].active] : undefined;
  const id: number = made.id;
  return [summary, nested, id];`;

const rowan = (count) => `
import { DataTypes, Op, Sequelize } from '@rowan-orm/core';
const sequelize = new Sequelize('postgres://localhost/bench');
${each(
  count,
  (n) => `
const M${n} = sequelize.define('m${n}', {
  name${n}: { type: DataTypes.STRING(80), allowNull: false },
  notes: DataTypes.TEXT,
  rank${n}: DataTypes.INTEGER,
  active: { type: DataTypes.BOOLEAN, allowNull: false, defaultValue: true },
  state: { type: DataTypes.ENUM('a${n}', 'b'), allowNull: false, defaultValue: 'b' },
  details: DataTypes.JSONB<{ size${n}: number }>(),
});`,
)}
${each(
  count,
  (n, next) => `
const children${n} = M${n}.hasMany(M${next}, { as: 'children', foreignKey: 'parentId' });
export const parent${n} = M${next}.belongsTo(M${n}, { as: 'parent', foreignKey: 'parentId' });`,
)}
${each(
  count,
  (n) => `
export async function queries${n}() {
  const page = await M${n}.findAll({ where: { active: true, rank${n}: { [Op.gt]: 3 } }, order: [['name${n}', 'DESC']], limit: 10 });
  const one = await M${n}.findOne({
    attributes: ['id', 'name${n}'],
    where: { id: 1 },
    include: [{ association: children${n}, attributes: ['id', 'active'] }],
  });
  const made = await M${n}.create({ name${n}: 'x', state: 'a${n}', details: { size${n}: 1 } });${use(n)}
}`,
)}`;

const drizzle = (count) => `
import { and, desc, eq, gt, relations } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { boolean, integer, jsonb, pgTable, serial, text, timestamp, varchar } from 'drizzle-orm/pg-core';
${each(
  count,
  (n) => `
const m${n} = pgTable('m${n}', {
  id: serial().primaryKey(),
  name${n}: varchar({ length: 80 }).notNull(),
  notes: text(),
  rank${n}: integer(),
  active: boolean().notNull().default(true),
  state: text({ enum: ['a${n}', 'b'] }).notNull().default('b'),
  details: jsonb().$type<{ size${n}: number }>(),
  createdAt: timestamp().notNull().defaultNow(),
  updatedAt: timestamp().notNull().defaultNow(),
  parentId: integer(),
});`,
)}
${each(
  count,
  (n, next, previous) => `
const links${n} = relations(m${n}, ({ one, many }) => ({
  children: many(m${next}),
  parent: one(m${previous}, { fields: [m${n}.parentId], references: [m${previous}.id] }),
}));`,
)}
const db = drizzle('postgres://localhost/bench', { schema: { ${each(count, (n) => `m${n}, links${n},`)} } });
${each(
  count,
  (n) => `
export async function queries${n}() {
  const page = await db.select().from(m${n}).where(and(eq(m${n}.active, true), gt(m${n}.rank${n}, 3))).orderBy(desc(m${n}.name${n})).limit(10);
  const one = await db.query.m${n}.findFirst({
    columns: { id: true, name${n}: true },
    where: eq(m${n}.id, 1),
    with: { children: { columns: { id: true, active: true } } },
  });
  const [made] = await db.insert(m${n}).values({ name${n}: 'x', state: 'a${n}', details: { size${n}: 1 } }).returning();${use(n)}
}`,
)}`;

module.exports = { Rowan: rowan, Drizzle: drizzle };
