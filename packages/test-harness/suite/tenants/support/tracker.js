// A project tracker whose tenants share tables. Some rows point at another tenant's, so every join has one to leak.
const { DataTypes } = require('@rowan-orm/core');

const { INTEGER, STRING } = DataTypes;
const TENANT = { tenant: ({ orgId }) => ({ orgId }) };
const ROWS = 6;

/** Defines the models. Their twins have the same tables and no filters, and give new rows the tenant that `orgOf` names. */
function defineTracker(sequelize, orgOf) {
  const define = (name, attributes, options = {}) =>
    sequelize.define(
      orgOf ? `twin${name}` : name,
      {
        id: { type: INTEGER, primaryKey: true },
        orgId: { type: INTEGER, field: 'org_id', allowNull: false, ...(orgOf && { defaultValue: orgOf }) },
        ...attributes,
      },
      { tableName: `${name}s`, timestamps: false, filters: orgOf ? undefined : TENANT, ...options },
    );
  const content = () => ({ name: STRING(30), points: INTEGER });
  const Project = define('project', { ...content(), name: { type: STRING(30), unique: true } });
  const Task = define('task', content(), {
    timestamps: true,
    createdAt: false,
    updatedAt: false,
    paranoid: true,
  });
  const [Note, Brief, Tag] = ['note', 'brief', 'tag'].map((name) => define(name, content()));
  const key = () => ({ type: INTEGER, primaryKey: true });
  const Link = sequelize.define(
    orgOf ? 'twinlink' : 'link',
    { orgId: { ...key(), ...(orgOf && { defaultValue: orgOf }) }, taskId: key(), tagId: key() },
    { tableName: 'links', timestamps: false, filters: orgOf ? undefined : TENANT },
  );
  // Every tenant sees these.
  const Plan = sequelize.define(
    orgOf ? 'twinplan' : 'plan',
    { id: key() },
    { tableName: 'plans', timestamps: false },
  );

  const by = (as, foreignKey) => ({ as, foreignKey, constraints: false });
  const through = { through: { model: Link, unique: false } };
  const associations = {
    projects: Plan.hasMany(Project, by('projects', 'planId')),
    tasks: Project.hasMany(Task, by('tasks', 'projectId')),
    notes: Project.hasMany(Note, by('notes', 'projectId')),
    brief: Project.hasOne(Brief, by('brief', 'projectId')),
    project: Task.belongsTo(Project, by('project', 'projectId')),
    parent: Task.belongsTo(Task, by('parent', 'parentId')),
    children: Task.hasMany(Task, by('children', 'parentId')),
    tags: Task.belongsToMany(Tag, { ...by('tags', 'taskId'), otherKey: 'tagId', ...through }),
  };
  const tables = { Project, Task, Note, Brief, Tag, Link };
  return { sequelize, Plan, tables, ...tables, ...associations };
}

/** A tenant's ids are its number, and then two digits. */
const idOf = (orgId, at) => orgId * 100 + at;
const otherThan = (orgId) => (orgId === 1 ? 2 : 1);

/** A tenant's first rows, by model. */
function rowsOf(orgId) {
  const other = otherThan(orgId);
  const each = (more) =>
    Array.from({ length: ROWS }, (_row, at) => ({
      id: idOf(orgId, at),
      orgId,
      name: `n${idOf(orgId, at)}`,
      points: at + orgId,
      ...more(at),
    }));
  const either = (at, index) => idOf(at % 3 === 2 ? other : orgId, index);
  const links = each((at) => ({ taskId: either(at, at % 2), tagId: either(at + 1, at) }));
  return {
    Project: each((at) => ({ planId: 1 + (at % 2) })),
    Task: each((at) => ({
      projectId: either(at, at % 2),
      parentId: at === 0 ? null : either(at, at - 1),
      deletedAt: at === ROWS - 1 ? new Date(0) : null,
    })),
    Note: each((at) => ({ projectId: either(at, at % 2) })),
    Brief: each((at) => ({ projectId: either(at, at) })),
    Tag: each(() => ({})),
    // The last one links two rows of the other tenant.
    Link: [...links, { orgId, taskId: idOf(other, 0), tagId: idOf(other, 5) }],
  };
}

/** Leaves just the first rows of some tenants in the tables. */
async function stock({ tables }, orgIds) {
  for (const [name, Model] of Object.entries(tables)) {
    await Model.destroy({ where: {}, force: true, filters: false });
    await Model.bulkCreate(
      orgIds.flatMap((orgId) => rowsOf(orgId)[name]),
      { filters: false },
    );
  }
}

async function stockedTracker(sequelize, orgIds = [1, 2]) {
  const tracker = defineTracker(sequelize);
  await sequelize.sync();
  await tracker.Plan.bulkCreate([{ id: 1 }, { id: 2 }]);
  await stock(tracker, orgIds);
  return tracker;
}

module.exports = { defineTracker, idOf, otherThan, ROWS, rowsOf, stock, stockedTracker, TENANT };
