const { DataTypes, Op, cast, col, fn, literal } = require('@rowan-orm/core');
const { chapter, expect, setup, test } = require('@rowan-orm/test-harness');

/** Finds that differ from one another in a single option, or in a value that decides the text. */
function variations({ Leaf, Bird, Root }, capabilities) {
  const wheres = [
    1,
    2.5,
    null,
    [1, 2],
    [],
    [1],
    { [Op.ne]: 1 },
    { [Op.ne]: null },
    { [Op.gt]: 1 },
    { [Op.between]: [1, 2] },
    { [Op.col]: 'id' },
  ];
  const includes = [
    ...[
      {},
      { required: true },
      { where: { size: 1 } },
      { where: { size: 1 }, required: false },
      { where: { size: 1 }, or: true, required: false },
    ],
    ...[
      { attributes: ['size'] },
      { attributes: [] },
      { paranoid: false },
      { on: { size: 1 } },
      { separate: true },
      { order: [['size', 'DESC']] },
    ],
    ...(capabilities.rightJoin ? [{ right: true }] : []),
  ];
  return [
    {},
    ...wheres.map((height) => ({ where: { height } })),
    ...[
      'a',
      { [Op.startsWith]: 'a' },
      { [Op.endsWith]: 'a' },
      { [Op.like]: 'a' },
      fn('lower', 'A'),
      fn('lower', 'B'),
      fn('upper', 'A'),
    ].map((name) => ({ where: { name } })),
    ...[
      ['id'],
      ['name'],
      ['id', 'name'],
      ['name', 'id'],
      [['id', 'key']],
      { exclude: ['name'] },
      [[cast(col('id'), 'char(3)'), 'key']],
    ].map((attributes) => ({ attributes })),
    ...[
      ['name'],
      ['height'],
      [['name', 'DESC']],
      [['name', 'ASC NULLS LAST']],
      [literal('1')],
      [literal('2')],
    ].map((order) => ({ order })),
    ...[
      { limit: 1 },
      { limit: 2 },
      { limit: 3 },
      { offset: 2 },
      { limit: 2, offset: 2 },
      { limit: 1, plain: true },
    ],
    ...[{ group: ['name'] }, { group: ['height'] }, { group: ['name'], having: { name: 'a' } }],
    ...[
      { paranoid: false },
      { lock: true },
      { lock: 'SHARE' },
      { indexHints: [{ type: 'USE', values: ['one'] }] },
      { tableHint: 'NOLOCK' },
    ],
    ...(capabilities.skipLocked ? [{ lock: true, skipLocked: true }] : []),
    ...[1, 2].map((value) => ({ where: literal('1 = :value'), replacements: { value } })),
    ...includes.flatMap((options) =>
      [{}, { limit: 2 }, { raw: true }].map((outer) => ({ ...outer, include: { model: Leaf, ...options } })),
    ),
    ...[undefined, { attributes: [] }, { where: { birdId: 1 } }].map((through) => ({
      include: { model: Bird, through },
    })),
    ...[undefined, false].map((separate) => ({ include: [Leaf, { model: Root, separate }] })),
    ...[Leaf.schema('north'), Leaf.schema('south'), Leaf.scope({ where: { size: 3 } })].map((model) => ({
      include: model,
    })),
  ];
}

chapter('remembered plans', () => {
  setup(async ({ sequelize }) => {
    const Tree = sequelize.define(
      'tree',
      { name: DataTypes.STRING(20), height: DataTypes.INTEGER },
      { paranoid: true },
    );
    const [Leaf, Root, Bird] = ['leaf', 'root', 'bird'].map((name) =>
      sequelize.define(name, { size: DataTypes.INTEGER }, { paranoid: true }),
    );
    Tree.hasMany(Leaf);
    Tree.hasMany(Root);
    Tree.belongsToMany(Bird, { through: 'perches' });
    await sequelize.sync();
    return { Tree, Leaf, Root, Bird };
  });

  test('give the statement that planning afresh gives, whatever was planned before', (context) => {
    const { Tree, sequelize, capabilities } = context;
    const finds = variations(context, capabilities);
    const statements = () =>
      [Tree, Tree.schema('north')].flatMap((model) => finds.map((options) => model.toSql(options)));
    const [first, recalled] = [statements(), statements()];
    expect(sequelize.statistics().planCache.hits).to.be.at.least(first.length);
    sequelize.options.planCacheSize = 0;
    const fresh = statements();
    expect(first).to.deep.equal(fresh);
    expect(recalled).to.deep.equal(fresh);
    expect(new Set(fresh.map(({ sql }) => sql)).size).to.be.above(finds.length);
  });

  test('hold no result', async ({ Tree }) => {
    const find = () => Tree.findAll({ where: { height: 1 } });
    expect(await find()).to.have.length(0);
    await Tree.create({ height: 1 });
    expect(await find()).to.have.length(1);
  });

  test('do not outlive a change to the model', ({ Tree }) => {
    expect(Tree.toSql().sql).to.contain('height');
    Tree.removeAttribute('height');
    expect(Tree.toSql().sql).not.to.contain('height');
  });

  test('are bounded', { options: { planCacheSize: 10 } }, ({ Tree, sequelize }) => {
    for (let made = 0; made < 100; made++) Tree.toSql({ attributes: [['id', `alias${made}`]] });
    expect(sequelize.statistics().planCache.size).to.be.within(1, 10);
  });

  test('keep names as data in the code that they generate', async ({ Tree }) => {
    const names = ['a"b', "}); throw 1; ({'", '__proto__', 'back\\slash', '${line}\u2028', '7'];
    await Tree.create({ height: 4 });
    const row = await Tree.findOne({ attributes: names.map((name) => ['height', name]), raw: true });
    expect(Object.entries(row).sort()).to.deep.equal(names.map((name) => [name, 4]).sort());
  });
});
