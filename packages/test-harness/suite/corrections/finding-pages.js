const { chapter, expect, test } = require('@rowan-orm/test-harness');
const { corrects, defineModels, fill, idsOf } = require('./support/reading');
const { withReports } = require('./support/reports');

/** Each hill's id, with the lengths of its paths. */
const shape = async (Hill, options) =>
  (await Hill.findAll(options)).map(({ id, paths }) => [id, paths.map(({ km }) => km)]);

chapter('corrections of pages and counts', () => {
  corrects('stableOrder', 'adds the key to an order with ties', {
    async call({ Hill }) {
      let sql;
      await Hill.findAll({ order: ['rank'], limit: 2, logging: (text) => (sql = text) });
      return /ORDER BY.*\bid\b/.test(sql);
    },
    on: true,
    off: false,
    async ordinary({ Hill }) {
      await Hill.findAll({ order: ['id'], limit: 2 });
      await Hill.findAll({ order: ['rank'], limit: 20 });
      await Hill.findAll({ order: ['rank'], limit: 2, stableOrder: false });
      await Hill.findOne({ order: ['rank'] });
    },
  });

  const order = ['id', ['paths', 'km']];
  const whole = [
    [1, [1, 2, 3]],
    [2, []],
  ];
  const ordinary = async ({ Hill, Path }) => {
    await shape(Hill, { include: Path, order, limit: 2 });
    await shape(Hill, { include: Path, order, limit: 20, subQuery: false });
    await Path.findAll({ include: Hill, order: ['id'], limit: 2, subQuery: false });
    await Hill.findByPk(1, { include: Path, subQuery: false });
  };

  corrects('pagesOfRoots', 'pages roots under subQuery: false', {
    call: ({ Hill, Path }) => shape(Hill, { include: Path, order, limit: 2, subQuery: false }),
    on: whole,
    off: [[1, [1, 2]]],
    ordinary,
  });

  corrects('pagesOfRoots', 'pages roots under duplicating: false', {
    call: ({ Hill, Path }) => shape(Hill, { include: { model: Path, duplicating: false }, order, limit: 2 }),
    on: whole,
    off: [[1, [1, 2]]],
    ordinary,
  });

  corrects('pagesOfRoots', 'skips roots under an offset alone', {
    call: ({ Hill, Path }) => shape(Hill, { include: Path, order, offset: 2 }),
    on: [[3, [9]]],
    off: [
      [1, [3]],
      [2, []],
      [3, [9]],
    ],
    ordinary,
  });

  corrects('pagesOfRoots', 'chooses the page by an order that names an include', {
    call: ({ Hill, Path }) =>
      shape(Hill, { include: Path, where: { id: [1, 3] }, order: [[Path, 'km', 'DESC'], 'id'], limit: 1 }),
    on: [[3, [9]]],
    off: [[1, [3, 2, 1]]],
    ordinary,
  });

  corrects('pagesOfRoots', 'keeps the roots that lack an optional collection', {
    call: ({ Hill, Path, Gate }) =>
      idsOf(Hill, { include: { model: Path, include: { model: Gate, required: true } }, limit: 2 }),
    on: [1, 2],
    off: [3],
    ordinary,
  });

  test('leaves a find by its key, and paginate, whole while pagesOfRoots is off', async ({ open }) => {
    const models = defineModels(await open({ corrections: false }));
    await fill(models);
    const { Hill, Path } = models;
    expect((await Hill.findByPk(1, { include: Path, subQuery: false })).paths).to.have.length(3);
    const first = await Hill.paginate({
      include: Path,
      subQuery: false,
      order: ['open'],
      where: { id: [1, 2] },
      limit: 1,
    });
    const second = await Hill.paginate({
      include: Path,
      subQuery: false,
      order: ['open'],
      where: { id: [1, 2] },
      limit: 1,
      after: first.next,
    });
    expect([...first.rows, ...second.rows].map(({ paths }) => paths.length)).to.deep.equal([0, 3]);
  });

  corrects('countsOfRoots', 'counts and sums each root once', {
    call: async ({ Hill, Path }) => [
      await Hill.count({ include: Path }),
      await Hill.sum('rank', { include: Path }),
      await Hill.count({ include: Path, distinct: true }),
    ],
    on: [3, 5, 3],
    off: [5, 7, 3],
    async ordinary({ Hill, Path }) {
      await Hill.count({ include: Path, distinct: true });
      await Hill.count({ include: Path, distinct: false });
      await Hill.max('rank', { include: Path });
      await Path.count({ include: Hill });
    },
  });

  corrects('leanJoins', 'gives sibling collections a statement each', {
    async call({ Hill, Path, Hut }) {
      let statements = 0;
      const include = [Path, { model: Hut, paranoid: false }];
      const hill = await Hill.findByPk(1, { include, logging: () => statements++ });
      return [statements, hill.paths.length, hill.huts.length];
    },
    on: [2, 3, 3],
    off: [1, 3, 3],
    ordinary: ({ Hill, Path, Hut }) => Hill.findByPk(3, { include: [Path, Hut] }),
  });

  corrects('groupedValues', 'gives a count what it is grouped by', {
    call: async ({ Hill }) => [
      ...(await Hill.count({ where: { rank: 2 }, group: 'rank' })),
      ...(await Hill.findAndCountAll({ where: { rank: 2 }, group: 'rank', attributes: ['rank'] })).count,
    ],
    on: [
      { rank: 2, count: 2 },
      { rank: 2, count: 2 },
    ],
    off: [{ count: 2 }, { count: 2 }],
    ordinary: ({ Hill }) => Hill.count({ group: ['rank'] }),
  });

  test('reports nothing of everyday finds', async ({ sequelize, open }) => {
    await fill(defineModels(sequelize));
    const { Hill, Path, Hut } = defineModels(await open({ corrections: 'report' }));
    const { names } = await withReports(async () => {
      const hill = await Hill.findByPk(2, { include: [Path, Hut] });
      await Promise.all([hill.getPaths(), hill.countPaths(), hill.hasPath(1), hill.reload()]);
      await Path.findAndCountAll({ include: { model: Hill, attributes: ['name'] }, order: ['id'], limit: 2 });
      await Path.findAll({ raw: true, where: { km: [1, 2] } });
      await Hut.sum('beds');
    });
    expect(names).to.deep.equal([]);
  });
});
