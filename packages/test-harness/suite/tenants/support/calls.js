// Calls of every kind that reads or writes a model's rows. A title starts with the methods that the call covers.
//
// Each is given the models and what was drawn for it:
// - `o`: options that the call has to pass on;
// - `id`, `ids`, `where`: keys and a condition, which may mean either tenant's rows;
// - `theirs`: a project that is another tenant's;
// - `fresh()`: values for a new row;
// - `own(Model)`: an instance of one of the tenant's rows.
const core = require('@rowan-orm/core');
const { when } = require('@rowan-orm/test-harness');

const { attrs, cte, derivedTable, exists, innerJoin, insertInto, instancesOf, leftJoin, Op, outer, sql } =
  core;
const { recursiveCte, union } = core;

const UNION = when('union', ({ setOperators }) => !!setOperators?.includes('union'));
const BY_ID = [['id', 'ASC']];

const CALLS = [];
/** `refused` says that it aims outside the tenant, and `empties` names a model of which it may leave no row. */
function call(title, ...rest) {
  const run = rest.pop();
  CALLS.push({ title, covers: title.split(':')[0].split(', '), needs: [], ...rest[0], run });
}
const REFUSED = { refused: true };

async function collect(stream) {
  const rows = [];
  for await (const row of stream) rows.push(row);
  return rows;
}

// Finds

call('Model.findAll', (m, { o, where }) => m.Task.findAll({ ...o, where }));
call('Model.findAll: raw, with deleted rows', (m, { o, where }) =>
  m.Task.findAll({ ...o, where, raw: true, paranoid: false }),
);
call('Model.findOne', (m, { o, where }) => m.Project.findOne({ ...o, where, order: BY_ID }));
call('Model.findByPk', (m, { o, id }) => m.Project.findByPk(id, o));
call('Model.findByPk: several in one turn', (m, { o, ids }) =>
  Promise.all(ids.map((id) => m.Tag.findByPk(id, o))),
);
call('Model.findAndCountAll', (m, { o, where }) =>
  m.Project.findAndCountAll({ ...o, where, include: m.tasks, order: BY_ID, limit: 3 }),
);
call('Model.unscoped', (m, { o, where }) => m.Task.unscoped().findAll({ ...o, where }));
call('Model.scope', (m, { o, theirs }) => m.Task.scope({ where: { orgId: theirs.orgId } }).findAll(o));
call('Model.stream', (m, { o, where }) =>
  collect(m.Project.stream({ ...o, where, include: [m.tasks, m.brief], batchSize: 100 })),
);
call('Model.paginate', async (m, { o, where }) => {
  const options = { ...o, where, order: [['points', 'DESC']], limit: 2, include: m.notes };
  const first = await m.Project.paginate(options);
  return [first.rows, first.next && (await m.Project.paginate({ ...options, after: first.next })).rows];
});
call('Model.toSql', async (m, { o, where }) => {
  const { sql: text, parameters } = m.Tag.toSql({ ...o, where, attributes: ['name'] });
  let at = 0;
  const query = text.replace(/\?|[$@]p?(\d+)/g, (_mark, place) =>
    m.sequelize.escape(parameters[place ? place - 1 : at++]),
  );
  return (await m.sequelize.query(query, { type: 'SELECT' })).flatMap(Object.values);
});
call('Model.count', (m, { o, where }) => m.Task.count({ ...o, where }));
call('Model.count: of groups', (m, { o }) => m.Task.count({ ...o, group: ['projectId'] }));
call('Model.count: of a shared model', (m, { o, where }) =>
  m.Plan.count({ ...o, include: { association: m.projects, where }, distinct: false }),
);
call('Model.sum', (m, { o, where }) => m.Task.sum('points', { ...o, where }));
call('Model.min', (m, { o, where }) => m.Task.min('id', { ...o, where }));
call('Model.max', (m, { o, where }) => m.Task.max('id', { ...o, where }));
call('Model.aggregate', (m, { o, where }) => m.Note.aggregate('points', 'sum', { ...o, where }));

// Includes

const including = (title, model, include, more) =>
  call(`Model.findAll: ${title}`, (m, drawn) =>
    m[model].findAll({ ...drawn.o, include: include(m, drawn), ...more }),
  );

