const {
  attrs,
  DataTypes,
  derivedTable,
  expr,
  instancesOf,
  Op,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');

const ids = (rows) => rows.map(({ id }) => id);
const CONFLICT = { code: 'ROWAN_CONFLICTING_OPTIONS' };

chapter('distinctOn', () => {
  setup(async ({ sequelize }) => {
    const { INTEGER, STRING } = DataTypes;
    const Gauge = sequelize.define('gauge', { river: STRING }, { timestamps: false });
    const Reading = sequelize.define(
      'reading',
      { hour: { type: INTEGER, field: 'at_hour' }, level: INTEGER },
      { paranoid: true },
    );
    const Note = sequelize.define('note', {}, { timestamps: false });
    const gauge = Reading.belongsTo(Gauge);
    const readings = Gauge.hasMany(Reading);
    const notes = Reading.hasMany(Note);
    await sequelize.sync();
    await Gauge.bulkCreate(['Tay', 'Tay', 'Dee'].map((river, at) => ({ id: at + 1, river })));
    const rows = [
      [1, 1, 50],
      [1, 2, 30],
      [2, 5, 70],
      [2, 3, 10],
      [3, 4, 20],
      [null, 6, 5],
      [null, 7, 6],
      [3, 9, 99],
    ];
    await Reading.bulkCreate(
      rows.map(([gaugeId, hour, level], at) => ({ id: at + 1, gaugeId, hour, level })),
    );
    await Reading.destroy({ where: { id: 8 } });
    await Note.bulkCreate([1, 3, 3, 5].map((readingId) => ({ readingId })));
    return {
      Gauge,
      Reading,
      gauge,
      readings,
      notes,
      latest: { distinctOn: ['gaugeId'], order: [['hour', 'DESC']] },
    };
  });

  section('where rows can be numbered', { needs: ['windowFunctions'] }, () => {
    test('keeps the first row of each value, NULL too, and sorts those', async ({ Reading, latest }) => {
      const found = await Reading.findAll(latest);
      expect(ids(found)).to.eql([7, 3, 5, 2]);
      expect(found[0].toJSON()).to.eql((await Reading.findByPk(7)).toJSON());
      const byGauge = { ...latest, where: { gaugeId: [1, 2] }, order: [['gaugeId', 'DESC'], 'level'] };
      expect(ids(await Reading.findAll(byGauge))).to.eql([4, 2]);
    });

    test('comes after where and before the page', async ({ Reading, latest }) => {
      const options = { ...latest, where: { level: { [Op.gte]: 10, [Op.lt]: 60 } }, limit: 2, offset: 1 };
      const { count, rows } = await Reading.findAndCountAll(options);
      expect([count, ids(rows)]).to.eql([3, [4, 2]]);
    });

    test('pages under an order that starts with its attributes', async ({ Reading, notes }) => {
      const options = {
        distinctOn: ['gaugeId'],
        where: { gaugeId: [1, 2, 3] },
        order: [['gaugeId', 'DESC'], 'hour'],
      };
      expect(ids(await Reading.findAll({ ...options, limit: 1, offset: 1 }))).to.eql([4]);
      expect(ids(await Reading.findAll({ ...options, limit: 2, include: [notes] }))).to.eql([5, 4]);
      const attributes = ['id', expr.count().over().as('all')];
      expect(await Reading.findAll({ ...options, attributes, limit: 1, raw: true })).to.eql([
        { id: 5, all: 3 },
      ]);
    });

    test('keeps the lowest key among ties', async ({ Reading }) => {
      expect(ids(await Reading.findAll({ distinctOn: 'gaugeId' }))).to.have.members([1, 3, 5, 6]);
    });

    test('takes an expression, an alias and a column of an include', async ({ Reading, gauge, latest }) => {
      const half = attrs(Reading).hour.quotient(4);
      expect(ids(await Reading.findAll({ ...latest, distinctOn: [half] }))).to.eql([7, 4]);
      const aliased = { attributes: ['id', half.as('half')], distinctOn: ['half'], order: ['half', 'level'] };
      expect(ids(await Reading.findAll(aliased))).to.eql([4, 6]);
      const include = [{ association: gauge, required: true }];
      const found = await Reading.findAll({ ...latest, include, distinctOn: [attrs(gauge).river] });
      expect(found.map((row) => [row.id, row.gauge.river])).to.eql([
        [3, 'Tay'],
        [5, 'Dee'],
      ]);
    });

    test('chooses among the rows that a required collection leaves, and loads all of it', async ({
      Reading,
      notes,
      latest,
    }) => {
      const options = { ...latest, include: [{ association: notes, required: true }] };
      const counted = (rows) => rows.map((row) => [row.id, row.notes.length]);
      expect(counted(await Reading.findAll(options))).to.eql([
        [3, 2],
        [5, 1],
        [1, 1],
      ]);
      expect(counted(await Reading.findAll({ ...options, limit: 2 }))).to.eql([
        [3, 2],
        [5, 1],
      ]);
      expect(await Reading.count(options)).to.equal(3);
    });

    test('applies to each parent in a separate include', async ({ Gauge, readings }) => {
      const include = [
        { association: readings, separate: true, distinctOn: ['deletedAt'], order: ['level'] },
      ];
      expect((await Gauge.findAll({ include, order: ['id'] })).map((each) => ids(each.readings))).to.eql([
        [2],
        [4],
        [5],
      ]);
    });

    test('works in a subquery, whose rows can then be summed or paginated', async ({ Reading, latest }) => {
      const kept = Reading.subquery(latest);
      const table = derivedTable('kept', kept);
      expect(await table.findOne({ attributes: [attrs(table).level.sum().as('sum')] })).to.eql({ sum: 126 });
      const first = await instancesOf(Reading, kept).paginate({ order: ['level'], limit: 3 });
      const second = await instancesOf(Reading, kept).paginate({
        order: ['level'],
        limit: 3,
        after: first.next,
      });
      expect(ids([...first.rows, ...second.rows])).to.eql([7, 5, 2, 3]);
    });

    test("keeps a scope's order in a subquery", async ({ Reading, latest }) => {
      const kept = derivedTable('kept', Reading.scope(latest).subquery({ attributes: ['id'] }));
      expect(ids(await kept.findAll({ order: ['id'] }))).to.eql([2, 3, 5, 7]);
    });

    test('is refused with what it cannot honour', async ({ Gauge, Reading, notes, readings, latest }) => {
      const refused = (call, words) => rejection(call, CONFLICT, words);
      await refused(Reading.findAll({ ...latest, group: ['level'] }), /distinctOn cannot go with group/);
      await refused(Reading.findAll({ ...latest, lock: true }), /lock/);
      await refused(Reading.findAll({ ...latest, attributes: [expr.count().as('all')] }), /an aggregate/);
      await refused(Reading.sum('level', latest), /an aggregate/);
      await refused(Reading.paginate({ ...latest, limit: 2 }), /paginate/);
      await refused(Reading.findAll({ ...latest, include: [notes], order: [[notes, 'id']] }), /collection/);
      await refused(Gauge.findAll({ include: [{ association: readings, ...latest }] }), /separate: true/);
      await refused(
        Gauge.findAll({ include: [{ association: readings, ...latest, limit: 1 }] }),
        /under a limit/,
      );
      await refused(Reading.scope(latest).destroy({ where: {} }), /option distinctOn/);
      await refused(Gauge.findAll({ where: readings.some({}, { scope: latest }) }), /option distinctOn/);
      await rejection(Reading.findAll({ distinctOn: [] }), { code: 'ROWAN_INVALID_OPTION' });
    });
  });

  test(
    'is refused by name',
    { needs: [lacks('windowFunctions'), lacks('distinctOn')] },
    async ({ Reading, latest }) => {
      await rejection(Reading.findAll(latest), UnsupportedFeatureError, /distinctOn/);
    },
  );
});
