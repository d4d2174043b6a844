const { col, fn } = require('@rowan-orm/core');
const { chapter, expect, setup, test } = require('@rowan-orm/test-harness');
const { buildRailway, outline } = require('../support/railway');

chapter('grouping with includes', () => {
  setup(buildRailway);

  test('a count by a collection’s column counts each root once', async ({ Line, Train, Driver }) => {
    const include = {
      model: Train,
      attributes: [],
      required: true,
      include: { model: Driver, attributes: [] },
    };
    const counts = await Line.count({ include, group: ['trains.line_id'] });
    expect(counts.map(({ count }) => count)).to.eql([1, 1, 1]);
  });

  test('a grouped page is a page of roots', async ({ Line, Train, Driver }) => {
    const lines = await Line.findAll({
      attributes: ['id', 'name'],
      include: {
        model: Train,
        attributes: ['id', 'name'],
        include: { model: Driver, attributes: [] },
      },
      group: ['line.id', 'line.name', 'trains.id', 'trains.name'],
      order: ['id'],
      limit: 2,
    });
    expect(outline(lines, 'trains')).to.equal('coast(arrow bolt) hill(comet)');
  });

  test('a group that leaves out an include’s key still nests its rows', async ({ Company, Line }) => {
    const [north] = await Company.findAll({
      attributes: ['id'],
      where: { name: 'north' },
      include: { model: Line, attributes: [[fn('count', col('lines.id')), 'total']] },
      group: ['company.id'],
    });
    expect(north.lines.map((line) => Number(line.get('total')))).to.eql([2]);
  });
});
