import { attrs, DataTypes, exists, expr, fn, innerJoin, Model, Op, outer, Sequelize } from '@rowan-orm/core';
import type { InferWhere } from '@rowan-orm/core';
import { typeOf } from './expect.js';

const sequelize = new Sequelize('sqlite::memory:');

export const Issue = sequelize.define('issue', {
  title: { type: DataTypes.STRING, allowNull: false },
  points: DataTypes.INTEGER,
});
export const Task = sequelize.define('task', {
  state: { type: DataTypes.ENUM('open', 'done'), allowNull: false },
  hours: { type: DataTypes.INTEGER, allowNull: false },
  rate: { type: DataTypes.DECIMAL(8, 2), allowNull: false },
  dueOn: DataTypes.DATEONLY,
  summary: DataTypes.VIRTUAL,
});
export const Label = sequelize.define('label', { name: DataTypes.STRING });
export const Tagging = sequelize.define('tagging', { source: DataTypes.STRING });

export const tasks = Issue.hasMany(Task, { as: 'tasks' });
export const issue = Task.belongsTo(Issue, { as: 'issue' });
export const labels = Issue.belongsToMany(Label, { as: 'labels', through: Tagging });

// A declaration file can name each of these.
export const t = attrs(Task);
export const isIdle = tasks.none({ state: 'open' });
export const cost = t.hours.times(t.rate).sum();
export const band = expr.when(t.hours.gt(8), 'long');
export const openTasks = Task.subquery({ attributes: ['hours'], where: { state: 'open' } });

export async function conditions(): Promise<void> {
  await Issue.findAll({ where: { [Op.or]: [isIdle, { [Op.not]: tasks.every(issue.some({ points: 1 })) }] } });
  await Issue.findAll({ include: { association: tasks, where: issue.some() }, where: [isIdle, { id: 1 }] });
  await Issue.update(
    { points: tasks.countOf() },
    { where: labels.some({}, { through: { where: { source: 'bot' } } }) },
  );
  await Issue.destroy({ where: tasks.none({}, { paranoid: false, scope: false }) });
  const built: InferWhere<typeof Issue> = { [Op.and]: [isIdle] };
  await Issue.count({ where: built });

  // @ts-expect-error -- an association of another model
  await Task.findAll({ where: isIdle });
  // @ts-expect-error -- the same under an operator
  await Label.count({ where: { [Op.or]: [{ name: 'bug' }, isIdle] } });
  // @ts-expect-error -- the same in a write
  await Task.destroy({ where: isIdle });
  // @ts-expect-error -- the same inside another
  tasks.some(labels.some());
  // @ts-expect-error -- an attribute of the source
  tasks.some({ title: 'crash' });
  // @ts-expect-error -- no such label
  tasks.countOf({ where: { state: 'lost' } });
  // @ts-expect-error -- no such attribute of the join model
  labels.some({}, { through: { where: { name: 'bug' } } });
  // @ts-expect-error -- it needs a condition
  tasks.every();
}

export async function aggregatesOfAssociations(): Promise<void> {
  const attributes = [
    tasks.countOf().as('count'),
    tasks.sumOf('hours').as('hours'),
    tasks.sumOf(t.hours.times(t.rate)).as('cost'),
    tasks.avgOf('rate').as('mean'),
    tasks.maxOf('createdAt').as('last'),
    isIdle.as('idle'),
  ] as const;
  typeOf(await Issue.findAll({ attributes, order: [['count', 'DESC']], raw: true })).is<
    {
      count: number;
      hours: number | null;
      cost: string | null;
      mean: number | null;
      last: Date | null;
      idle: boolean;
    }[]
  >();
  const [row] = await Issue.findAll({
    attributes: { include: [[tasks.countOf(), 'size']] },
    order: [tasks.minOf('dueOn').desc('last')],
  });
  typeOf(row.get('size')).is<number>();
  typeOf((await tasks.get([row]))[row.id][0].hours).is<number>();
  typeOf((await issue.get(await Task.findAll(), { attributes: ['title'], raw: true }))[1]).is<{
    title: string;
  } | null>();

  // @ts-expect-error -- not a number
  tasks.sumOf('state');
  // @ts-expect-error -- an attribute of the source
  tasks.maxOf('points');
}