including('a parent', 'Task', (m) => [m.project, m.parent]);
including('from a shared model', 'Plan', (m) => ({ association: m.projects, include: [m.tasks, m.brief] }));
including('siblings', 'Project', (m) => [m.tasks, m.notes]);
including('a page of siblings', 'Project', (m) => [m.tasks, m.notes], { order: BY_ID, limit: 2 });
including('a join table', 'Task', (m) => m.tags);
including('required, under a limit', 'Project', (m, { where }) => ({ association: m.tasks, where }), {
  order: BY_ID,
  limit: 2,
});
including('required below optional', 'Plan', (m, { where }) => ({
  association: m.projects,
  required: false,
  include: { association: m.notes, where },
}));
including('separate', 'Project', (m) => ({ association: m.tasks, separate: true, include: m.tags }));
including('separate through a join table', 'Task', (m) => ({ association: m.tags, separate: true }));
including('a limit for each parent', 'Project', (m) => ({ association: m.notes, order: BY_ID, limit: 1 }));
including('on', 'Plan', (m, { where }) => ({ association: m.projects, on: where }));
including('or', 'Project', (m, { where }) => ({ association: m.notes, where, or: true, required: false }));
call('Model.findAll: right', { needs: ['rightJoin'] }, (m, { o }) =>
  m.Task.findAll({ ...o, raw: true, include: { association: m.project, right: true } }),
);
call('Model.findAll: by an included column', (m, { o, ids }) =>
  m.Project.findAll({ ...o, include: m.tasks, where: { '$tasks.id$': ids }, order: BY_ID, limit: 3 }),
);

// Queries inside queries

const idsOf = (Model, where) => Model.subquery({ attributes: ['id'], where });

call('Model.subquery', (m, { o, where }) =>
  m.Task.findAll({ ...o, where: { projectId: { [Op.in]: idsOf(m.Project, where) } } }),
);
call('Model.subquery: in exists', (m, { o, id }) =>
  m.Plan.findAll({ ...o, where: exists(m.Project.subquery({ where: { id, planId: outer(m.Plan).id } })) }),
);
call('Model.subquery, Sequelize.query: in the sql tag', (m, { o, where }) =>
  m.sequelize
    .query(sql`SELECT COUNT(*) AS n FROM ${idsOf(m.Task, where)} AS found`, { ...o, type: 'SELECT' })
    .then(([{ n }]) => Number(n)),
);
call('Sequelize.stream: in the sql tag', async (m, { o, where }) =>
  collect(m.sequelize.stream(sql`SELECT * FROM ${idsOf(m.Task, where)} AS found`, o)),
);
call('Association.some', (m, { o, where }) => m.Plan.findAll({ ...o, where: m.projects.some(where) }));
call('Association.none', (m, { o, where }) => m.Task.findAll({ ...o, where: m.tags.none(where) }));
call('Association.every', (m, { o, ids }) => m.Project.findAll({ ...o, where: m.notes.every({ id: ids }) }));
call(
  'Association.countOf, Association.sumOf, Association.avgOf, Association.minOf, Association.maxOf',
  (m, { o }) => {
    const folds = ['sumOf', 'avgOf', 'minOf', 'maxOf'].map((fold) => m.projects[fold]('id').as(fold));
    return m.Plan.findAll({ ...o, attributes: ['id', m.projects.countOf().as('count'), ...folds] });
  },
);
call('Association.joinOf', { needs: ['textAggregate'] }, async (m, { o }) => {
  const rows = await m.Plan.findAll({
    ...o,
    attributes: [m.projects.joinOf('name', ' ').as('names')],
    raw: true,
  });
  return rows.map(({ names }) => names?.split(' '));
});
call('Model.findAll: join', (m, { o }) =>
  m.Plan.findAll({
    ...o,
    attributes: ['id', attrs(m.Project).name.as('project'), attrs(m.Note).name.as('note')],
    join: [
      innerJoin(m.Project, { planId: attrs(m.Plan).id }),
      leftJoin(m.Note, { projectId: attrs(m.Project).id }),
    ],
  }),
);
call('Model.subquery: a derived table', (m, { o, where }) =>
  derivedTable('some', idsOf(m.Tag, where)).findAll(o),
);
call('Model.subquery: a common table', { needs: ['commonTables'] }, (m, { o, where }) =>
  cte('some', idsOf(m.Tag, where)).findAll(o),
);
call('Model.subquery: a recursive table', { needs: ['commonTables'] }, (m, { o, id }) =>
  recursiveCte('below', idsOf(m.Task, { id }), (previous) =>
    m.Task.subquery({ attributes: ['id'], join: innerJoin(previous, { id: attrs(m.Task).parentId }) }),
  ).findAll(o),
);
call('Model.subquery: a union', { needs: [UNION] }, (m, { o, where }) =>
  union(idsOf(m.Tag, where), idsOf(m.Note)).findAll(o),
);
call('Model.subquery: as instances', (m, { o, where }) =>
  instancesOf(m.Project, m.Project.subquery({ where })).findAll({ ...o, include: m.notes }),
);
call('Association.ancestors', { needs: ['commonTables'] }, async (m, { o, own }) =>
  m.parent.ancestors(await own(m.Task), o),
);
call('Association.descendants', { needs: ['commonTables'] }, async (m, { o, own }) =>
  m.children.descendants(await own(m.Task), o),
);

