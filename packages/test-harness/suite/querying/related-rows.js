const { attrs, DataTypes, expr, Op, outer, where } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { createTracker } = require('./support/tracker');

const OPEN = { state: 'open' };

chapter('questions about associated rows', () => {
  setup(({ sequelize }) => createTracker(sequelize));

  section('some, none and every', () => {
    test('ask about the rows that get would give', async ({ titles, tasks }) => {
      expect(await titles({ where: tasks.some() })).to.equal('crash typo slow');
      expect(await titles({ where: tasks.some(OPEN) })).to.equal('crash');
      expect(await titles({ where: tasks.none() })).to.equal('docs idea');
      expect(await titles({ where: tasks.none(OPEN) })).to.equal('typo slow docs idea');
    });

    test('every holds of no rows, and NULL fails it', async ({ titles, tasks }) => {
      expect(await titles({ where: tasks.every({ state: 'done' }) })).to.equal('typo docs idea');
      expect(await titles({ where: tasks.every({ state: { [Op.ne]: 'lost' } }) })).to.equal(
        'crash typo docs idea',
      );
      expect(await titles({ where: tasks.every({}) })).to.equal('crash typo slow docs idea');
    });

    test('work through each kind of association', async ({ titles, Task, fix, labels, owner }) => {
      expect(await titles({ where: fix.some({ version: 7 }) })).to.equal('typo');
      expect(await titles({ where: labels.some({ name: 'bug' }) })).to.equal('crash typo');
      expect(await titles({ where: labels.every({ name: 'bug' }) })).to.equal('typo docs idea');
      expect(await Task.count({ where: owner.some({ name: 'Bo' }) })).to.equal(2);
      expect(await Task.count({ where: owner.none() })).to.equal(2);
    });

    test('combine, and stand inside each other', async ({ titles, tasks, labels, owner }) => {
      const [bug, urgent] = ['bug', 'urgent'].map((name) => labels.some({ name }));
      expect(await titles({ where: [bug, urgent] })).to.equal('crash');
      expect(await titles({ where: { [Op.or]: [urgent, { storyPoints: null }] } })).to.equal(
        'crash slow idea',
      );
      expect(await titles({ where: { [Op.not]: bug, storyPoints: { [Op.gt]: 1 } } })).to.equal('slow docs');
      expect(await titles({ where: bug.and(urgent.not()) })).to.equal('typo');
      expect(await titles({ where: tasks.some(owner.some({ name: 'Ada' })) })).to.equal('crash');
      expect(await titles({ where: tasks.every(owner.some({ name: 'Bo' })) })).to.equal('typo docs idea');
    });

    test('follow a self-association, and can name the outer row', async ({
      titles,
      Issue,
      children,
      parent,
    }) => {
      expect(await titles({ where: children.some(children.some()) })).to.equal('crash');
      expect(await titles({ where: parent.none() })).to.equal('crash idea');
      const larger = { storyPoints: { [Op.gt]: outer(Issue).storyPoints } };
      expect(await titles({ where: children.some(larger) })).to.equal('typo');
    });

    test('compare every part of a composite key', async ({ sequelize }) => {
      const key = { type: DataTypes.INTEGER, primaryKey: true };
      const Shelf = sequelize.define('shelf', { room: { ...key }, place: { ...key } });
      const Box = sequelize.define('box', { weight: DataTypes.INTEGER });
      const boxes = Shelf.hasMany(Box, { as: 'boxes', foreignKey: ['inRoom', 'atPlace'] });
      const shelf = Box.belongsTo(Shelf, { as: 'shelf', foreignKey: ['inRoom', 'atPlace'] });
      await sequelize.sync();
      await Shelf.bulkCreate([1, 2].flatMap((room) => [1, 2].map((place) => ({ room, place }))));
      await Box.bulkCreate([
        { inRoom: 1, atPlace: 2, weight: 5 },
        { inRoom: 1, atPlace: null, weight: 6 },
      ]);
      const attributes = ['room', 'place', boxes.sumOf('weight').as('load')];
      expect(await Shelf.findAll({ attributes, where: boxes.some(), raw: true })).to.deep.equal([
        { room: 1, place: 2, load: 5 },
      ]);
      expect(await Shelf.count({ where: boxes.none() })).to.equal(3);
      expect(await Box.count({ where: shelf.none() })).to.equal(1);
      expect(await Shelf.destroy({ where: boxes.none() })).to.equal(3);
    });

    test("apply the association's and the join table's scopes", async ({
      titles,
      openTasks,
      botLabels,
      labels,
    }) => {
      expect(await titles({ where: openTasks.some() })).to.equal('crash');
      expect(await titles({ where: openTasks.every({ hours: 3 }) })).to.equal('crash typo slow docs idea');
      expect(await titles({ where: botLabels.some({ name: 'bug' }) })).to.equal('typo');
      const through = { where: { source: 'hand' } };
      expect(await titles({ where: labels.some({}, { through }) })).to.equal('crash slow');
    });

    test('lift scopes and paranoid only when asked', async ({ titles, tasks, labels }) => {
      expect(await titles({ where: tasks.some({ archived: true }) })).to.equal('');
      expect(await titles({ where: tasks.some(OPEN, { scope: false }) })).to.equal('crash docs');
      expect(await titles({ where: tasks.some(OPEN, { scope: 'archived' }) })).to.equal('docs');
      expect(await titles({ where: tasks.some(OPEN, { paranoid: false }) })).to.equal('crash typo');
      const through = { paranoid: false };
      expect(await titles({ where: labels.some({ name: 'bug' }, { through }) })).to.equal('crash typo docs');
    });

    test("apply a scope's required include", async ({ titles, Task, tasks, owner }) => {
      Task.addScope('ofAda', { include: { association: owner, where: { name: 'Ada' } }, limit: 0 });
      expect(await titles({ where: tasks.some({}, { scope: 'ofAda' }) })).to.equal('crash');
    });

    test('do not change what is loaded', async ({ Issue, tasks }) => {
      const [crash, ...others] = await Issue.findAll({ where: tasks.some(OPEN), include: tasks, limit: 5 });
      expect(crash.tasks.map(({ state }) => state)).to.have.members(['open', 'done']);
      expect(others).to.deep.equal([]);
    });

    test('stand in a scope and in count', async ({ titles, Issue, tasks, labels }) => {
      Issue.addScope('idle', { where: tasks.none(OPEN) });
      expect(await titles({ where: labels.some() }, Issue.scope('idle'))).to.equal('typo slow');
      expect(await Issue.scope('idle').count({ include: labels })).to.equal(4);
    });

    for (const [kind, settings] of Object.entries({
      joined: {},
      separate: { separate: true },
      limited: { limit: 1 },
    })) {
      test(`stand in an include that is ${kind}`, async ({ Issue, tasks, labels, owner }) => {
        const where = owner.some({ name: 'Bo' });
        const include = [{ association: tasks, where, required: true, ...settings }, labels];
        const issues = await Issue.findAll({ include, order: ['id'], limit: 3 });
        expect(issues.map((issue) => issue.tasks.map(({ id }) => id))).to.deep.equal([[2], [3]]);
      });
    }

    test('are booleans where they are selected', async ({ Issue, tasks }) => {
      const attributes = [tasks.some(OPEN).as('busy'), tasks.none().as('empty')];
      expect(await Issue.findByPk(1, { attributes, raw: true })).to.deep.equal({ busy: true, empty: false });
    });
  });

  section('in a write', () => {
    test('are a part of its one statement', async ({ titles, Issue, tasks, record }) => {
      const work = async () => {
        expect(await Issue.update({ storyPoints: 0 }, { where: tasks.none() })).to.deep.equal([2]);
      };
      expect(await record(work)).to.have.length(1);
      expect(await titles({ where: { storyPoints: 0 } })).to.equal('docs idea');
    });

    test('can read the written table', async ({ titles, Issue, Task, tasks, issue, children, record }) => {
      const update = () => Issue.increment('storyPoints', { by: 10, where: children.some() });
      expect(await record(update)).to.have.length(1);
      expect(await titles({ where: { storyPoints: [18, 11] } })).to.equal('crash typo');
      expect(await Task.destroy({ where: issue.some(tasks.some(OPEN)) })).to.equal(2);
      expect(await Issue.destroy({ where: [children.none(), tasks.none()] })).to.equal(2);
      expect(await titles()).to.equal('crash typo slow');
    });

    test('keep to a limit and run hooks for the right rows', async ({ Issue, children, tasks }) => {
      expect(await Issue.update({ title: 'leaf' }, { where: children.none(), limit: 2 })).to.deep.equal([2]);
      const seen = [];
      Issue.beforeDestroy(({ id }) => void seen.push(id));
      await Issue.destroy({ where: tasks.none(), individualHooks: true });
      expect(seen).to.have.members([4, 5]);
    });

    test('are tested again after the hooks', async ({ titles, Issue, Task, tasks }) => {
      Issue.beforeDestroy(async ({ id }) => void (id === 5 && (await Task.create({ issueId: 5 }))));
      expect(await Issue.destroy({ where: tasks.none(), individualHooks: true })).to.equal(1);
      expect(await titles()).to.equal('crash typo slow idea');
    });

    test('give it values', async ({ Issue, tasks, children }) => {
      await Issue.update(
        { storyPoints: tasks.sumOf('hours').coalesce(0).plus(children.countOf()) },
        { where: {} },
      );
      const issues = await Issue.findAll({ order: ['id'] });
      expect(issues.map(({ storyPoints }) => storyPoints)).to.deep.equal([9, 2, 0, 0, 0]);
    });

    test('see the rows as they were before it', async ({ Issue, parent }) => {
      await Issue.update({ storyPoints: parent.maxOf('storyPoints') }, { where: {}, limit: 5 });
      const issues = await Issue.findAll({ order: ['id'] });
      expect(issues.map(({ storyPoints }) => storyPoints)).to.deep.equal([null, 8, 8, 1, null]);
    });

    test('know a table that is in a schema', async ({ sequelize, defer }) => {
      await sequelize.createSchema('rowan_garden');
      defer(() => sequelize.dropSchema('rowan_garden'));
      const Bed = sequelize.define('bed', { name: DataTypes.STRING }, { schema: 'rowan_garden' });
      const Plant = sequelize.define('plant', {}, { schema: 'rowan_garden' });
      const plants = Bed.hasMany(Plant, { as: 'plants', constraints: false });
      for (const model of [Bed, Plant]) await model.sync();
      await Bed.bulkCreate([{ name: 'north' }, { name: 'south' }]);
      await Plant.create({ bedId: 2 });
      expect(await Bed.destroy({ where: plants.none() })).to.equal(1);
      expect((await Bed.findOne()).name).to.equal('south');
    });
  });

  section('countOf and its kin', () => {
    test('are decoded', async ({ Issue, tasks, labels }) => {
      const attributes = [
        tasks.countOf().as('tasks'),
        tasks.countOf({ where: OPEN, paranoid: false }).as('open'),
        labels.countOf().as('labels'),
        tasks.sumOf('hours').as('hours'),
        tasks.sumOf('cost').as('cost'),
        tasks.avgOf('hours').as('mean'),
        tasks.minOf('dueAt').as('first'),
        tasks.maxOf('state').as('state'),
      ];
      const first = new Date('2024-02-01T10:00:00Z');
      expect(
        await Issue.findAll({ attributes, where: { id: [1, 5] }, order: ['id'], raw: true }),
      ).to.deep.equal([
        { tasks: 2, open: 1, labels: 2, hours: 7, cost: '0.30', mean: 3.5, first, state: 'open' },
        { tasks: 0, open: 0, labels: 0, hours: null, cost: null, mean: null, first: null, state: null },
      ]);
    });

    test('stand in a where', async ({ titles, Task, tasks }) => {
      expect(await titles({ where: tasks.countOf().gte(2) })).to.equal('crash');
      expect(await titles({ where: where(tasks.countOf(), '1') })).to.equal('typo slow');
      expect(await titles({ where: tasks.sumOf('cost').eq('0.3') })).to.equal('crash');
      expect(await titles({ where: { storyPoints: tasks.sumOf('hours') } })).to.equal('typo');
      expect(await titles({ where: tasks.some({ hours: { [Op.gt]: tasks.avgOf('hours') } }) })).to.equal(
        'crash',
      );
      const { hours, cost } = attrs(Task);
      expect(await titles({ where: tasks.sumOf(hours.times(cost)).eq('1.1') })).to.equal('crash');
    });

    test('order a page that has includes', async ({ Issue, tasks, labels }) => {
      const count = labels.countOf();
      for (const subject of [count, 'labelCount']) {
        const issues = await Issue.findAll({
          attributes: { include: [count.as('labelCount')] },
          include: [{ association: tasks, required: false }, labels],
          order: [[subject, 'ASC'], 'title'],
          offset: 2,
          limit: 3,
        });
        const shown = issues.map((issue) => [issue.title, issue.get('labelCount'), issue.labels.length]);
        expect(shown).to.deep.equal([
          ['slow', 1, 1],
          ['typo', 1, 1],
          ['crash', 2, 2],
        ]);
      }
    });

    test("stand among an include's attributes and in its order", async ({ Task, issue, children }) => {
      const rows = await Task.findAll({
        include: { association: issue, required: true, attributes: [children.countOf().as('size')] },
        order: [[issue, children.countOf(), 'DESC'], 'id'],
        limit: 3,
        offset: 1,
      });
      expect(rows.map((task) => task.issue.get('size'))).to.deep.equal([2, 1, 0]);
    });

    test('can be grouped by', async ({ Issue, tasks }) => {
      const size = tasks.countOf();
      const attributes = [size.as('size'), expr.count(attrs(Issue).id).as('issues')];
      for (const key of ['size', size])
        expect(await Issue.findAll({ attributes, group: [key], order: [key], raw: true })).to.deep.equal([
          { size: 0, issues: 2 },
          { size: 1, issues: 2 },
          { size: 2, issues: 1 },
        ]);
    });
  });

  test('get takes several owners', async ({ Issue, openTasks, fix }) => {
    const issues = await Issue.findAll({ where: { id: [1, 2] } });
    const [open, fixes] = [await openTasks.get(issues), await fix.get(issues)];
    expect([open[1].length, open[2].length, fixes[1], fixes[2].version]).to.deep.equal([1, 0, null, 7]);
  });

  test('other values give the same statement, and their own rows', async ({ titles, tasks, record }) => {
    const found = [];
    const find = async (state, least) =>
      found.push(await titles({ where: tasks.countOf({ where: { state } }).plus(1).gt(least) }));
    const statements = await record(() => find('open', 1).then(() => find('done', 1)));
    expect(found).to.deep.equal(['crash', 'crash typo']);
    expect(statements[0]).to.equal(statements[1]);
  });

  section('a mistake', () => {
    test('with the association of another model names both', async ({ Issue, Label, tasks, owner }) => {
      const wrong = { code: 'ROWAN_UNKNOWN_ASSOCIATION' };
      await rejection(Issue.findAll({ where: owner.some() }), wrong, /owner\.some\(\).*of task.*of issue/);
      await rejection(Issue.destroy({ where: tasks.some(tasks.none()) }), wrong, /tasks\.none/);
      await rejection(Label.findAll({ order: [tasks.countOf()] }), wrong, /tasks\.countOf/);
    });

    test('in an argument is named', async ({ Issue, tasks }) => {
      await rejection(() => tasks.every(), /needs a condition/);
      await rejection(() => tasks.countOf(OPEN), { code: 'ROWAN_INVALID_OPTION' }, /no option state/);
      await rejection(() => tasks.sumOf({ where: OPEN }), /name of an attribute/);
      await rejection(Issue.count({ where: tasks.some({}, { through: {} }) }), /needs a join table/);
      await rejection(
        Issue.count({ where: tasks.sumOf('title').gt(1) }),
        /task has no stored attribute "title"/,
      );
      await rejection(Issue.count({ where: tasks.sumOf('state').gt(1) }), /sum\(\) takes numbers/);
    });

    test("with the outer model's attribute is not taken for that", async ({ Issue, tasks }) => {
      await rejection(Issue.count({ where: tasks.some({ title: 'crash' }) }), /title/);
    });

    test('in a scope that leads back to itself is found', async ({ titles, Issue, children }) => {
      Issue.addScope('defaultScope', { where: children.some() }, { override: true });
      await rejection(titles(), { code: 'ROWAN_TOO_DEEP' }, /scope: false/);
      Issue.addScope('defaultScope', { where: children.some({}, { scope: false }) }, { override: true });
      expect(await titles()).to.equal('crash typo');
    });
  });
});
