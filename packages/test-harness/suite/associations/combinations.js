const { col, DataTypes, fn, literal, Op } = require('@rowan-orm/core');
const { chapter, expect, section, setup, test } = require('@rowan-orm/test-harness');
const { buildRailway, orderedOutline, outline } = require('../support/railway');
const { asJson, named, names, pluck, quote, valuesOf } = require('../support/rows');

chapter('associations with other features', () => {
  section('on the railway', () => {
    setup(buildRailway);

    test('a getter takes includes, with a page', async ({ Line, Station, Train, Driver }) => {
      const coast = await Line.findByPk(1);
      expect(
        outline(await coast.getTrains({ include: Driver, order: ['name'], limit: 1 }), 'drivers'),
      ).to.equal('arrow(ann bob)');
      const cove = await Station.findByPk(2);
      expect(outline(await cove.getLines({ include: Train, order: ['name'], limit: 1 }), 'trains')).to.equal(
        'coast(arrow bolt)',
      );
    });

    test('a counter takes includes', async ({ Line, Driver }) => {
      expect(
        await (await Line.findByPk(1)).countTrains({ include: { model: Driver, required: true } }),
      ).to.equal(2);
    });

    test('a getter orders by its through row', async ({ Line }) => {
      const coast = await Line.findByPk(1);
      expect(names(await coast.getStations({ order: [col('stop.position')] }))).to.eql(['cove', 'bay']);
      expect(names(await coast.getStations({ where: { '$stop.position$': 2 } }))).to.eql(['bay']);
    });

    test('a through model can have associations of its own', async ({ Line, Station, Stop }) => {
      Line.hasMany(Stop);
      Stop.belongsTo(Station);
      const hill = await Line.findByPk(2, {
        include: [Station, { model: Stop, include: Station }],
        order: [[Stop, 'position', 'DESC']],
      });
      expect(names(pluck(hill.stops, 'station'))).to.eql(['peak', 'cove']);
      expect(outline([hill], 'stations')).to.equal('hill(cove peak)');
    });

    test('a path can return to the model that it began at', async ({ Line, Station }) => {
      const lines = await Line.findAll({
        include: { model: Station, include: Line },
        order: ['id'],
        limit: 1,
      });
      expect(outline(lines, 'stations', 'lines')).to.equal('coast(bay(coast) cove(coast hill))');
    });

    test('a hasOne with several matches gives its parent once', async ({ Line, Livery }) => {
      await Livery.create({ name: 'gold', lineId: 1 });
      expect(outline(await Line.findAll({ include: Livery, order: ['id'] }))).to.equal(
        'coast hill marsh vale',
      );
    });

    test('reload can include, and remembers it', async ({ Line, Train }) => {
      const hill = await Line.findByPk(2);
      await hill.reload({ include: Train });
      expect(outline([hill], 'trains')).to.equal('hill(comet)');
      const loaded = await Line.findByPk(2, { include: Train });
      await Train.destroy({ where: { name: 'comet' } });
      expect(outline([await loaded.reload()], 'trains')).to.equal('hill()');
    });

    test('saving a parent leaves what it includes alone', async ({ Line, Train, record }) => {
      const hill = await Line.findByPk(2, { include: Train });
      hill.trains[0].name = 'unsaved';
      expect(await record(() => hill.update({ name: 'fell' }))).to.have.length(1);
      expect(await valuesOf(Train, 'name', { where: { id: 3 } })).to.eql(['comet']);
    });

    test('a page can be ordered by a subquery’s alias', async ({ sequelize, Line, Train }) => {
      const seats = literal(
        `(SELECT coalesce(sum(seat_count), 0) FROM trains own WHERE own.line_id = ${quote(sequelize, 'line')}.id)`,
      );
      const lines = await Line.findAll({
        attributes: { include: [[seats, 'capacity']] },
        include: Train,
        order: [[literal('capacity'), 'DESC']],
        limit: 2,
      });
      expect(outline(lines, 'trains')).to.equal('coast(arrow bolt) hill(comet)');
      expect(lines.map((line) => Number(line.get('capacity')))).to.eql([400, 200]);
    });

    test('a page can be ordered by a function of an included column', async ({ Line, Train }) => {
      const order = [[fn('upper', col('trains.name')), 'DESC']];
      expect(
        outline(await Line.findAll({ include: { model: Train, required: true }, order, limit: 2 })),
      ).to.equal('vale hill');
    });

    test('groups can be filtered and paged', async ({ sequelize, Line, Train }) => {
      const trains = fn('count', col('trains.id'));
      const rows = await Line.findAll({
        attributes: ['name', [trains, 'size']],
        include: { model: Train, attributes: [] },
        group: ['line.id', 'line.name'],
        having: sequelize.where(trains, Op.gt, 0),
        order: [[trains, 'DESC'], 'name'],
        limit: 2,
        subQuery: false,
        raw: true,
      });
      expect(rows.map(({ name, size }) => `${name} ${size}`)).to.eql(['coast 2', 'hill 1']);
    });

    test('count can group by an included column', async ({ Line, Train }) => {
      const counts = await Train.count({
        include: { model: Line, required: true, attributes: [] },
        group: ['line.name'],
      });
      expect(counts.map(({ name, count }) => `${name} ${count}`)).to.have.members([
        'coast 2',
        'hill 1',
        'vale 1',
      ]);
    });

    test('a limit for each parent takes an offset, a where and includes', async ({ Line, Train, Driver }) => {
      const find = async (options) =>
        await Line.findAll({
          include: { model: Train, order: ['name'], limit: 1, ...options },
          where: { companyId: 1 },
          order: ['id'],
        });
      expect(outline(await find({ offset: 1 }), 'trains')).to.equal('coast(bolt) hill()');
      expect(outline(await find({ where: { seats: { [Op.lt]: 300 } } }), 'trains')).to.equal(
        'coast(bolt) hill(comet)',
      );
      expect(outline(await find({ include: Driver }), 'trains', 'drivers')).to.equal(
        'coast(arrow(ann bob)) hill(comet(dee))',
      );
    });

    test('a separate include reaches every copy of a shared parent', async ({ Line, Train }) => {
      const include = { model: Line, include: { model: Train, separate: true, order: ['name'] } };
      const trains = await Train.findAll({
        include,
        where: { name: ['arrow', 'bolt', 'echo'] },
        order: ['id'],
      });
      expect(orderedOutline(trains, 'line', 'trains')).to.equal(
        'arrow(coast(arrow bolt)) bolt(coast(arrow bolt)) echo()',
      );
    });

    test('a find hook can add an include, and runs once for sibling collections', async ({
      Line,
      Station,
      Train,
    }) => {
      const calls = [];
      Line.beforeFind((options) => void (options.include = [Train, Station]));
      Line.afterFind((line) => calls.push(outline([line], 'trains'), outline([line], 'stations')));
      Train.beforeFind(() => calls.push('train'));
      await Line.findByPk(2);
      expect(calls).to.eql(['hill(comet)', 'hill(cove peak)']);
    });

    test('findOrCreate takes an include', async ({ Line, Train }) => {
      const find = () =>
        Line.findOrCreate({ where: { name: 'fen' }, defaults: { trains: named('flash') }, include: Train });
      expect((await find())[1]).to.equal(true);
      expect(outline([(await find())[0]], 'trains')).to.equal('fen(flash)');
    });

    test('an association added after a query is used by the next', async ({ Line, Train }) => {
      const keys = async () => Object.keys((await Train.findByPk(1, { include: { all: true } })).toJSON());
      expect(await keys()).not.to.include('route');
      Train.belongsTo(Line, { as: 'route', foreignKey: 'lineId' });
      expect(await keys()).to.include('route');
    });
  });

  test('included rows keep their getters, virtual attributes and toJSON', async ({ sequelize }) => {
    const Desk = sequelize.define('desk', {}, { timestamps: false });
    const loud = {
      type: new DataTypes.VIRTUAL(DataTypes.STRING, ['name']),
      get() {
        return this.name.toUpperCase();
      },
    };
    const Pen = sequelize.define('pen', { name: DataTypes.STRING, loud });
    Desk.hasMany(Pen);
    await sequelize.sync();
    await Desk.create({ pens: named('quill') }, { include: Pen });
    const desk = await Desk.findOne({ include: { model: Pen, attributes: ['loud'] } });
    expect(asJson(desk).pens[0].loud).to.equal('QUILL');
    Pen.prototype.toJSON = () => 'a pen';
    expect(asJson(desk.pens)).to.eql(['a pen']);
  });

  test('a soft-deleted link is hidden, and can be made again', async ({ sequelize }) => {
    const [Club, Member] = ['club', 'member'].map((name) =>
      sequelize.define(name, { name: DataTypes.STRING }),
    );
    const Card = sequelize.define('card', {}, { paranoid: true });
    Club.belongsToMany(Member, { through: { model: Card, paranoid: true } });
    await sequelize.sync();
    const club = await Club.create({ name: 'chess', members: named('ann', 'bob') }, { include: Member });
    const ann = club.members[0];
    const members = async (through) =>
      outline(await Club.findAll({ include: { model: Member, through } }), 'members');

    await club.removeMember(ann);
    expect([await members(), await club.countMembers(), await club.hasMember(ann)]).to.eql([
      'chess(bob)',
      1,
      false,
    ]);
    expect(await members({ paranoid: false })).to.equal('chess(ann bob)');
    await club.addMember(ann);
    expect(await members()).to.equal('chess(ann bob)');
  });

  test('models in a schema include each other', { needs: ['schemas'] }, async ({ defer, sequelize }) => {
    await sequelize.createSchema('office');
    defer(() => sequelize.dropSchema('office'));
    const [Desk, Pen, Ink] = ['desk', 'pen', 'ink'].map((name) =>
      sequelize.define(name, { name: DataTypes.STRING }, { schema: 'office' }),
    );
    Desk.hasMany(Pen);
    Pen.belongsToMany(Ink, { through: 'fills' });
    await sequelize.sync();
    const include = { model: Pen, include: Ink };
    await Desk.create({ name: 'oak', pens: [{ name: 'quill', inks: named('red') }] }, { include });
    expect(outline(await Desk.findAll({ include, limit: 1 }), 'pens', 'inks')).to.equal('oak(quill(red))');
  });

  test('a model without a primary key can be included', async ({ sequelize }) => {
    const Desk = sequelize.define('desk', { name: DataTypes.STRING });
    const Scratch = sequelize.define('scratch', { name: DataTypes.STRING }, { timestamps: false });
    Scratch.removeAttribute('id');
    Desk.hasMany(Scratch);
    await sequelize.sync();
    await Desk.create({ name: 'oak', scratches: named('deep', 'faint') }, { include: Scratch });
    expect(outline(await Desk.findAll({ include: Scratch, limit: 1 }), 'scratches')).to.equal(
      'oak(deep faint)',
    );
  });
});