// New rows

call('Model.create', (m, { o, fresh }) => m.Note.create(fresh(), o));
call('Model.create: some fields', (m, { o, fresh }) => {
  const values = fresh();
  return m.Note.create(values, { ...o, fields: Object.keys(values) });
});
call('Model.create: nested', (m, { o, fresh }) =>
  m.Task.create(
    { ...fresh(), project: fresh(), children: [fresh()] },
    { ...o, include: [m.project, m.children] },
  ),
);
call('Model.create: for another tenant', REFUSED, (m, { o, fresh, theirs }) =>
  m.Note.create({ ...fresh(), orgId: theirs.orgId }, o),
);
call('Model.bulkCreate', (m, { o, fresh }) => m.Tag.bulkCreate([fresh(), fresh()], { ...o, validate: true }));
call('Model.bulkCreate: nested', (m, { o, fresh }) =>
  m.Project.bulkCreate([{ ...fresh(), notes: [fresh(), fresh()] }], { ...o, include: m.notes }),
);
call('Model.bulkCreate: one for another tenant', REFUSED, (m, { o, fresh, theirs }) =>
  m.Tag.bulkCreate([fresh(), { ...fresh(), orgId: theirs.orgId }], o),
);
call('Model.bulkCreate: updateOnDuplicate', async (m, { o, fresh, own }) =>
  m.Note.bulkCreate([fresh(), { ...fresh(), id: (await own(m.Note)).id }], {
    ...o,
    updateOnDuplicate: ['points'],
  }).then((rows) => rows.map(({ id }) => id)),
);
call('Model.bulkCreate: updateOnDuplicate of their key', REFUSED, (m, { o, fresh, theirs }) =>
  m.Project.bulkCreate([fresh(), { ...fresh(), id: theirs.id, name: theirs.name }], {
    ...o,
    updateOnDuplicate: ['orgId', 'points'],
  }),
);
call('Model.bulkLoad', (m, { o, fresh }) => m.Tag.bulkLoad([fresh(), fresh()], o));
call('Model.bulkLoad: one for another tenant', REFUSED, (m, { o, fresh, theirs }) =>
  m.Tag.bulkLoad([fresh(), { ...fresh(), orgId: theirs.orgId }], o),
);
call('Model.bulkUpdate', (m, { o, ids }) =>
  m.Task.bulkUpdate(
    [...new Set(ids)].map((id, points) => ({ id, points })),
    o,
  ),
);
call('Model.bulkUpdate: to another tenant', REFUSED, async (m, { o, own, theirs }) =>
  m.Project.bulkUpdate(
    [
      { id: (await own(m.Project)).id, orgId: theirs.orgId },
      { id: theirs.id, points: 0 },
    ],
    o,
  ),
);
call('Model.saveGraph', async (m, { o, fresh, own }) => {
  const tasks = [fresh(), { id: (await own(m.Task)).id, points: 1 }];
  const include = { association: m.tasks, adopt: true };
  return (await m.Project.saveGraph({ ...fresh(), tasks }, { ...o, include })).tasks.map(({ id }) => id);
});
call('Model.saveGraph: a row for another tenant', REFUSED, (m, { o, fresh, theirs }) =>
  m.Project.saveGraph(
    { ...fresh(), tasks: [{ ...fresh(), orgId: theirs.orgId }] },
    { ...o, include: m.tasks },
  ),
);
call('Model.upsert: a new row', async (m, { o, fresh }) => (await m.Note.upsert(fresh(), o))[0].id);
call('Model.upsert: a stored row', async (m, { o, fresh, own }) => {
  const [note] = await m.Note.upsert({ ...fresh(), id: (await own(m.Note)).id }, o);
  return note;
});
call('Model.upsert: their key', REFUSED, (m, { o, fresh, theirs }) =>
  m.Project.upsert({ ...fresh(), id: theirs.id }, o),
);
for (const method of ['findOrCreate', 'findCreateFind'])
  call(`Model.${method}`, (m, { o, fresh, id }) =>
    m.Tag[method]({ ...o, where: { name: `n${id}` }, defaults: fresh(), order: BY_ID }),
  );
