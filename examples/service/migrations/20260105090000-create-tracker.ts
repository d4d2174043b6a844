import { DataTypes, type QueryInterface } from '@rowan-orm/core';

export async function up(queryInterface: QueryInterface): Promise<void> {
  await queryInterface.createTable('orgs', {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
    name: { type: DataTypes.STRING(80), allowNull: false },
    keyHash: { type: DataTypes.STRING(64), allowNull: false, unique: true },
    createdAt: { type: DataTypes.DATE, allowNull: false },
    updatedAt: { type: DataTypes.DATE, allowNull: false },
  });
  await queryInterface.createTable('projects', {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: 'orgs', key: 'id' } },
    name: { type: DataTypes.STRING(80), allowNull: false },
    createdAt: { type: DataTypes.DATE, allowNull: false },
    updatedAt: { type: DataTypes.DATE, allowNull: false },
    deletedAt: DataTypes.DATE,
  });
  await queryInterface.addIndex('projects', {
    name: 'projects_org_id_name',
    fields: ['orgId', 'name'],
  });
  await queryInterface.createTable('jobs', {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: 'orgs', key: 'id' } },
    projectId: {
      type: DataTypes.INTEGER,
      allowNull: false,
      references: { model: 'projects', key: 'id' },
      onDelete: 'CASCADE',
      onUpdate: 'CASCADE',
    },
    state: {
      type: DataTypes.ENUM('waiting', 'done', 'failed'),
      allowNull: false,
      defaultValue: 'waiting',
    },
    tries: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 0 },
    runAt: { type: DataTypes.DATE, allowNull: false },
    report: DataTypes.TEXT,
    createdAt: { type: DataTypes.DATE, allowNull: false },
    updatedAt: { type: DataTypes.DATE, allowNull: false },
  });
  await queryInterface.addIndex('jobs', { name: 'jobs_state_run_at', fields: ['state', 'runAt'] });
  await queryInterface.createTable('labels', {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: 'orgs', key: 'id' } },
    name: { type: DataTypes.STRING(30), allowNull: false },
  });
  await queryInterface.addIndex('labels', {
    name: 'labels_org_id_name',
    fields: ['orgId', 'name'],
    unique: true,
  });
  await queryInterface.createTable('tasks', {
    id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: 'orgs', key: 'id' } },
    projectId: {
      type: DataTypes.INTEGER,
      allowNull: false,
      references: { model: 'projects', key: 'id' },
      onDelete: 'CASCADE',
      onUpdate: 'CASCADE',
    },
    title: { type: DataTypes.STRING(200), allowNull: false },
    state: { type: DataTypes.ENUM('open', 'done'), allowNull: false, defaultValue: 'open' },
    hours: { type: DataTypes.INTEGER, allowNull: false, defaultValue: 1 },
    createdAt: { type: DataTypes.DATE, allowNull: false },
    updatedAt: { type: DataTypes.DATE, allowNull: false },
    deletedAt: DataTypes.DATE,
  });
  await queryInterface.addIndex('tasks', { name: 'tasks_project_id', fields: ['projectId'] });
  await queryInterface.createTable('taskLabels', {
    orgId: { type: DataTypes.INTEGER, allowNull: false, references: { model: 'orgs', key: 'id' } },
    taskId: {
      type: DataTypes.INTEGER,
      primaryKey: true,
      allowNull: false,
      references: { model: 'tasks', key: 'id' },
      onDelete: 'CASCADE',
      onUpdate: 'CASCADE',
    },
    labelId: {
      type: DataTypes.INTEGER,
      primaryKey: true,
      allowNull: false,
      references: { model: 'labels', key: 'id' },
      onDelete: 'CASCADE',
      onUpdate: 'CASCADE',
    },
  });
}

export async function down(queryInterface: QueryInterface): Promise<void> {
  // DATA LOSS: every row of taskLabels is deleted.
  await queryInterface.dropTable('taskLabels');
  // DATA LOSS: every row of tasks is deleted.
  await queryInterface.dropTable('tasks');
  // DATA LOSS: every row of labels is deleted.
  await queryInterface.dropTable('labels');
  // DATA LOSS: every row of jobs is deleted.
  await queryInterface.dropTable('jobs');
  // DATA LOSS: every row of projects is deleted.
  await queryInterface.dropTable('projects');
  // DATA LOSS: every row of orgs is deleted.
  await queryInterface.dropTable('orgs');
}
