const { DataTypes } = require('@rowan-orm/core');

/**
 * Five issues. `crash` has an open and a done task, `typo` a done one and a deleted open one, `slow` one without a
 * state, `docs` only an archived one, and `idea` none. `typo` and `slow` are children of `crash`, and `docs` of `typo`.
 */
async function createTracker(sequelize) {
  const plain = { timestamps: false, underscored: true };
  const Person = sequelize.define('person', { name: DataTypes.STRING }, plain);
  const Issue = sequelize.define(
    'issue',
    { title: DataTypes.STRING, storyPoints: DataTypes.INTEGER },
    { ...plain, tableName: 'issue' },
  );
  const Task = sequelize.define(
    'task',
    {
      state: DataTypes.STRING,
      hours: DataTypes.INTEGER,
      cost: DataTypes.DECIMAL(10, 2),
      dueAt: DataTypes.DATE,
      archived: { type: DataTypes.BOOLEAN, allowNull: false, defaultValue: false },
    },
    {
      underscored: true,
      paranoid: true,
      defaultScope: { where: { archived: false }, order: ['id'], attributes: { exclude: ['cost'] } },
      scopes: { archived: { where: { archived: true } } },
    },
  );
  const Label = sequelize.define('label', { name: DataTypes.STRING }, plain);
  const Tagging = sequelize.define('tagging', { source: DataTypes.STRING }, { paranoid: true });
  const Fix = sequelize.define('fix', { version: DataTypes.INTEGER }, plain);

  const handles = {
    tasks: Issue.hasMany(Task, { as: 'tasks' }),
    openTasks: Issue.hasMany(Task, { as: 'openTasks', scope: { state: 'open' } }),
    issue: Task.belongsTo(Issue, { as: 'issue' }),
    owner: Task.belongsTo(Person, { as: 'owner' }),
    fix: Issue.hasOne(Fix, { as: 'fix', foreignKey: 'issueId' }),
    labels: Issue.belongsToMany(Label, { as: 'labels', through: Tagging }),
    botLabels: Issue.belongsToMany(Label, {
      as: 'botLabels',
      through: { model: Tagging, scope: { source: 'bot' } },
    }),
    children: Issue.hasMany(Issue, { as: 'children', foreignKey: 'parentId', constraints: false }),
    parent: Issue.belongsTo(Issue, { as: 'parent', foreignKey: 'parentId', constraints: false }),
  };
  await sequelize.sync();

  await Person.bulkCreate([{ name: 'Ada' }, { name: 'Bo' }]);
  await Issue.bulkCreate([
    { title: 'crash', storyPoints: 8, parentId: null },
    { title: 'typo', storyPoints: 1, parentId: 1 },
    { title: 'slow', storyPoints: 5, parentId: 1 },
    { title: 'docs', storyPoints: 2, parentId: 2 },
    { title: 'idea', storyPoints: null, parentId: null },
  ]);
  await Task.bulkCreate([
    { issueId: 1, ownerId: 1, state: 'open', hours: 3, cost: '0.10', dueAt: '2024-03-01T10:00:00Z' },
    { issueId: 1, ownerId: 2, state: 'done', hours: 4, cost: '0.20', dueAt: '2024-02-01T10:00:00Z' },
    { issueId: 2, ownerId: 2, state: 'done', hours: 1, cost: '12.00' },
    { issueId: 2, ownerId: 1, state: 'open', hours: 9 },
    { issueId: 3, state: null },
    { issueId: 4, state: 'open', hours: 2, archived: true },
    { issueId: null, state: 'open' },
  ]);
  await Task.destroy({ where: { id: 4 } });
  await Label.bulkCreate([{ name: 'bug' }, { name: 'urgent' }]);
  await Tagging.bulkCreate([
    { issueId: 1, labelId: 1, source: 'hand' },
    { issueId: 1, labelId: 2, source: 'bot' },
    { issueId: 2, labelId: 1, source: 'bot' },
    { issueId: 3, labelId: 2, source: 'hand' },
    { issueId: 4, labelId: 1, source: 'hand' },
  ]);
  await Tagging.destroy({ where: { issueId: 4 } });
  await Fix.create({ issueId: 2, version: 7 });

  /** The titles of the issues that a find gives, in the order of their keys unless it has one. */
  const titles = async (options, model = Issue) =>
    (await model.findAll({ order: ['id'], ...options })).map(({ title }) => title).join(' ');
  return { Person, Issue, Task, Label, Tagging, ...handles, titles };
}

module.exports = { createTracker };