call('Model.findOrBuild', async (m, { o, id }) => {
  const [tag, isNew] = await m.Tag.findOrBuild({ ...o, where: { id } });
  return isNew || tag;
});
call('Model.subquery: inserted', { needs: ['insertSelect'] }, (m, { o, fresh, theirs, ids }) => {
  const { id, orgId } = fresh();
  const constants = [core.expr.value(id).as('id'), ...(orgId ? ['orgId'] : [])];
  const query = {
    attributes: [...constants, 'name'],
    where: { id: [theirs.id, ...ids] },
    order: BY_ID,
    limit: 1,
  };
  return insertInto(m.Tag, m.Project.subquery(query), o);
});

// Writes by a condition

call('Model.update', (m, { o, where, id }) => m.Note.update({ points: id }, { ...o, where }));
call('Model.update: with hooks for each row', (m, { o, where, id }) =>
  m.Task.update({ points: -id }, { ...o, where, individualHooks: true }),
);
call('Model.update: the first rows', (m, { o, where, id }) =>
  m.Tag.update({ points: id }, { ...o, where, order: [['id', 'DESC']], limit: 2 }),
);
call('Model.update: by a scope with an include', (m, { o, ids, id }) =>
  m.Task.scope({ include: { association: m.project, where: { id: ids } } }).update(
    { points: id },
    { ...o, where: {} },
  ),
);
call('Model.update: by a relation filter', (m, { o, ids, id }) =>
  m.Project.update({ points: id }, { ...o, where: m.notes.some({ id: ids }) }),
);
call('Model.update: to another tenant', REFUSED, (m, { o, where, theirs }) =>
  m.Note.update({ orgId: theirs.orgId }, { ...o, where }),
);
call('Model.update: to an expression', REFUSED, (m, { o, where }) =>
  m.Note.update({ orgId: attrs(m.Note).orgId.plus(1) }, { ...o, where }),
);
call('Model.increment', (m, { o, where }) => m.Task.increment('points', { ...o, where }));
call('Model.decrement', (m, { o, where }) => m.Project.decrement('points', { ...o, where }));
call('Model.increment: of the tenant', REFUSED, (m, { o, where }) =>
  m.Task.increment('orgId', { ...o, where }),
);
call('Model.destroy', { empties: 'Note' }, (m, { o, where }) => m.Note.destroy({ ...o, where }));
call('Model.destroy: softly, with hooks for each row', { empties: 'Task' }, (m, { o, where }) =>
  m.Task.destroy({ ...o, where, individualHooks: true }),
);
call('Model.destroy: the first rows', { empties: 'Tag' }, (m, { o, where }) =>
  m.Tag.destroy({ ...o, where, order: BY_ID, limit: 1 }),
);
call('Model.restore', (m, { o, where }) => m.Task.restore({ ...o, where }));
call('Model.truncate', { empties: 'Note' }, async (m, { o }) => void (await m.Note.truncate(o)));
call('Model.truncate: softly', { empties: 'Task' }, async (m, { o }) => void (await m.Task.truncate(o)));

// Instances

const ofOwn = (title, model, use, facts = {}) =>
  call(title, facts, async (m, drawn) => use(await drawn.own(m[model]), drawn, m));

