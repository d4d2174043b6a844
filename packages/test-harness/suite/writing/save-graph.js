const fc = require('fast-check');
const { DataTypes, OptimisticLockError, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');

const FOREIGN = { code: 'ROWAN_FOREIGN_ROW' };
const NOT_FOUND = { code: 'ROWAN_ROW_NOT_FOUND' };

/** As it comes back from a client. */
const sent = (instance) => JSON.parse(JSON.stringify(instance));
const names = (rows) => rows.map(({ name }) => name).sort();

async function defineTracker(sequelize, projectOptions) {
  const define = (model, more, options) =>
    sequelize.define(
      model,
      { name: { type: DataTypes.STRING(20), validate: { notEmpty: true } }, ...more },
      options,
    );
  const Project = define('project', { budget: DataTypes.DECIMAL(9, 2), due: DataTypes.DATE }, projectOptions);
  const Task = define('task', { points: DataTypes.INTEGER }, { paranoid: true, underscored: true });
  const [User, Tag, Plan] = [define('user'), define('tag', {}, { paranoid: true }), define('plan')];
  const Note = define('note', { about: DataTypes.STRING });
  const Label = sequelize.define('label', { weight: DataTypes.INTEGER });
  Project.hasMany(Task);
  Project.hasOne(Plan, { foreignKey: { name: 'projectId', unique: true } });
  Project.belongsTo(User, { as: 'owner' });
  Task.belongsTo(User, { as: 'assignee' });
  Task.belongsToMany(Tag, { through: Label });
  for (const model of [Project, Task])
    model.hasMany(Note, { foreignKey: 'aboutId', constraints: false, scope: { about: model.name } });
  await sequelize.sync();
  const [users, tags] = [
    await User.bulkCreate([{ name: 'ada' }, { name: 'bo' }]),
    await Tag.bulkCreate([{ name: 'red' }, { name: 'blue' }]),
  ];
  return {
    Project,
    Task,
    User,
    Tag,
    Plan,
    Note,
    Label,
    users: users.map(({ id }) => id),
    tags: tags.map(({ id }) => id),
  };
}

const everything = (orphans) => [
  'owner',
  { association: 'plan', orphans },
  { association: 'notes', orphans },
  { association: 'tasks', orphans, include: ['assignee', 'tags', { association: 'notes', orphans }] },
];

/** What a graph says, whatever the order of its lists and whichever keys its new rows got. */
function outline({ name, points, label, owner, assignee, plan, ...lists }) {
  const inOrder = (rows = []) => rows.map((row) => JSON.stringify(outline(row))).sort();
  const ones = [owner, assignee, plan].map((row) => row?.name ?? null);
  return [
    name,
    points ?? null,
    label?.weight ?? null,
    ones,
    ...['tasks', 'tags', 'notes'].map((list) => inOrder(lists[list])),
  ];
}

/** An edited copy of a found project, and the graph that saving it should leave. */
function editor(draw, shared) {
  let count = 0;
  const fresh = () => `n${draw(1000)}-${count++}`;
  const pair = (expected, values) => ({ expected, values });
  const link = (rows) => {
    const row = draw(4) === 0 ? { name: fresh() } : rows[draw(rows.length)];
    return pair({ ...row }, row.id && draw(2) ? { id: row.id } : { ...row });
  };
  const one = (edit) => () => (draw(3) === 0 ? pair(null, null) : edit());
  const listOf = (edits) =>
    pair(
      edits.map(({ expected }) => expected),
      edits.map(({ values }) => values),
    );
  const many =
    (edit) =>
    (rows = []) =>
      listOf(
        [...rows.filter(() => draw(4) > 0), ...Array.from({ length: draw(3) }, () => undefined)].map(edit),
      );
  const row = (parts) => (stored) => {
    const [expected, values] = [{ ...stored }, stored ? { id: stored.id } : {}];
    for (const [key, edit] of Object.entries({ name: () => pair(...Array(2).fill(fresh())), ...parts })) {
      if (draw(3) === 0 && (stored || key !== 'name')) continue;
      ({ expected: expected[key], values: values[key] } = edit(stored?.[key] ?? undefined));
    }
    return pair(expected, values);
  };
  const tags = (stored = []) => {
    const drawn = Array.from({ length: draw(4) }, () => link(shared.tags));
    const edits = [...new Map(drawn.map((edit) => [edit.expected.name, edit])).values()];
    for (const { expected, values } of edits) {
      if (draw(2)) values.label = { weight: draw(3) };
      expected.label = values.label ?? stored.find(({ id }) => id === expected.id)?.label;
    }
    return listOf(edits);
  };
  const [user, notes] = [one(() => link(shared.users)), many(row({}))];
  const task = row({ points: () => pair(...Array(2).fill(draw(3) || null)), assignee: user, tags, notes });
  return row({
    owner: user,
    notes,
    tasks: many(task),
    plan: (stored) => one(() => row({})(draw(2) ? stored : undefined))(),
  });
}

chapter('saveGraph', () => {
  test('and then a find gives the graph', { timeout: 120_000 }, async ({ sequelize }) => {
    const { Project, User, Tag } = await defineTracker(sequelize);
    const named = { attributes: ['id', 'name'], raw: true };
    const shared = { users: await User.findAll(named), tags: await Tag.findAll(named) };
    const find = async (id) => sent(await Project.findByPk(id, { include: everything() }));
    const projects = [undefined, undefined];
    const agrees = async (numbers, which, orphans) => {
      const { expected, values } = editor((limit) => numbers.next().value % limit, shared)(projects[which]);
      const saved = await Project.saveGraph(values, { include: everything(orphans) });
      projects[which] = await find(saved.id);
      expect(outline(projects[which])).to.eql(outline(expected));
      const kept = (values.tasks ?? []).filter(({ id }) => id);
      expect(projects[which].tasks.map(({ id }) => id)).to.include.members(kept.map(({ id }) => id));
      const other = projects[1 - which];
      if (other) expect(outline(await find(other.id))).to.eql(outline(other));
    };
    const property = fc.asyncProperty(
      fc.noBias(fc.infiniteStream(fc.nat())),
      fc.nat(1),
      fc.constantFrom('unlink', 'destroy'),
      agrees,
    );
    await fc.assert(property, {
      seed: 77,
      numRuns: Number(process.env.ROWAN_PROPERTY_QUERIES ?? 25),
      endOnFailure: true,
    });
  });

  section('of a stored project', () => {
    setup(async ({ sequelize }) => {
      const models = await defineTracker(sequelize, { version: true });
      const { Project, users, tags } = models;
      const include = everything();
      const save = (values, options) => Project.saveGraph(values, { include, ...options });
      const find = async (id) =>
        sent(await Project.findByPk(id, { include, order: [['tasks', 'id', 'ASC']] }));
      const make = async (name) => {
        const tasks = [1, 2].map((n) => ({
          name: name + n,
          assignee: { id: users[0] },
          tags: [{ id: tags[0], label: { weight: n } }],
        }));
        const values = {
          name,
          budget: 1.5,
          due: new Date('2030-01-01'),
          tasks,
          owner: { id: users[0] },
          plan: { name },
          notes: [{ name }],
        };
        return await find((await save(values)).id);
      };
      const [mine, theirs] = [await make('a'), await make('b')];
      const expectUnchanged = async () =>
        expect([await find(mine.id), await find(theirs.id)]).to.eql([mine, theirs]);
      return { ...models, save, find, mine, theirs, expectUnchanged, key: { id: mine.id, version: 0 } };
    });

    test('writes nothing for what a find gave, and gives the same', async ({ save, mine, record }) => {
      let saved;
      const statements = await record(async () => (saved = await save(mine)));
      expect(statements.filter((sql) => /INSERT|DELETE| SET /.test(sql))).to.eql([]);
      expect(sent(saved)).to.eql(mine);
      expect(outline(sent(await saved.reload()))).to.eql(outline(mine));
    });

    test('unlinks or destroys missing rows', async ({ save, key, mine, Task, Plan }) => {
      await save({ ...key, tasks: [mine.tasks[0]] });
      expect(names(await Task.findAll({ where: { projectId: null } }))).to.eql(['a2']);
      await save(
        { ...key, version: 1, tasks: [], plan: { name: 'new' } },
        { include: everything('destroy') },
      );
      expect([names(await Task.findAll()), names(await Plan.findAll())]).to.eql([
        ['a2', 'b1', 'b2'],
        ['b', 'new'],
      ]);
      expect(await Task.count({ paranoid: false })).to.equal(4);
    });

    test('destroys a many-to-many row once nothing links it', async ({ Task, Tag, mine, tags }) => {
      const include = { association: 'tags', orphans: 'destroy' };
      const { id } = mine.tasks[0];
      await Task.saveGraph({ id, tags: [{ id: tags[0] }, { id: tags[1] }] }, { include });
      await Task.saveGraph({ id, tags: [] }, { include });
      expect(names(await Tag.findAll())).to.eql(['red']);
    });

    test("refuses another parent's child, unless the include adopts", async ({
      save,
      find,
      key,
      mine,
      theirs,
      expectUnchanged,
    }) => {
      const tasks = [...mine.tasks, { id: theirs.tasks[0].id }];
      await rejection(save({ ...key, name: 'x', tasks }), FOREIGN, /project.tasks\[2\]/);
      await rejection(save({ ...key, tasks: [{ id: 999 }] }), FOREIGN);
      await rejection(save({ ...key, plan: theirs.plan }), FOREIGN);
      await rejection(save({ name: 'new', tasks: mine.tasks }), FOREIGN);
      // The project and its first task have the same id, so only the association's scope tells their notes apart.
      await rejection(save({ ...key, tasks: [{ id: mine.tasks[0].id, notes: mine.notes }] }), FOREIGN);
      await expectUnchanged();
      await save(
        { ...key, tasks },
        { include: { association: 'tasks', adopt: true, include: ['assignee', 'tags', 'notes'] } },
      );
      expect([names((await find(mine.id)).tasks), names((await find(theirs.id)).tasks)]).to.eql([
        ['a1', 'a2', 'b1'],
        ['b2'],
      ]);
    });

    test('only links shared rows, unless the include updates', async ({
      save,
      find,
      key,
      mine,
      users,
      tags,
      expectUnchanged,
    }) => {
      const owner = { id: users[1], name: 'boss' };
      await rejection(save({ ...key, owner }), FOREIGN, /update: true/);
      await rejection(
        save({ ...key, tasks: [{ name: 'x', tags: [{ id: tags[0], name: 'pink' }] }] }),
        FOREIGN,
      );
      await rejection(save({ ...key, owner: { id: 999 } }), NOT_FOUND);
      await rejection(
        save({ ...key, ownerId: users[1] }, { include: { association: 'owner', where: { name: 'ada' } } }),
        NOT_FOUND,
      );
      await expectUnchanged();
      await save({ ...key, owner }, { include: { association: 'owner', update: true } });
      expect((await find(mine.id)).owner.name).to.equal('boss');
    });

    test('changes nothing below a row that it may only link', async ({
      User,
      Task,
      mine,
      users,
      expectUnchanged,
    }) => {
      User.hasMany(Task, { foreignKey: 'assigneeId' });
      const values = { id: mine.tasks[0].id, assignee: { id: users[0], tasks: [] } };
      await rejection(
        Task.saveGraph(values, { include: { association: 'assignee', include: 'tasks' } }),
        FOREIGN,
      );
      await expectUnchanged();
    });

    test('lets the place in the graph decide a foreign key, and else the one that was edited', async ({
      save,
      find,
      mine,
      theirs,
      users,
    }) => {
      const [first, second] = mine.tasks;
      const tasks = [
        { ...first, projectId: theirs.id, assigneeId: users[1] },
        { ...second, assignee: null, deletedAt: new Date() },
      ];
      await save({ ...mine, tasks, notes: [{ name: 'x', about: 'task', aboutId: theirs.id }] });
      const found = await find(mine.id);
      expect([found.tasks.map(({ assigneeId }) => assigneeId), names(found.notes)]).to.eql([
        [users[1], null],
        ['x'],
      ]);
      await rejection(save({ ...found, ownerId: users[1], owner: null }), {
        code: 'ROWAN_INVALID_ROWS',
      });
    });

    test('writes only the fields', async ({ save, find, key, mine, tags }) => {
      const include = {
        association: 'tasks',
        fields: ['name'],
        include: { association: 'tags', through: { fields: [] } },
      };
      const edit = { name: 'x', points: 9, tags: [{ id: tags[0], label: { weight: 9 } }] };
      await save(
        { ...key, name: 'x', due: null, tasks: [{ id: mine.tasks[0].id, ...edit }, edit] },
        { fields: ['due'], include },
      );
      const { name, due, tasks } = await find(mine.id);
      expect([name, due]).to.eql(['a', null]);
      expect(tasks.map((task) => [task.name, task.points, task.tags[0].label.weight])).to.eql([
        ['x', null, 1],
        ['x', null, null],
      ]);
    });

    test('leaves alone the rows that a find would not show', async ({
      save,
      find,
      key,
      mine,
      Tag,
      Project,
    }) => {
      await Tag.destroy({ where: {} });
      await save(await find(mine.id));
      await Tag.restore({ where: {} });
      expect(await find(mine.id)).to.eql(mine);
      const include = [
        { association: 'tasks', where: { name: 'a1' } },
        { association: 'owner', where: { name: 'bo' } },
      ];
      await save({ ...key, tasks: [], owner: null }, { include });
      const { tasks, owner } = await find(mine.id);
      expect([names(tasks), owner.name]).to.eql([['a2'], 'ada']);
      await rejection(Project.scope({ where: { name: 'b' } }).saveGraph({ ...key, name: 'x' }), NOT_FOUND);
    });

    test('validates and runs hooks, all or nothing', async ({
      save,
      find,
      key,
      mine,
      Task,
      expectUnchanged,
    }) => {
      await rejection(
        save({ ...key, name: 'x', tasks: [{ name: 'x', notes: [{ name: '' }] }] }),
        ValidationError,
      );
      await expectUnchanged();
      const seen = [];
      Task.beforeSave((task) => {
        task.points = task.name.length;
      });
      for (const type of ['afterCreate', 'afterUpdate', 'afterDestroy'])
        Task.addHook(type, (task, { by }) => seen.push(`${type} ${task.name} ${by}`));
      await save(
        { ...key, tasks: [{ id: mine.tasks[0].id, name: 'one' }, { name: 'three' }] },
        { include: everything('destroy'), by: 'me' },
      );
      expect(seen).to.eql(['afterDestroy a2 me', 'afterUpdate one me', 'afterCreate three me']);
      expect((await find(mine.id)).tasks.map(({ points }) => points)).to.eql([3, 5]);
    });

    test('lets one of two racing saves through, though only a list changes', async ({ save, find, mine }) => {
      const outcomes = await Promise.allSettled(
        ['x', 'y'].map((name) => save({ ...mine, tasks: [...mine.tasks, { name }] })),
      );
      const [won, lost] = ['fulfilled', 'rejected'].map((wanted) =>
        outcomes.find(({ status }) => status === wanted),
      );
      expect(lost.reason).to.be.instanceOf(OptimisticLockError);
      expect([won.value.version, names((await find(mine.id)).tasks)]).to.eql([1, names(won.value.tasks)]);
      await rejection(save({ id: mine.id, tasks: [] }), /Give the "version"/);
    });

    test(
      'sends as many statements for many rows as for few',
      { needs: ['updateFromRows'] },
      async ({ save, find, record, tags, users }) => {
        const include = everything('destroy');
        const cost = async (size) => {
          const some = (make) => Array.from({ length: size }, (_none, at) => make(at));
          const task = (at) => ({
            name: `t${at}`,
            assignee: { id: users[at % 2] },
            tags: [{ id: tags[0] }, { name: 'own' }],
            notes: [{ name: 'n' }],
          });
          const project = await find((await save({ name: 'c', tasks: [...some(task), ...some(task)] })).id);
          const edit = (at) => ({
            id: project.tasks[at].id,
            [at % 2 ? 'name' : 'points']: `${at}`,
            tags: [{ id: tags[0], label: { weight: at } }],
            notes: [],
          });
          return (
            await record(() => save({ ...project, tasks: [...some(edit), ...some(task)] }, { include }))
          ).length;
        };
        expect(await cost(10)).to.equal(await cost(2));
      },
    );

    test('refuses what it cannot follow', async ({ save, key, mine, tags, expectUnchanged }) => {
      const [{ id }] = mine.tasks;
      await rejection(save({ ...key, tasks: [{ id, nmae: 'x' }] }), /project.tasks\[0\] has "nmae"/);
      await rejection(save({ ...key, tasks: [] }, { include: 'owner' }), /not in the option include/);
      await rejection(save({ ...key, tasks: null }), /takes a list/);
      await rejection(save({ ...key, tasks: [id] }), /object of values/);
      await rejection(save({ ...key, tasks: [{ id: [id] }] }), /whole number/);
      await rejection(save({ ...key, tasks: [{ id }, { id }] }), /one place/);
      await rejection(
        save({ ...key, tasks: [{ id, tags: [{ id: tags[1] }, { id: tags[1] }] }] }),
        /links a row once/,
      );
      await rejection(save({ id: 999 }), NOT_FOUND);
      for (const include of [
        { all: true },
        ...[{ orphans: 'delete' }, { limit: 1 }, { update: true }].map((more) => ({
          association: 'tasks',
          ...more,
        })),
      ])
        await rejection(save(key, { include }), { code: 'ROWAN_INVALID_INCLUDE' });
      await expectUnchanged();
    });
  });

  test("creates rows whose keys only the caller knows, with their owner's in them", async ({ sequelize }) => {
    const Order = sequelize.define('order', { code: { type: DataTypes.STRING(9), primaryKey: true } });
    const Line = sequelize.define('line', {
      orderCode: { type: DataTypes.STRING(9), primaryKey: true },
      place: { type: DataTypes.INTEGER, primaryKey: true },
      amount: DataTypes.INTEGER,
    });
    const association = Order.hasMany(Line, { foreignKey: 'orderCode' });
    await sequelize.sync();
    const save = (code, lines, orphans) =>
      Order.saveGraph({ code, lines }, { include: { association, orphans } });
    await save('a', [
      { place: 1, amount: 1 },
      { place: 2, amount: 2 },
    ]);
    await rejection(save('a', [{ place: 1 }]), /cannot be unlinked.*orphans: 'destroy'/);
    await rejection(save('b', [{ orderCode: 'a', place: 1, amount: 0 }]), FOREIGN);
    await save(
      'a',
      [
        { place: 2, amount: 5 },
        { place: 3, amount: 3 },
      ],
      'destroy',
    );
    expect(
      (await Line.findAll({ order: ['place'] })).map(
        ({ orderCode, place, amount }) => `${orderCode}${place} ${amount}`,
      ),
    ).to.eql(['a2 5', 'a3 3']);
  });

  test('moves a row between the depths of a tree, but not below itself', async ({ sequelize }) => {
    const Node = sequelize.define('node', { name: DataTypes.STRING });
    Node.hasMany(Node, { as: 'children', foreignKey: 'parentId' });
    await Node.sync();
    const level = { association: 'children', adopt: true, orphans: 'destroy' };
    const save = (values) => Node.saveGraph(values, { include: { ...level, include: level } });
    const {
      id,
      children: [a, b],
    } = await save({ children: [{ name: 'a' }, { name: 'b' }] });
    await save({ id, children: [{ id: a.id, children: [{ id: b.id }] }] });
    expect((await b.reload()).parentId).to.equal(a.id);
    await rejection(save({ id, children: [{ id: a.id, children: [{ id }] }] }), FOREIGN);
  });
});
