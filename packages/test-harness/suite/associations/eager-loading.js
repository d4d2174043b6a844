const { col, DataTypes, EagerLoadingError, fn, literal, Op, where } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { buildRailway, orderedOutline, outline } = require('../support/railway');
const { asJson, named, quote } = require('../support/rows');

const large = { seats: { [Op.gte]: 200 } };

chapter('eager loading', () => {
  section('on the railway', () => {
    setup(buildRailway);
    setup(({ Line }) => ({
      lines: (include, options) => Line.findAll({ include, order: ['id'], ...options }),
    }));

    test('loads each of the four kinds', async ({ Company, Livery, Train, Station, lines }) => {
      const found = await lines([Company, Livery, Train, Station]);
      expect(outline(found, 'company')).to.equal('coast(north) hill(north) marsh(south) vale()');
      expect(outline(found, 'livery')).to.equal('coast(teal) hill() marsh(rust) vale()');
      expect(outline(found, 'trains')).to.equal('coast(arrow bolt) hill(comet) marsh() vale(dart)');
      expect(outline(found, 'stations')).to.equal('coast(bay cove) hill(cove peak) marsh() vale(peak)');
      expect([found[3].company, found[3].livery, found[2].trains]).to.eql([null, null, []]);
    });

    test('takes a model, an association, its name or an object', async ({ Line, Train, lines }) => {
      const { trains } = Line.associations;
      for (const include of [
        Train,
        [Train],
        trains,
        'trains',
        { model: Train },
        { association: trains },
        { association: 'trains' },
        { model: Train, as: 'trains' },
      ]) {
        expect(outline(await lines(include, { where: { id: 1 } }), 'trains')).to.equal('coast(arrow bolt)');
      }
    });

    test('nests to any depth', async ({ Company, Line, Train, Driver }) => {
      const found = await Company.findAll({
        include: { model: Line, include: { model: Train, include: Driver } },
        order: ['id'],
      });
      expect(outline(found, 'lines', 'trains', 'drivers')).to.equal(
        'north(coast(arrow(ann bob) bolt(cy)) hill(comet(dee))) south(marsh()) west()',
      );
    });

    test('gives instances that can be saved', async ({ Line, Train }) => {
      const hill = await Line.findByPk(2, { include: Train });
      expect(hill.get('trains')).to.equal(hill.trains);
      expect(hill.trains[0]).to.be.instanceOf(Train);
      await hill.trains[0].update({ seats: 1 });
      expect(asJson(await hill.reload())).to.eql({
        id: 2,
        name: 'hill',
        companyId: 1,
        trains: [{ id: 3, name: 'comet', seats: 1, lineId: 2 }],
      });
    });

    test('gives each parent its own copy of a shared row', async ({ Company, lines }) => {
      const [coast, hill] = await lines(Company);
      coast.company.name = 'edited';
      expect(hill.company.name).to.equal('north');
    });

    test('all includes every association, and nested goes on from there', async ({ Train, Driver }) => {
      expect((await Train.findByPk(3, { include: { all: true } })).toJSON()).to.include.keys(
        'line',
        'drivers',
      );
      expect((await Train.findByPk(3, { include: { all: 'BelongsTo' } })).toJSON())
        .to.include.keys('line')
        .and.not.include.keys('drivers');
      const comet = await Train.findByPk(3, { include: { all: true, nested: true } });
      expect([comet.line.company.name, comet.drivers[0] instanceof Driver]).to.eql(['north', true]);
    });

    section('filtering', () => {
      test('required drops parents without a match', async ({ Company, Train, Station, lines }) => {
        expect(outline(await lines({ model: Company, required: true }))).to.equal('coast hill marsh');
        expect(outline(await lines({ model: Train, required: true }))).to.equal('coast hill vale');
        expect(
          outline(
            await lines([
              { model: Station, required: true },
              { model: Company, required: true },
            ]),
          ),
        ).to.equal('coast hill');
      });

      test('where filters the children, and is required unless told not', async ({ Train, lines }) => {
        expect(outline(await lines({ model: Train, where: large }), 'trains')).to.equal(
          'coast(arrow) hill(comet)',
        );
        expect(outline(await lines({ model: Train, where: large, required: false }), 'trains')).to.equal(
          'coast(arrow) hill(comet) marsh() vale()',
        );
      });

      test('a required grandchild drops its parent and not the root', async ({ Train, Driver, lines }) => {
        const found = await lines({ model: Train, include: { model: Driver, where: { name: 'cy' } } });
        expect(outline(found, 'trains', 'drivers')).to.equal('coast(bolt(cy)) hill() marsh() vale()');
      });

      test('the root can filter on an included column', async ({ Train, Driver, lines }) => {
        const find = async (condition) =>
          outline(await lines({ model: Train, include: Driver }, { where: condition }), 'trains');
        expect(await find({ '$trains.drivers.name$': 'cy' })).to.equal('coast(bolt)');
        expect(await find({ '$trains.id$': null })).to.equal('marsh()');
        expect(await find({ '$trains.seats$': 50 })).to.equal('vale(dart)');
        expect(await find({ [Op.or]: [{ name: 'marsh' }, { '$trains.seat_count$': 50 }] })).to.equal(
          'marsh() vale(dart)',
        );
      });

      test('col and literal reach an include by its path', async ({ sequelize, Train, Driver, lines }) => {
        const include = { model: Train, include: Driver };
        expect(
          outline(await lines(include, { where: where(fn('upper', col('trains.drivers.name')), 'DEE') })),
        ).to.equal('hill');
        expect(
          outline(
            await lines(include, { where: literal(`${quote(sequelize, 'trains->drivers')}.name = 'dee'`) }),
          ),
        ).to.equal('hill');
      });

      test('where can refer to the parent', async ({ Train, lines }) => {
        expect(
          outline(await lines({ model: Train, where: { id: { [Op.col]: 'line.id' } } }), 'trains'),
        ).to.equal('coast(arrow) vale(dart)');
      });

      test('on replaces the join, and or widens it', async ({ Train, lines }) => {
        expect(
          outline(await lines({ model: Train, on: { id: { [Op.col]: 'line.id' } } }), 'trains'),
        ).to.equal('coast(arrow) hill(bolt) marsh(comet) vale(dart)');
        expect(
          outline(
            await lines({ model: Train, where: { name: 'echo' }, or: true }, { where: { id: [2, 3] } }),
            'trains',
          ),
        ).to.equal('hill(comet echo) marsh(echo)');
      });

      test('right keeps children without a parent', { needs: ['rightJoin'] }, async ({ Line, Train }) => {
        const rows = await Line.findAll({
          attributes: ['name'],
          include: { model: Train, right: true, attributes: ['name'] },
          raw: true,
        });
        expect(rows.map((row) => `${row.name} ${row['trains.name']}`)).to.have.members([
          'coast arrow',
          'coast bolt',
          'hill comet',
          'vale dart',
          'null echo',
        ]);
      });

      test('through takes a where', async ({ Station, lines }) => {
        const found = await lines({ model: Station, through: { where: { position: 2 } } });
        expect(outline(found, 'stations')).to.equal('coast(bay) hill(peak) marsh() vale()');
      });
    });

    section('attributes', () => {
      test('need not have the keys', async ({ Line, Train }) => {
        const hill = await Line.findOne({
          attributes: ['name'],
          where: { name: 'hill' },
          include: { model: Train, attributes: ['seats', ['name', 'label']] },
        });
        expect(asJson(hill)).to.eql({ name: 'hill', trains: [{ seats: 200, label: 'comet' }] });
      });

      test('do not merge rows that look the same', async ({ Line, Train }) => {
        const coast = await Line.findByPk(1, { include: { model: Train, attributes: ['lineId'] } });
        expect(asJson(coast.trains)).to.eql([{ lineId: 1 }, { lineId: 1 }]);
      });

      test('can be none, for an include that only filters', async ({ Train, lines }) => {
        const found = await lines(
          { model: Train, attributes: [], where: { seats: { [Op.gte]: 100 } } },
          { attributes: ['name'] },
        );
        expect(asJson(found)).to.eql(named('coast', 'hill'));
      });

      test('of the through row can be chosen', async ({ Line, Station }) => {
        const station = async (through) =>
          asJson((await Line.findByPk(4, { include: { model: Station, through } })).stations[0]);
        expect(await station()).to.eql({
          id: 3,
          name: 'peak',
          stop: { position: 1, lineId: 4, stationId: 3 },
        });
        expect(await station({ attributes: ['position'] })).to.eql({
          id: 3,
          name: 'peak',
          stop: { position: 1 },
        });
        expect(await station({ attributes: [] })).to.eql({ id: 3, name: 'peak' });
      });

      test('can aggregate over an include', async ({ Train, lines }) => {
        const attributes = ['name', [fn('max', col('trains.seat_count')), 'most']];
        const found = await lines(
          { model: Train, attributes: [] },
          { attributes, group: ['line.id', 'line.name'] },
        );
        expect(found.map((line) => line.get('most'))).to.eql([300, 200, null, 50]);
      });

      test('come flat with raw, and nested with nest', async ({ Train, lines }) => {
        const find = (options) =>
          lines(
            { model: Train, attributes: ['seats'] },
            { attributes: ['name'], where: { id: 1 }, raw: true, ...options },
          );
        expect(await find()).to.have.deep.members(
          [300, 100].map((seats) => ({ name: 'coast', 'trains.seats': seats })),
        );
        expect(await find({ nest: true })).to.have.deep.members(
          [300, 100].map((seats) => ({ name: 'coast', trains: { seats } })),
        );
      });
    });

    section('order', () => {
      test('reaches an include in every spelling', async ({ Line, Train, lines }) => {
        for (const path of [Train, { model: Train, as: 'trains' }, Line.associations.trains, 'trains']) {
          const found = await lines(Train, { where: { id: 1 }, order: [[path, 'seats', 'ASC']] });
          expect(orderedOutline(found, 'trains')).to.equal('coast(bolt arrow)');
        }
      });

      test('reaches a nested include and a through row', async ({ Train, Driver, Station, Stop, lines }) => {
        const order = [[Train, Driver, 'name', 'DESC']];
        expect(
          orderedOutline(
            await lines({ model: Train, include: Driver }, { where: { id: 1 }, order }),
            'trains',
            'drivers',
          ),
        ).to.equal('coast(bolt(cy) arrow(bob ann))');
        const byPosition = { where: { id: 1 }, order: [[Station, Stop, 'position', 'ASC']] };
        expect(orderedOutline(await lines(Station, byPosition), 'stations')).to.equal('coast(cove bay)');
      });

      test('holds for two sibling collections', async ({ Train, Station, lines }) => {
        const found = await lines([Train, Station], {
          where: { id: 1 },
          order: [
            [Train, 'name', 'DESC'],
            [Station, 'name', 'DESC'],
          ],
        });
        expect([orderedOutline(found, 'trains'), orderedOutline(found, 'stations')]).to.eql([
          'coast(bolt arrow)',
          'coast(cove bay)',
        ]);
      });
    });

    section('pages', () => {
      test('are of roots, with all their children', async ({ Line, Train, Station, lines }) => {
        expect(outline(await lines([Train, Station], { limit: 2 }), 'trains')).to.equal(
          'coast(arrow bolt) hill(comet)',
        );
        expect(outline(await lines(Station, { offset: 1, limit: 1 }), 'stations')).to.equal(
          'hill(cove peak)',
        );
        expect(outline(await lines(Train, { offset: 3 }), 'trains')).to.equal('vale(dart)');
        expect(outline([await Line.findOne({ include: Train, order: ['name'] })], 'trains')).to.equal(
          'coast(arrow bolt)',
        );
      });

      test(
        'let a window function see every root once',
        { needs: ['windowFunctions'] },
        async ({ sequelize, Line, Train }) => {
          const name = `${quote(sequelize, 'line')}.${quote(sequelize, 'name')}`;
          const page = await Line.findAll({
            attributes: [
              'name',
              [literal('COUNT(*) OVER ()'), 'total'],
              [literal(`RANK() OVER (ORDER BY ${name} DESC)`), 'place'],
            ],
            include: { model: Train, required: true },
            order: [['place', 'ASC']],
            limit: 2,
            offset: 1,
          });
          expect(outline(page, 'trains')).to.equal('hill(comet) coast(arrow bolt)');
          expect(page.map((line) => `${line.get('place')} of ${line.get('total')}`)).to.eql([
            '2 of 3',
            '3 of 3',
          ]);
        },
      );

      test('are cut after filtering through any include', async ({
        Company,
        Line,
        Train,
        Station,
        lines,
      }) => {
        expect(outline(await lines({ model: Station, where: { name: 'peak' } }, { limit: 2 }))).to.equal(
          'hill vale',
        );
        expect(
          outline(await lines([Train, { model: Company, where: { name: 'south' } }], { limit: 1 })),
        ).to.equal('marsh');
        const include = { model: Line, include: Station };
        const trains = await Train.findAll({
          include,
          where: { '$line.stations.name$': ['cove', 'peak'] },
          order: [['name', 'DESC']],
          limit: 3,
        });
        expect(outline(trains, 'line', 'stations')).to.equal(
          'dart(vale(peak)) comet(hill(cove peak)) bolt(coast(cove))',
        );
      });

      test('are cut after an or across root and include', async ({ Train, lines }) => {
        const condition = { [Op.or]: [{ name: 'marsh' }, { '$trains.name$': ['arrow', 'bolt', 'dart'] }] };
        expect(outline(await lines(Train, { where: condition, limit: 2, offset: 1 }), 'trains')).to.equal(
          'marsh() vale(dart)',
        );
      });

      test('are cut after ordering by a to-one include', async ({ Livery, Train, lines }) => {
        const found = await lines([{ model: Livery, required: true }, Train], {
          order: [[Livery, 'name', 'DESC']],
          limit: 1,
        });
        expect(outline(found, 'trains')).to.equal('coast(arrow bolt)');
      });

      test('ordered by a collection give each root once', async ({ Train, lines }) => {
        const page = async (offset) =>
          outline(
            await lines(
              { model: Train, required: true },
              { order: [[Train, 'seats', 'ASC']], limit: 1, offset },
            ),
            'trains',
          );
        expect([await page(0), await page(1), await page(2), await page(3)]).to.eql([
          'vale(dart)',
          'coast(arrow bolt)',
          'hill(comet)',
          '',
        ]);
      });

      test('are of roots with subQuery: false too', async ({ Train, lines }) => {
        expect(outline(await lines(Train, { limit: 2, subQuery: false }), 'trains')).to.equal(
          'coast(arrow bolt) hill(comet)',
        );
      });
    });

    section('counts', () => {
      test('are of roots', async ({ Line, Train, Station }) => {
        const { count, rows } = await Line.findAndCountAll({ include: [Train, Station], limit: 1 });
        expect([count, rows.length]).to.eql([4, 1]);
        expect(await Line.count({ include: { model: Train, where: { seats: { [Op.gte]: 100 } } } })).to.equal(
          2,
        );
        expect(
          await Line.count({ include: Station, where: { '$stations.name$': ['bay', 'cove'] } }),
        ).to.equal(2);
      });

      test('are of joined rows with distinct: false', async ({ Line, Train }) => {
        expect(await Line.count({ include: Train, distinct: false })).to.equal(5);
      });

      test('and sums can filter by an include', async ({ Line, Train }) => {
        expect(
          await Train.sum('seats', { include: { model: Line, attributes: [], where: { companyId: 1 } } }),
        ).to.equal(600);
      });
    });

    section('separate', () => {
      test('loads in a second statement, with its own order', async ({ Train, lines, record }) => {
        let found;
        const statements = await record(
          async () => (found = await lines({ model: Train, separate: true, order: ['seats'] })),
        );
        expect(orderedOutline(found, 'trains')).to.equal('coast(bolt arrow) hill(comet) marsh() vale(dart)');
        expect(statements).to.have.length(2);
      });

      test('works for belongsToMany', async ({ Station, lines }) => {
        const found = await lines({ model: Station, separate: true, order: [['name', 'DESC']] });
        expect(orderedOutline(found, 'stations')).to.equal(
          'coast(cove bay) hill(peak cove) marsh() vale(peak)',
        );
        expect(found[0].stations.map((station) => station.stop.position)).to.eql([1, 2]);
      });

      test('nests under a join and over one', async ({ Company, Line, Train, Driver }) => {
        const include = {
          model: Line,
          include: { model: Train, separate: true, where: large, include: Driver },
        };
        expect(outline([await Company.findByPk(1, { include })], 'lines', 'trains', 'drivers')).to.equal(
          'north(coast(arrow(ann bob)) hill(comet(dee)))',
        );
      });

      test('a limit is for each parent, whatever is selected', async ({ Train, Station, lines }) => {
        const first = (model, order) => ({ model, attributes: ['name'], order, limit: 1 });
        const found = await lines([first(Train, ['seats']), first(Station, [['name', 'DESC']])], {
          attributes: ['name'],
        });
        expect(outline(found, 'trains')).to.equal('coast(bolt) hill(comet) marsh() vale(dart)');
        expect(outline(found, 'stations')).to.equal('coast(cove) hill(peak) marsh() vale(peak)');
      });

      test('stays in the transaction', async ({ sequelize, Train, lines }) => {
        await sequelize.transaction(async (transaction) => {
          await Train.create({ name: 'flash', lineId: 3 }, { transaction });
          expect(
            outline(
              await lines({ model: Train, separate: true }, { where: { id: 3 }, transaction }),
              'trains',
            ),
          ).to.equal('marsh(flash)');
        });
      });
    });

    test(
      'a lock can be on the root alone',
      { needs: ['lockOf'] },
      async ({ sequelize, Company, Line, lines }) => {
        await sequelize.transaction(async (transaction) => {
          await lines(Company, { transaction, lock: { level: transaction.LOCK.UPDATE, of: Line } });
          expect(await Company.update({ name: 'free' }, { where: { id: 1 } })).to.eql([1]);
        });
      },
    );

    test('toSql shows the join', async ({ Line, Train }) => {
      const { sql, parameters } = await Line.toSql({ include: { model: Train, where: { name: 'bolt' } } });
      expect(sql).to.match(/JOIN/);
      expect(parameters).to.eql(['bolt']);
    });

    section('mistakes', () => {
      test('a model that is not associated lists those that are', ({ Driver, lines }) =>
        rejection(lines(Driver), EagerLoadingError, 'driver is not associated to line', /trains/));

      test('an unknown name lists the known ones', ({ lines }) =>
        rejection(lines('trams'), /trams/, /trains/));

      test('a model associated twice lists both aliases', ({ Line, Driver, lines }) => {
        for (const as of ['manager', 'deputy']) Line.belongsTo(Driver, { as });
        return rejection(lines(Driver), EagerLoadingError, /manager/, /deputy/);
      });

      test('a wrong alias lists the right one', ({ Train, lines }) =>
        rejection(lines({ model: Train, as: 'trams' }), EagerLoadingError, /trams/, /trains/));

      test('an include that contains itself is refused', ({ Line, Train, lines }) => {
        const include = { model: Train };
        include.include = { model: Line, include };
        return rejection(lines(include), /deep|nest|itself|cycl/);
      });
    });

    test('a literal without an alias gives the columns that it names', async ({ Line, Train }) => {
      const [line] = await Line.findAll({
        attributes: [literal('7 AS seven'), 'name'],
        where: { name: 'coast' },
        include: { model: Train, attributes: ['name'] },
        order: [[Train, 'name']],
      });
      expect(asJson(line)).to.eql({ seven: 7, name: 'coast', trains: [{ name: 'arrow' }, { name: 'bolt' }] });
    });

    test('an order takes a literal under an association', async ({ Line, Train }) => {
      const lines = await Line.findAll({
        where: { name: 'coast' },
        include: Train,
        order: [[Train, literal('seat_count'), 'ASC']],
      });
      expect(orderedOutline(lines, 'trains')).to.equal('coast(bolt arrow)');
    });

    test('a page counts roots when two includes name each other', async ({ Line, Train, Livery }) => {
      const include = [Livery, { model: Train, where: { id: { [Op.gt]: col('livery.id') } } }];
      expect(outline(await Line.findAll({ include, order: ['id'], limit: 2 }), 'trains')).to.equal(
        'coast(bolt)',
      );
      expect(await Line.count({ include })).to.equal(1);
    });
  });

  test('hides soft-deleted rows unless told not to', async ({ sequelize }) => {
    const [Desk, Pen] = ['desk', 'pen'].map((name) =>
      sequelize.define(name, { name: DataTypes.STRING }, { paranoid: true }),
    );
    Desk.hasMany(Pen);
    await sequelize.sync();
    await Desk.bulkCreate(
      [
        { name: 'a', pens: named('dry', 'wet') },
        { name: 'b', pens: named('dry') },
      ],
      { include: Pen },
    );
    await Pen.destroy({ where: { name: 'dry' } });
    const find = async (options) =>
      outline(await Desk.findAll({ include: { model: Pen, ...options }, order: ['name'] }), 'pens');
    expect([await find(), await find({ separate: true })]).to.eql(['a(wet) b()', 'a(wet) b()']);
    expect(await find({ paranoid: false })).to.equal('a(dry wet) b(dry)');
  });

  test('keeps long names whole along a long path', async ({ sequelize }) => {
    const long = 'measurementTakenAtTheNorthernEndOfTheSurveyedArea';
    const attributes = {
      name: DataTypes.STRING,
      [`${long}First`]: DataTypes.INTEGER,
      [`${long}Second`]: DataTypes.INTEGER,
    };
    const Step = sequelize.define('step', attributes, { timestamps: false });
    const as = 'subsequentStepsInTheAgreedSurveyingProcedure';
    Step.hasMany(Step, { as, foreignKey: 'parentId', constraints: false });
    await sequelize.sync();
    await Step.bulkCreate(
      [1, 2, 3, 4, 5, 6, 7, 8].map((id) => ({
        name: `s${id}`,
        parentId: id - 1,
        [`${long}First`]: id,
        [`${long}Second`]: -id,
      })),
    );

    const path = Array(7).fill(as);
    const include = path.reduce((inner, association) => [{ association, include: inner }], []);
    const root = await Step.findOne({
      include,
      where: { [`$${path.join('.')}.name$`]: 's8' },
      order: [[...path, 'name', 'ASC']],
    });
    const last = path.reduce((step, key) => step[key][0], root);
    expect([root.name, last[`${long}First`], last[`${long}Second`]]).to.eql(['s1', 8, -8]);
  });

  test('sibling collections cost their sum', async ({ sequelize }) => {
    // A join of the four would have 150^4 rows, half a billion, and could not finish.
    const Farm = sequelize.define('farm', {}, { timestamps: false });
    const animals = ['cow', 'hen', 'pig', 'goat'].map((name) =>
      sequelize.define(name, {}, { timestamps: false }),
    );
    for (const Animal of animals) Farm.hasMany(Animal);
    await sequelize.sync();
    const { id: farmId } = await Farm.create();
    for (const Animal of animals) await Animal.bulkCreate(Array(150).fill({ farmId }));

    const { count, rows } = await Farm.findAndCountAll({ include: animals, limit: 1, timeout: 10_000 });
    expect([count, ...animals.map(({ tableName }) => rows[0][tableName].length)]).to.eql([
      1, 150, 150, 150, 150,
    ]);
  });

  test('tells rows apart by keys of any type', async ({ sequelize }) => {
    const Day = sequelize.define('day', {
      at: { type: DataTypes.DATE, primaryKey: true },
      name: DataTypes.STRING,
    });
    const Log = sequelize.define('log', {
      id: { type: DataTypes.BIGINT, primaryKey: true },
      name: DataTypes.STRING,
    });
    Day.hasMany(Log);
    await sequelize.sync();
    const log = (digit) => ({ id: `115292150460684697${digit}`, name: `n${digit}` });
    await Day.create(
      { at: new Date('2020-01-01T00:00:00Z'), name: 'a', logs: [log(1), log(2)] },
      { include: Log },
    );
    await Day.create({ at: new Date('2020-01-01T00:00:01Z'), name: 'b', logs: [log(3)] }, { include: Log });
    for (const separate of [false, true]) {
      expect(
        outline(await Day.findAll({ include: { model: Log, separate }, order: ['name'], limit: 5 }), 'logs'),
      ).to.equal('a(n1 n2) b(n3)');
    }
  });
});