ofOwn('instance.reload', 'Task', (task, { o }, m) => task.reload({ ...o, include: [m.project, m.tags] }));
ofOwn('instance.save', 'Task', (task, { o, id }) => task.set({ points: id + 1000 }).save(o));
ofOwn('instance.update', 'Task', (task, { o, id }) => task.update({ points: id + 2000, projectId: id }, o));
ofOwn(
  'instance.update: to another tenant',
  'Task',
  (task, { o, theirs }) => task.update({ orgId: theirs.orgId }, o),
  REFUSED,
);
ofOwn('instance.increment', 'Note', (note, { o }) => note.increment('points', o));
ofOwn('instance.decrement', 'Note', (note, { o }) => note.decrement('points', o));
ofOwn('instance.destroy', 'Note', (note, { o }) => note.destroy(o), { empties: 'Note' });
ofOwn('instance.destroy, instance.restore', 'Task', (task, { o }) =>
  task.destroy(o).then(() => task.restore(o)),
);

/** An instance that shows nothing but a key, so that only the database can tell whose row it is. */
const byKey = (Model, id) => Model.build({ id }, { isNewRecord: false, raw: true });

call('instance.save: by a key alone', (m, { o, id }) => byKey(m.Tag, id).update({ points: 0 }, o));
call('instance.increment: by a key alone', (m, { o, id }) => byKey(m.Tag, id).increment('points', o));
call('instance.destroy: by a key alone', { empties: 'Tag' }, (m, { o, id }) => byKey(m.Tag, id).destroy(o));
call('instance.reload: by a key alone', (m, { o, id }) =>
  byKey(m.Tag, id)
    .reload(o)
    .catch((error) => (error.code === 'ROWAN_ROW_NOT_FOUND' ? null : Promise.reject(error))),
);
for (const [method, ...args] of [['update', { points: 0 }], ['increment', 'points'], ['destroy']])
  call(`instance.${method}: of their instance`, REFUSED, (_m, { o, theirs }) => theirs[method](...args, o));

// Accessors

for (const [kind, model, one, many] of [
  ['HasMany', 'Project', 'Note', 'Notes'],
  ['BelongsToMany', 'Task', 'Tag', 'Tags'],
]) {
  const accessor = (name, use) => ofOwn(`${kind}.${name}`, model, use);
  accessor('get', (owner, { o, where }) => owner[`get${many}`]({ ...o, where }));
  accessor('count', (owner, { o }) => owner[`count${many}`](o));
  accessor('hasSingle', (owner, { o, id }) => owner[`has${one}`](id, o));
  accessor('hasAll', (owner, { o, ids }) => owner[`has${many}`](ids, o));
  accessor('set', (owner, { o, ids }) => owner[`set${many}`](ids, o));
  accessor('add', (owner, { o, id }) => owner[`add${one}`](id, o));
  accessor('addMultiple', (owner, { o, ids }) => owner[`add${many}`](ids, o));
  accessor('remove', (owner, { o, id }) => owner[`remove${one}`](id, o));
  accessor('removeMultiple', (owner, { o, ids }) => owner[`remove${many}`](ids, o));
  accessor('create', (owner, { o, fresh }) => owner[`create${one}`](fresh(), o));
}
call('HasMany.get: of their instance', (m, { o, theirs }) => m.notes.get([theirs], o));
call('HasMany.set: of their instance', REFUSED, (_m, { o, theirs }) => theirs.setNotes([], o));
call('HasMany.create: of their instance', REFUSED, (_m, { o, fresh, theirs }) =>
  theirs.createNote(fresh(), o),
);
ofOwn('BelongsTo.get', 'Task', (task, { o }) => Promise.all([task.getProject(o), task.getParent(o)]));
ofOwn('BelongsTo.set', 'Task', (task, { o, id }) => task.setProject(id + 10, o));
ofOwn(
  'BelongsTo.set: to their instance',
  'Task',
  (task, { o, theirs }) => task.setProject(theirs, o),
  REFUSED,
);
ofOwn('BelongsTo.create', 'Task', (task, { o, fresh }) => task.createProject(fresh(), o));
ofOwn('HasOne.get', 'Project', (project, { o }) => project.getBrief(o));
ofOwn('HasOne.set', 'Project', (project, { o, id }) => project.setBrief(id, o));
call('HasOne.create', async (m, { o, fresh }) =>
  (await m.Project.create(fresh(), o)).createBrief(fresh(), o),
);

call('Sequelize.transaction', (m, { o, where, id }) =>
  m.sequelize.transaction(async (transaction) => {
    await m.Brief.update({ points: id }, { ...o, where, transaction });
    return await m.Brief.findAll({ ...o, transaction });
  }),
);

module.exports = { CALLS };
