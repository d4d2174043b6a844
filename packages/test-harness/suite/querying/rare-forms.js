// Ways to write a query that few applications use, and the mistakes that lie next to them.
const {
  cast,
  col,
  DataTypes,
  EagerLoadingError,
  fn,
  json,
  literal,
  Op,
  QueryError,
  sql,
  where,
} = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { plantTrees } = require('../support/orchard');
const { buildRailway, orderedOutline, outline } = require('../support/railway');
const { asJson, names, quote, valuesOf } = require('../support/rows');

chapter('rare forms', () => {
  section('of a condition', () => {
    setup(plantTrees);

    test('a bare number is a primary key', async ({ matching }) => {
      expect(await matching(3)).to.equal('hazel');
    });

    test('is and between take a literal', async ({ matching }) => {
      expect(await matching({ family: { [Op.is]: literal('NOT NULL') } })).to.equal(
        'alder apple hazel rowan',
      );
      expect(await matching({ family: { [Op.is]: 'rose' } })).to.equal('apple rowan');
      expect(await matching({ height: { [Op.between]: literal('5 AND 8') } })).to.equal('apple hazel');
      expect(await matching({ height: { [Op.notBetween]: literal('5 AND 8') } })).to.equal('alder rowan');
    });

    test('any and all take expressions among their values', async ({ matching }) => {
      const bounds = [literal('4 + 4'), 15];
      expect(await matching({ height: { [Op.gt]: { [Op.any]: bounds } } })).to.equal('alder rowan');
      expect(await matching({ height: { [Op.gt]: { [Op.all]: bounds } } })).to.equal('alder');
    });

    test('a literal takes a list as a replacement, and says which one is missing', async ({ found }) => {
      expect(
        await found({ where: literal('name IN (:some)'), replacements: { some: ['yew', 'alder'] } }),
      ).to.equal('alder yew');
      expect(
        await found({ where: literal('id IN (?) AND name <> ?'), replacements: [[1, 2], 'alder'] }),
      ).to.equal('apple');
      await rejection(
        found({ where: literal('id IN (?, ?)'), replacements: [1] }),
        'replacements[1] is undefined',
      );
    });

    const MISTAKES = [
      ['a value of another class', { where: new Map() }, 'this is an instance of Map'],
      ['a comparison without an attribute', { where: { [Op.gt]: 1 } }, 'Op.gt needs an attribute'],
      ['an operator as text', { where: { $or: [] } }, 'operatorsAliases'],
      ['null among conditions', { where: { [Op.not]: null } }, 'one was given null'],
      ['Op.values by itself', { where: { id: { [Op.values]: [1] } } }, 'belongs inside Op.any or Op.all'],
      ['undefined in a template', { where: sql`id = ${undefined}` }, 'Use null for NULL'],
      ['attributes as text', { attributes: 'name' }, 'must be an array'],
      ['an order by raw text', { order: [{ raw: 'name' }] }, 'sequelize.literal'],
      ['an order by a truth', { order: [[true, 'ASC']] }, 'Unknown structure passed to order'],
      ['no attribute at all', { attributes: [] }, 'without selecting any columns'],
    ];
    for (const [title, options, message] of MISTAKES) {
      test(`${title} is refused before any statement`, async ({ Tree, record }) => {
        expect(await record(() => rejection(() => Tree.findAll(options), message))).to.eql([]);
      });
    }

    test('sql is only a tag', () => rejection(() => sql('1 = 1'), TypeError, 'template tag'));

    test('a cast to CITEXT compares without case', { needs: [DataTypes.CITEXT] }, async ({ matching }) => {
      expect(
        await matching(where(cast(col('name'), DataTypes.CITEXT), cast('YEW', DataTypes.CITEXT))),
      ).to.equal('yew');
    });
  });

  section('of a path into JSON', { needs: [DataTypes.JSON] }, () => {
    setup(async ({ sequelize }) => {
      const Pot = sequelize.define('pot', { name: DataTypes.STRING(10), data: DataTypes.JSON });
      await Pot.sync();
      await Pot.bulkCreate([
        { name: 'clay', data: { soil: { kind: 'loam' }, herbs: ['dill', 'sage'] } },
        { name: 'tin', data: { soil: { kind: 'sand' }, herbs: ['sage', 'dill'] } },
      ]);
      return { Pot };
    });

    for (const path of ["data->'soil'->>'kind'", "data#>>'{soil, kind}'", "data->>'$.soil.kind'"]) {
      test(`${path} means the same everywhere`, async ({ Pot }) => {
        expect(await valuesOf(Pot, 'name', { where: json(path, 'sand') })).to.eql(['tin']);
      });
    }

    test('an arrow takes a position', async ({ Pot }) => {
      expect(await valuesOf(Pot, 'name', { where: json("data->'herbs'->>1", 'sage') })).to.eql(['clay']);
    });

    test('a path can be selected', async ({ Pot }) => {
      const rows = await Pot.findAll({
        attributes: [[json('data.soil.kind'), 'kind']],
        order: ['id'],
        raw: true,
      });
      expect(rows).to.eql([{ kind: 'loam' }, { kind: 'sand' }]);
    });
  });

  section('with includes', () => {
    setup(buildRailway);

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

    test('a bulk write reaches the rows that a condition on an include names', async ({ Line, Train }) => {
      const chosen = { include: Line, where: { [Op.or]: [{ '$line.name$': 'coast' }] } };
      expect(await Train.update({ seats: 0 }, chosen)).to.eql([2]);
      expect(await valuesOf(Train, 'name', { where: { seats: 0 } })).to.eql(['arrow', 'bolt']);
    });

    test('a stream refuses an order that it cannot keep root by root', async ({ Line, Train }) => {
      const options = {
        include: Train,
        where: { [Op.or]: [{ name: 'vale' }, { '$trains.seats$': 100 }] },
        order: [[Train, 'seats']],
      };
      await rejection(() => Line.stream(options).next(), QueryError, 'Move that condition to the include');
    });

    test('a wrong include is named', async ({ Company, Line, Train, Livery }) => {
      const refused = (include, ...expected) => rejection(() => Line.findAll({ include }), ...expected);
      await refused([7], 'Include unexpected');
      await refused(Company.associations.lines, EagerLoadingError, 'belongs to company, not to line');
      await refused({ all: 'Some' }, EagerLoadingError, "include all 'Some' is not valid");
      await refused({ model: Livery, separate: true }, EagerLoadingError, 'include.separate');
      await refused({ model: Train, limit: 1, separate: false }, EagerLoadingError, 'Remove separate: false');
      await refused({ model: Train, separate: true, on: { id: 1 } }, 'both on and a query of its own');
      Livery.belongsTo(Line, { as: 'wearer', foreignKey: 'lineId' });
      await rejection(Livery.findAll({ include: Line }), EagerLoadingError, "You must use the 'as' keyword");
    });

    test('an order by what is not joined is named', async ({ Line, Train, Driver }) => {
      await rejection(Line.findAll({ order: [[Train, 'name']] }), '"trains", which this query does not join');
      await rejection(Line.findAll({ order: [[Driver, 'name']] }), "valid association for model, 'driver'");
    });

    test('an accessor refuses a missing or malformed key', async ({ Line }) => {
      const bare = await Line.findOne({ attributes: ['name'] });
      await rejection(() => bare.getTrains(), '"id" of line, which was not loaded');
      const line = await Line.findByPk(1);
      await rejection(() => line.addTrain({ id: { [Op.gt]: 0 } }), TypeError, 'by its key (id)');
    });
  });

  section('of a write', () => {
    setup(plantTrees);

    test('returning takes a list of columns', { needs: ['returning.update'] }, async ({ Tree }) => {
      const [, rows] = await Tree.update(
        { height: 9 },
        { where: { id: 3 }, returning: ['name', col('height_m')] },
      );
      expect(asJson(rows)).to.eql([{ name: 'hazel', height: 9 }]);
      await rejection(
        Tree.update({ height: 9 }, { where: { id: 3 }, returning: [1] }),
        TypeError,
        'names of columns',
      );
    });

    test(
      'of two rows that are alike, the first gets the key',
      { needs: ['ignoreDuplicates', 'returning.insert'] },
      async ({ Tree }) => {
        const [first, second] = await Tree.bulkCreate([{ name: 'elm' }, { name: 'elm' }], {
          ignoreDuplicates: true,
        });
        expect(first.id).to.equal((await Tree.findOne({ where: { name: 'elm' } })).id);
        expect(second.id).to.be.oneOf([null, first.id]);
      },
    );

    test('a row without a primary key is found by its values', async ({ sequelize }) => {
      const Note = sequelize.define(
        'note',
        { name: DataTypes.STRING(10), stars: DataTypes.INTEGER },
        { timestamps: false },
      );
      Note.removeAttribute('id');
      await Note.sync();
      await Note.bulkCreate([
        { name: 'a', stars: 1 },
        { name: 'b', stars: 1 },
      ]);
      await (await Note.findOne({ where: { name: 'a' } })).update({ name: 'c' });
      await (await Note.findOne({ where: { name: 'b' } })).destroy();
      expect(names(await Note.findAll())).to.eql(['c']);
    });

    test('a hook’s change to an unchanged row moves updatedAt', async ({ sequelize }) => {
      const Note = sequelize.define('note', { stars: DataTypes.INTEGER });
      await Note.sync();
      const updatedAt = new Date('2001-01-01T00:00:00Z');
      const note = await Note.create({ stars: 1, updatedAt }, { silent: true });
      Note.beforeSave((row) => void (row.stars = 2));
      await note.save();
      await note.reload();
      expect([note.stars, note.updatedAt > updatedAt]).to.eql([2, true]);
    });

    test('contradictory options change nothing', async ({ sequelize, Tree, found }) => {
      await rejection(Tree.destroy({ truncate: true, where: { id: 1 } }), 'cannot take a where');
      await rejection(
        Tree.bulkCreate([{ name: 'elm' }], { updateOnDuplicate: ['girth'] }),
        'names no column of tree',
      );
      expect(await found()).to.equal('alder apple hazel rowan yew');

      const Note = sequelize.define('note', { stars: DataTypes.INTEGER }, { version: true });
      await Note.sync();
      await Note.create({ stars: 1 });
      const note = await Note.findOne({ attributes: ['id', 'stars'] });
      await rejection(note.update({ stars: 2 }), '"version" must be among the attributes');
    });
  });

  section('of a raw query', () => {
    setup(plantTrees);

    test('its type picks the answer out of the rows', async ({ sequelize }) => {
      const select = `SELECT name FROM ${quote(sequelize, 'trees')} WHERE id < 3 ORDER BY id`;
      expect(await sequelize.query(select, { type: 'VERSION' })).to.equal('alder');
      expect(await sequelize.query(select, { type: 'SHOWTABLES' })).to.eql(['alder', 'apple']);
    });

    test('rawSelect gives a value as the type that is asked for', async ({ sequelize }) => {
      const tallest = { attributes: [[fn('max', col('height_m')), 'top']], dataType: DataTypes.INTEGER };
      expect(await sequelize.getQueryInterface().rawSelect('trees', tallest, 'top')).to.equal(20);
      const planted = { attributes: ['planted_at'], where: { id: 1 }, dataType: DataTypes.DATE };
      expect(await sequelize.getQueryInterface().rawSelect('trees', planted, 'planted_at')).to.eql(
        new Date('2001-03-01T00:00:00Z'),
      );
    });

    test('set gives a transaction its variables', { needs: ['sessionVariables'] }, ({ sequelize }) =>
      sequelize.transaction(async (transaction) => {
        await sequelize.set({ motto: "it's \\ fine" }, { transaction });
        const row = await sequelize.query('SELECT @motto AS motto', { transaction, plain: true });
        expect(row.motto).to.equal("it's \\ fine");
        await rejection(sequelize.set({}, { transaction }), TypeError, 'at least one variable');
      }),
    );
  });
});
