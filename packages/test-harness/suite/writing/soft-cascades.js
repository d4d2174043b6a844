const { DataTypes, literal, Op, OptimisticLockError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');

const softCascade = true;
const ids = async (Model) =>
  (await Model.unscoped().findAll({ order: ['id'], attributes: ['id'] })).map(({ id }) => id);

chapter('soft deletes that cascade', () => {
  section('down a chain', () => {
    setup(async ({ sequelize }) => {
      const Project = sequelize.define(
        'project',
        { name: DataTypes.STRING },
        { paranoid: true, version: true },
      );
      const Task = sequelize.define(
        'task',
        { done: DataTypes.BOOLEAN },
        { paranoid: true, defaultScope: { where: { done: false } } },
      );
      const Note = sequelize.define('note', {}, { paranoid: true, underscored: true });
      Project.hasMany(Task, { softCascade });
      Note.belongsTo(Task, { softCascade });
      await sequelize.sync();
      await Project.bulkCreate([
        { id: 1, name: 'a' },
        { id: 2, name: 'b' },
      ]);
      await Task.bulkCreate([1, 1, 2].map((projectId, at) => ({ id: at + 1, projectId, done: at === 0 })));
      await Note.bulkCreate([1, 1, 2, 3].map((taskId, at) => ({ id: at + 1, taskId })));
      const live = async () => [await ids(Project), await ids(Task), await ids(Note)];
      return { Project, Task, Note, live, all: await live() };
    });

    test('take the rows of an instance along, and bring them back', async ({ Project, live, all }) => {
      const project = await Project.findByPk(1);
      await project.destroy();
      expect(await live()).to.eql([[2], [3], [4]]);
      await project.restore();
      expect(await live()).to.eql(all);
    });

    test('leave deleted what went by itself, however close in time', async ({
      Project,
      Task,
      Note,
      live,
    }) => {
      await Note.destroy({ where: { id: 1 } });
      await (await Task.findByPk(2)).destroy();
      expect(await Project.destroy({ where: { id: 1 } })).to.equal(1);
      expect(await Project.restore({ where: { id: 1 } })).to.equal(1);
      expect(await live()).to.eql([
        [1, 2],
        [1, 3],
        [2, 4],
      ]);
      await Task.restore({ where: { id: 2 } });
      expect(await live()).to.eql([
        [1, 2],
        [1, 2, 3],
        [2, 3, 4],
      ]);
    });

    test('leave deleted what went by itself afterwards', async ({ Project, Note, live }) => {
      await Project.destroy({ where: { id: 2 } });
      await Note.restore({ where: { id: 4 } });
      await Note.destroy({ where: { id: 4 } });
      await Project.restore({ where: {} });
      expect(await live()).to.eql([
        [1, 2],
        [1, 2, 3],
        [1, 2, 3],
      ]);
    });

    test('keep the time of a row that someone else has deleted', async ({ Project, Task, live, all }) => {
      const stale = await Task.findByPk(3);
      await Project.destroy({ where: { id: 2 } });
      await stale.destroy();
      await Project.restore({ where: { id: 2 } });
      expect(await live()).to.eql(all);
    });

    test('follow a limit, a condition in SQL, and individualHooks', async ({ Project, live, all }) => {
      for (const options of [
        { where: {}, order: [['id', 'DESC']], limit: 1 },
        { where: literal("name = 'b'") },
        { where: { id: 2 }, individualHooks: true },
      ]) {
        expect(await Project.destroy(options)).to.equal(1);
        expect(await live()).to.eql([[1], [1, 2], [1, 2, 3]]);
        await Project.restore(options);
        expect(await live()).to.eql(all);
      }
    });

    test('read no rows below, nor all of many roots', async ({ sequelize, Project, Task, live, all }) => {
      await Project.bulkCreate(Array.from({ length: 1100 }, (_none, at) => ({ id: at + 3, name: 'a' })));
      await Task.unscoped().destroy({ where: { id: 2 } });
      let read = 0;
      const query = sequelize.query.bind(sequelize);
      sequelize.query = async (...args) => {
        const result = await query(...args);
        if (Array.isArray(result)) read += result.length;
        return result;
      };
      expect(await Project.destroy({ where: { name: 'a' } })).to.equal(1101);
      expect(read).to.be.within(1, 1010);
      expect(await live()).to.eql([[2], [3], [4]]);
      await Project.restore({ where: { name: 'a' } });
      expect((await live()).slice(1)).to.eql([[1, 3], all[2].filter((id) => id !== 3)]);
    });

    test('are all or nothing', async ({ sequelize, Project, Task, live, all }) => {
      const stale = await Project.findByPk(1);
      await (await Project.findByPk(1)).update({ name: 'c' });
      await rejection(stale.destroy(), OptimisticLockError);
      expect(stale.isSoftDeleted()).to.equal(false);
      Project.hasMany(Task, { as: 'hooked', foreignKey: 'projectId', softCascade, hooks: true });
      sequelize.models.task.beforeDestroy(({ id }) => {
        if (id === 2) throw new Error('Keep it');
      });
      await rejection(Project.destroy({ where: {} }), /Keep it/);
      expect(await live()).to.eql(all);
    });
  });

  test('go through a tree and round a cycle', async ({ sequelize }) => {
    const Node = sequelize.define('node', {}, { paranoid: true });
    Node.hasMany(Node, { as: 'children', foreignKey: 'parentId', softCascade, constraints: false });
    await Node.sync();
    // 1 to 9 are a chain, and 10 to 12 a ring.
    await Node.bulkCreate(
      [null, 1, 2, 3, 4, 5, 6, 7, 8, 12, 10, 11].map((parentId, at) => ({ id: at + 1, parentId })),
    );
    await Node.destroy({ where: { id: 8 } });
    expect(await Node.destroy({ where: { id: [2, 3, 11] } })).to.equal(3);
    expect(await ids(Node)).to.eql([1]);
    await Node.restore({ where: { id: { [Op.in]: [2, 11] } } });
    expect(await ids(Node)).to.eql([1, 2, 3, 4, 5, 6, 7, 10, 11, 12]);
  });

  test('heed scopes, composite keys and join tables, and tell two parents apart', async ({ sequelize }) => {
    const key = () => ({ type: DataTypes.INTEGER, primaryKey: true });
    const define = (name, attributes = {}) => sequelize.define(name, attributes, { paranoid: true });
    const [Shop, Tag, Label, Note] = [
      define('shop'),
      define('tag'),
      define('label', { id: key() }),
      define('note', { about: DataTypes.STRING }),
    ];
    const [Order, Line] = [define('order', { year: key(), number: key() }), define('line')];
    Shop.hasMany(Order, { softCascade });
    Order.hasMany(Line, { softCascade, foreignKey: ['year', 'number'], sourceKey: ['year', 'number'] });
    Shop.hasOne(Note, { softCascade, foreignKey: 'aboutId', constraints: false, scope: { about: 'shop' } });
    Shop.belongsToMany(Tag, { through: Label, softCascade });
    Tag.belongsToMany(Shop, { through: Label, softCascade });
    await sequelize.sync();
    await Shop.bulkCreate([{ id: 1 }, { id: 2 }]);
    await Tag.bulkCreate([{ id: 1 }, { id: 2 }]);
    await Label.bulkCreate([1, 2].map((id) => ({ id, shopId: 1, tagId: id })));
    await Order.bulkCreate([1, 2].map((number) => ({ year: 2030, number, shopId: number })));
    await Line.bulkCreate([1, 2].map((id) => ({ id, year: 2030, number: id })));
    await Note.bulkCreate(['shop', 'tag'].map((about, at) => ({ id: at + 1, about, aboutId: 1 })));
    const live = () => Promise.all([Line, Note, Label, Tag].map(ids));
    await Tag.destroy({ where: { id: 1 } });
    await Shop.destroy({ where: { id: 1 } });
    expect(await live()).to.eql([[2], [2], [], [2]]);
    await Shop.restore({ where: { id: 1 } });
    expect(await live()).to.eql([[1, 2], [1, 2], [2], [2]]);
  });

  test('need two paranoid models', async ({ sequelize }) => {
    const [Soft, Hard] = [sequelize.define('soft', {}, { paranoid: true }), sequelize.define('hard', {})];
    await rejection(
      () => Soft.hasMany(Hard, { softCascade }),
      { code: 'ROWAN_INVALID_ASSOCIATION' },
      /hard is not paranoid/,
    );
    await rejection(() => Hard.hasOne(Soft, { softCascade }), /hard is not paranoid/);
  });
});
