const { attrs, DataTypes, exists, expr, Op, outer } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { createTracker } = require('./support/tracker');

chapter('subqueries', () => {
  setup(({ sequelize }) => createTracker(sequelize));

  test("are lists, under their model's scope", async ({ titles, Issue, Task }) => {
    const options = { attributes: ['issueId'], where: { state: 'open', issueId: { [Op.ne]: null } } };
    expect(await titles({ where: { id: { [Op.in]: Task.subquery(options) } } })).to.equal('crash');
    const all = Task.unscoped().subquery({ ...options, paranoid: false });
    expect(await titles({ where: { id: { [Op.notIn]: all } } })).to.equal('slow idea');
    expect(await titles({ where: attrs(Issue).id.in(all) })).to.equal('crash typo docs');
  });

  test('can be a page under Op.in', async ({ titles, Issue }) => {
    const page = Issue.subquery({ attributes: ['id'], order: ['title'], limit: 2, offset: 1 });
    expect(await titles({ where: { id: { [Op.in]: page } } })).to.equal('docs idea');
  });

  test('are decoded values, in attributes, where and order', async ({ titles, Issue, Task }) => {
    const ofIssue = { issueId: outer(Issue).id };
    const last = (name) =>
      Task.subquery({ attributes: [name], where: ofIssue, order: [['id', 'DESC']], limit: 1 });
    const first = (name) => Task.subquery({ attributes: [name], where: ofIssue, limit: 1 });
    const attributes = [first('dueAt').as('due'), first('archived').as('archived')];
    expect((await Issue.findByPk(1, { attributes })).get()).to.deep.equal({
      due: new Date('2024-03-01T10:00:00Z'),
      archived: false,
    });
    const mean = Issue.subquery({ attributes: [attrs(Issue).storyPoints.avg().as('mean')] });
    expect(await titles({ where: { storyPoints: { [Op.gt]: mean } } })).to.equal('crash slow');
    expect(await titles({ order: [last('hours').asc('last'), 'id'], limit: 3 })).to.equal('typo crash slow');
  });

  test('keep their page in exists()', async ({ titles, Issue, Task }) => {
    const tasks = (page) => exists(Task.subquery({ where: { issueId: outer(Issue).id }, ...page }));
    expect(await titles({ where: tasks() })).to.equal('crash typo slow');
    expect(await titles({ where: tasks({ offset: 1 }) })).to.equal('crash');
    expect(await titles({ where: tasks({ limit: 0 }) })).to.equal('');
  });

  test('can group and include', async ({ titles, Task, owner }) => {
    const busy = Task.subquery({ attributes: ['issueId'], group: 'issueId', having: expr.count().gt(1) });
    expect(await titles({ where: { id: { [Op.in]: busy } } })).to.equal('crash');
    const ofBo = Task.subquery({
      attributes: ['issueId'],
      include: { association: owner, where: { name: 'Bo' } },
    });
    expect(await titles({ where: { id: { [Op.in]: ofBo } } })).to.equal('crash typo');
  });

  test('name the outer row of the same model, two levels deep', async ({ titles, Issue }) => {
    const grandchild = Issue.subquery({
      where: { parentId: outer(Issue).id, storyPoints: { [Op.lt]: outer(Issue, 2).storyPoints } },
    });
    const child = Issue.subquery({ where: [{ parentId: outer(Issue).id }, exists(grandchild)] });
    expect(await titles({ where: exists(child) })).to.equal('crash');
  });

  test('name an included row of the outer query, under a limit', async ({ Issue, Person, tasks }) => {
    const isBo = exists(Person.subquery({ where: { id: attrs(tasks).ownerId, name: 'Bo' } }));
    const issues = await Issue.findAll({ include: tasks, where: isBo, order: ['id'], limit: 1, offset: 1 });
    expect(issues.map(({ title }) => title)).to.deep.equal(['typo']);
  });

  section('as written values', () => {
    test('read the written table in an insert', async ({ Issue }) => {
      const next = Issue.subquery({ attributes: [attrs(Issue).storyPoints.max().plus(1).as('next')] });
      const { id } = await Issue.create({ title: 'epic', storyPoints: next });
      expect((await Issue.findByPk(id)).storyPoints).to.equal(9);
    });

    test('name the written row in an update', async ({ titles, Issue }) => {
      const title = Issue.subquery({ attributes: ['title'], where: { id: outer(Issue).parentId } });
      await Issue.update({ title }, { where: { parentId: 1 } });
      await (await Issue.findByPk(4)).update({ title: title.upper() });
      expect(await titles()).to.equal('crash crash crash CRASH idea');
    });
  });

  test('choose the rows of a write to a table without a key', async ({ sequelize }) => {
    const Reading = sequelize.define('reading', { level: DataTypes.INTEGER }, { timestamps: false });
    Reading.removeAttribute('id');
    await Reading.sync();
    await Reading.bulkCreate([{ level: 1 }, { level: 2 }, { level: 3 }]);
    const higher = Reading.subquery({ where: { level: { [Op.gt]: outer(Reading).level } } });
    expect(await Reading.destroy({ where: exists(higher) })).to.equal(2);
    expect(await Reading.findAll({ raw: true })).to.deep.equal([{ level: 3 }]);
  });

  test("leave a model's own static subquery alone", async ({ titles, Task, tasks }) => {
    Task.subquery = () => 'mine';
    expect(await titles({ where: tasks.none() })).to.equal('docs idea');
  });

  test('refuse what they cannot mean', async ({ open, Issue, Task, Label, tasks }) => {
    const find = (where) => Issue.findAll({ where });
    await rejection(find({ id: Task.subquery({ attributes: ['id', 'state'] }) }), /selects 2 columns/);
    await rejection(find({ id: outer(Issue).id }), /outer\(issue\) has no row/);
    await rejection(find(tasks.some({ id: outer(Issue, 2).id })), /outer\(issue, 2\) has no row/);
    await rejection(find(attrs(Label).name.eq('bug')), /attrs\(label\) stands in a query of issue/);
    await rejection(find(attrs(tasks).hours.eq(1)), /does not join/);
    await rejection(find(attrs(Issue).hours.eq(1)), /issue has no stored attribute "hours"/);
    await rejection(
      () => Task.subquery({ replacements: {} }),
      { code: 'ROWAN_INVALID_OPTION' },
      /replacements/,
    );
    await rejection(() => exists({ id: 1 }), /Model\.subquery/);
    const elsewhere = (await open()).define('task', {});
    await rejection(find(exists(elsewhere.subquery())), /another Sequelize instance/);
    const options = {};
    options.where = exists(Issue.subquery(options));
    await rejection(find(options.where), { code: 'ROWAN_TOO_DEEP' });
  });
});