export async function subqueries(): Promise<void> {
  typeOf(Task.subquery({ attributes: ['id', cost.as('cost')] })['~row']).is<{
    id: number;
    cost: string | null;
  }>();
  const row = await Issue.findOne({
    attributes: [openTasks.plus(1).as('hours')],
    where: [
      { points: { [Op.in]: openTasks } },
      attrs(Issue).points.notIn(openTasks),
      exists(
        Issue.subquery({ where: { title: outer(Issue).title, points: { [Op.gt]: outer(Issue, 1).points } } }),
      ),
    ],
    raw: true,
  });
  typeOf(row).is<{ hours: number | null } | null>();

  // @ts-expect-error -- numbers for text
  attrs(Issue).title.in(openTasks);
  // @ts-expect-error -- no such attribute
  Task.subquery({ attributes: ['title'] });
  // @ts-expect-error -- it belongs to the outer call
  Task.subquery({ logging: false });
  // @ts-expect-error -- no such attribute
  void outer(Issue).hours;
}

export async function expressions(): Promise<void> {
  const order = [t.createdAt.desc()];
  const rows = await Task.findAll({
    attributes: [
      t.hours.plus(1).as('whole'),
      t.hours.times(t.rate).round(1).as('exact'),
      t.rate.dividedBy(2).as('half'),
      t.rate.dividedBy(t.hours).as('ratio'),
      cost.coalesce(0).as('cost'),
      band.as('maybe'),
      band.when({ state: 'done' }, 'over').else('short').as('band'),
      t.dueOn.startOf('month').as('month'),
      t.createdAt.year().as('year'),
      t.state.concat(': ', attrs(issue).title).as('text'),
      attrs(issue).title.notNull().as('title'),
      expr.count(t.state, { distinct: true }).as('states'),
      expr.rank().over({ partitionBy: t.state, order }).as('rank'),
      t.state.lag().over({ order }).as('before'),
      t.hours
        .sum()
        .over({ order, rows: [-2, 0] })
        .as('recent'),
      expr.typed(fn('pi'), DataTypes.DOUBLE).as('pi'),
    ],
    group: [t.state, 'month'],
    having: cost.gt('10.5').and(expr.count().lt(9)),
    raw: true,
  });
  typeOf(rows[0]).is<{
    whole: number;
    exact: string;
    half: number;
    ratio: number | null;
    cost: string;
    maybe: 'long' | null;
    band: 'long' | 'over' | 'short';
    month: string | null;
    year: number;
    text: string | null;
    title: string;
    states: number;
    rank: number;
    before: 'open' | 'done' | null;
    recent: number | null;
    pi: number | null;
  }>();
  typeOf(attrs(labels, Tagging).source['~type']).is<string | null>();

  // @ts-expect-error -- text has no sum
  t.state.sum();
  // @ts-expect-error -- text beside a number
  t.hours.gt(t.state);
  // @ts-expect-error -- no such label
  t.state.eq('lost');
  // @ts-expect-error -- a day has no hours
  t.dueOn.startOf('hour');
  // @ts-expect-error -- only an aggregate has a window
  t.hours.over();
  // @ts-expect-error -- a rank needs its window
  expr.rank().as('rank');
  // @ts-expect-error -- it has no column
  void t.summary;
}

class Declared extends Model<{ id: number; name: string | null }> {}
typeOf(attrs(Declared).name.upper()['~type']).is<string | null>();
typeOf(attrs(Declared).id.plus(1)['~type']).is<number>();
typeOf(labels.joinOf('name', ', ', { order: [attrs(Label).id.desc()] })['~type']).is<string | null>();
typeOf(t.state.substring(t.hours).padStart(8)['~type']).is<string>();
typeOf(t.state.substring(1, attrs(Issue).points)['~type']).is<string | null>();
// @ts-expect-error -- a number is no text
tasks.joinOf('hours', ', ');
// @ts-expect-error -- tasks is an association of issue
void Label.findAll({ attributes: ['name', tasks.countOf().as('tasks')] });
// @ts-expect-error -- the same among added attributes
void Label.findOne({ attributes: { include: [tasks.sumOf('hours').as('hours')] } });
// A subquery can be about the row of the query around it, and a join brings a model in.
void Label.subquery({ attributes: [tasks.countOf().as('tasks')] });
void Label.findAll({ attributes: [tasks.countOf().as('tasks')], join: innerJoin(Issue, { id: 1 }) });
void Declared.findAll({ where: exists(Declared.subquery({ where: { id: outer(Declared).id } })) });

export class WithOwnSubquery extends Model {
  static subquery(table: string, depth: number): string {
    return table.repeat(depth);
  }
}
