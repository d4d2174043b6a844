const { DataTypes, ForeignKeyConstraintError, Op, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { outline } = require('../support/railway');
const { columnsOf, named, names, sortedNames, stored, valuesOf } = require('../support/rows');

const NO_ACTION = { onDelete: 'NO ACTION', onUpdate: 'NO ACTION' };

/** Every way of linking choirs to singers must give the same accessors. */
const KINDS = {
  hasMany: (Choir, Singer) => Choir.hasMany(Singer),
  'hasMany by another key': (Choir, Singer) =>
    Choir.hasMany(Singer, { sourceKey: 'name', foreignKey: 'choirName' }),
  belongsToMany: (Choir, Singer) => Choir.belongsToMany(Singer, { through: 'places' }),
  'belongsToMany by other keys': (Choir, Singer) =>
    Choir.belongsToMany(Singer, { through: 'places', sourceKey: 'name', targetKey: 'name' }),
};

chapter('to-many associations', { options: { define: { timestamps: false } } }, () => {
  setup(({ sequelize }) => {
    const name = {
      type: DataTypes.STRING(40),
      unique: true,
      field: 'full_name',
      validate: { notEmpty: true },
    };
    const [Choir, Singer] = ['choir', 'singer'].map((model) => sequelize.define(model, { name }));
    return {
      Choir,
      Singer,
      async gather() {
        await sequelize.sync();
        const [abbey, bridge] = await Choir.bulkCreate(named('abbey', 'bridge'));
        const [ann, bob, cy] = await Singer.bulkCreate(named('ann', 'bob', 'cy'));
        return { abbey, bridge, ann, bob, cy };
      },
      members: async () => outline(await Choir.findAll({ include: Singer, order: ['id'] }), 'singers'),
    };
  });

  for (const [kind, associate] of Object.entries(KINDS)) {
    section(kind, () => {
      setup(({ Choir, Singer, gather }) => {
        associate(Choir, Singer);
        return gather();
      });

      test('adds one or several, and twice is once', async ({ abbey, bridge, ann, bob, cy, members }) => {
        await abbey.addSinger(ann);
        await abbey.addSingers([ann, bob]);
        await bridge.addSinger([cy]);
        expect(await members()).to.equal('abbey(ann bob) bridge(cy)');
      });

      test('sets, and empties with [] or null', async ({ abbey, bridge, ann, bob, cy, members }) => {
        await abbey.setSingers([ann, bob]);
        await abbey.setSingers([bob, cy]);
        await bridge.setSingers(ann);
        expect(await members()).to.equal('abbey(bob cy) bridge(ann)');
        await abbey.setSingers([]);
        await bridge.setSingers(null);
        expect(await members()).to.equal('abbey() bridge()');
      });

      test('removes only its own, and deletes no row', async ({
        Singer,
        abbey,
        bridge,
        ann,
        bob,
        cy,
        members,
      }) => {
        await abbey.setSingers([ann, bob]);
        await bridge.addSinger(cy);
        await abbey.removeSinger(ann);
        await abbey.removeSingers([cy]);
        await abbey.removeSingers([]);
        expect([await members(), await Singer.count()]).to.eql(['abbey(bob) bridge(cy)', 3]);
      });

      test('gets, counts and checks', async ({ abbey, bridge, ann, bob, cy }) => {
        await abbey.setSingers([ann, bob]);
        const where = { name: { [Op.ne]: 'ann' } };
        expect(sortedNames(await abbey.getSingers())).to.eql(['ann', 'bob']);
        expect(names(await abbey.getSingers({ order: [['name', 'DESC']], limit: 1 }))).to.eql(['bob']);
        expect(names(await abbey.getSingers({ where }))).to.eql(['bob']);
        expect([
          await abbey.countSingers(),
          await abbey.countSingers({ where }),
          await bridge.countSingers(),
        ]).to.eql([2, 1, 0]);
        expect([await abbey.hasSinger(ann), await abbey.hasSinger(cy)]).to.eql([true, false]);
        expect([
          await abbey.hasSingers([ann, bob]),
          await abbey.hasSingers([ann, ann]),
          await abbey.hasSingers([ann, cy]),
        ]).to.eql([true, true, false]);
      });

      test('creates', async ({ Singer, bridge, members }) => {
        expect(await bridge.createSinger({ name: 'dee' })).to.be.instanceOf(Singer);
        await rejection(bridge.createSinger({ name: '' }), ValidationError);
        expect(await members()).to.equal('abbey() bridge(dee)');
      });

      test('takes part in a transaction', async ({ sequelize, abbey, ann, bob, members }) => {
        const transaction = await sequelize.transaction();
        await abbey.setSingers([ann, bob], { transaction });
        await abbey.createSinger({ name: 'dee' }, { transaction });
        await abbey.removeSinger(ann, { transaction });
        expect(await abbey.countSingers({ transaction })).to.equal(2);
        await transaction.rollback();
        expect(await members()).to.equal('abbey() bridge()');
      });

      test('a set whose second write fails changes nothing', async ({
        sequelize,
        abbey,
        ann,
        bob,
        members,
      }) => {
        await abbey.addSinger(ann);
        let writes = 0;
        for (const hook of ['beforeBulkUpdate', 'beforeBulkCreate', 'beforeBulkDestroy']) {
          sequelize.addHook(hook, () => (++writes === 2 ? Promise.reject(new Error('Refused')) : undefined));
        }
        await rejection(abbey.setSingers([bob]), 'Refused');
        expect(await members()).to.equal('abbey(ann) bridge()');
      });

      if (kind.includes('key')) return;

      test('takes keys for instances, as numbers or as text', async ({ abbey, members }) => {
        await abbey.setSingers([1, 2]);
        await abbey.addSingers(['2', '3']);
        await abbey.removeSinger(1);
        expect([await members(), await abbey.hasSinger('3')]).to.eql(['abbey(bob cy) bridge()', true]);
      });
    });
  }

  test('hasMany moves a row from its earlier owner', async ({ Choir, Singer, gather, members }) => {
    Choir.hasMany(Singer);
    const { abbey, bridge, ann } = await gather();
    await abbey.addSinger(ann);
    await bridge.addSinger(ann);
    expect(await members()).to.equal('abbey() bridge(ann)');
  });

  test('an owner whose key is NULL has no rows', async ({ Choir, Singer, gather }) => {
    KINDS['hasMany by another key'](Choir, Singer);
    await gather();
    const nameless = await Choir.create({ name: null });
    expect([await nameless.getSingers(), await nameless.countSingers()]).to.eql([[], 0]);
  });

  test('hooks: true destroys each child through its hooks', async ({ Choir, Singer, gather }) => {
    Choir.hasMany(Singer, { onDelete: 'CASCADE', hooks: true });
    const { abbey, ann, bob } = await gather();
    const destroyed = [];
    Singer.afterDestroy((singer) => destroyed.push(singer));
    await abbey.setSingers([ann, bob]);
    await abbey.destroy();
    expect([sortedNames(destroyed), await valuesOf(Singer, 'name')]).to.eql([['ann', 'bob'], ['cy']]);
  });

  test('accessors are named after the alias, or the model’s own names', ({ sequelize, Choir, Singer }) => {
    const Alto = sequelize.define('alto', {}, { name: { singular: 'alto', plural: 'alti' } });
    const adders = ({ accessors }) => [accessors.add, accessors.addMultiple];
    expect(adders(Choir.hasMany(Singer, { as: 'children' }))).to.eql(['addChild', 'addChildren']);
    expect(adders(Choir.hasMany(Singer, { as: { singular: 'lid', plural: 'leden' } }))).to.eql([
      'addLid',
      'addLeden',
    ]);
    expect(adders(Choir.hasMany(Alto))).to.eql(['addAlto', 'addAlti']);
  });

  test('a join model whose declared key is the pair has the unique key that Sequelize gives it', async ({
    sequelize,
  }) => {
    const key = () => ({ type: DataTypes.INTEGER, primaryKey: true });
    const [Hall, Band] = ['hall', 'band'].map((name) => sequelize.define(name, {}));
    const Gig = sequelize.define('gig', { hallId: key(), bandId: key() });
    const Visit = sequelize.define('visit', {});
    for (const through of [Gig, Visit]) {
      Hall.belongsToMany(Band, { through, as: `${through.name}Bands` });
      Band.belongsToMany(Hall, { through, as: `${through.name}Halls` });
    }
    expect([Gig, Visit].map(({ uniqueKeys }) => Object.keys(uniqueKeys))).to.eql([
      ['gigs_bandId_hallId_unique'],
      [],
    ]);
    await sequelize.sync();
    await Hall.create({ gigBands: [{}] }, { include: 'gigBands' });
    await rejection(Gig.create({ hallId: 1, bandId: 1 }), ValidationError);
  });

  section('a through model', () => {
    setup(async ({ sequelize, Choir, Singer, gather }) => {
      const Place = sequelize.define('place', {
        voice: { type: DataTypes.STRING, field: 'voice_part', validate: { notEmpty: true } },
      });
      Choir.belongsToMany(Singer, { through: Place });
      Singer.belongsToMany(Choir, { through: Place });
      return {
        Place,
        voices: () => valuesOf(Place, 'voice', { order: ['choirId', 'singerId'] }),
        ...(await gather()),
      };
    });

    test('is keyed by both foreign keys', async ({ sequelize, Place }) => {
      expect(await columnsOf(sequelize, 'places')).to.eql(['choirId', 'singerId', 'voice_part']);
      expect(Place.primaryKeyAttributes).to.have.members(['choirId', 'singerId']);
    });

    test('links both ways, and loses its row with either end', async ({ Place, abbey, bridge, ann }) => {
      await ann.setChoirs([abbey, bridge]);
      expect(names(await bridge.getSingers())).to.eql(['ann']);
      await abbey.destroy();
      expect(await Place.count()).to.equal(1);
      await ann.destroy();
      expect(await Place.count()).to.equal(0);
    });

    test('takes values from add, set and create', async ({ abbey, bridge, ann, bob, voices }) => {
      await abbey.addSinger(ann, { through: { voice: 'alto' } });
      await abbey.createSinger({ name: 'dee' }, { through: { voice: 'treble' } });
      bob.place = { voice: 'bass' };
      await bridge.setSingers([ann, bob], { through: { voice: 'tenor' } });
      expect(await voices()).to.eql(['alto', 'treble', 'tenor', 'bass']);
    });

    test('is updated by adding again, and kept by setting again', async ({ abbey, ann, bob, voices }) => {
      await abbey.addSinger(ann, { through: { voice: 'alto' } });
      await abbey.addSinger(ann, { through: { voice: 'treble' } });
      await abbey.setSingers([ann, bob]);
      expect(await voices()).to.eql(['treble', null]);
    });

    test('comes with each row, as much as is asked for', async ({ Place, abbey, ann }) => {
      await abbey.addSinger(ann, { through: { voice: 'alto' } });
      const first = async (options) => (await abbey.getSingers(options))[0];
      expect((await first()).place).to.be.instanceOf(Place);
      expect((await first({ joinTableAttributes: ['voice'] })).toJSON()).to.eql({
        id: 1,
        name: 'ann',
        place: { voice: 'alto' },
      });
      expect((await first({ joinTableAttributes: [] })).toJSON()).to.eql({ id: 1, name: 'ann' });
      expect(await first({ through: { where: { voice: 'bass' } } })).to.equal(undefined);
    });

    test('is read again when its row is reloaded', async ({ Choir, Place, Singer, abbey, bridge, ann }) => {
      await ann.setChoirs([abbey, bridge], { through: { voice: 'alto' } });
      const [got] = await bridge.getSingers();
      const [included] = (await Choir.findByPk(bridge.id, { include: Singer })).singers;
      const [keyless] = await bridge.getSingers({ joinTableAttributes: ['voice'] });
      const [keysOnly] = await bridge.getSingers({ joinTableAttributes: ['choirId', 'singerId'] });
      const reloaded = async (singer) => {
        await singer.reload();
        expect(singer.toJSON().place).to.eql(singer.place && singer.place.toJSON());
        return singer.toJSON().place;
      };
      const keys = { choirId: bridge.id, singerId: ann.id };

      await Place.update({ voice: 'bass' }, { where: keys });
      expect(await reloaded(got)).to.eql({ ...keys, voice: 'bass' });
      expect(await reloaded(included)).to.eql({ ...keys, voice: 'bass' });
      expect(await reloaded(keysOnly)).to.eql(keys);
      expect(await reloaded(keyless)).to.eql({ voice: 'alto' });

      await bridge.removeSinger(ann);
      expect(await reloaded(got)).to.equal(null);
      expect(await reloaded(got)).to.equal(null);
      await bridge.addSinger(got);
      expect(await Place.count({ where: keys })).to.equal(1);
    });

    test('a set with a missing row changes nothing', async ({ abbey, ann, members }) => {
      await abbey.addSinger(ann);
      await rejection(abbey.setSingers([2, 99]), ForeignKeyConstraintError);
      expect(await members()).to.equal('abbey(ann) bridge()');
    });

    test('a create whose link fails leaves no row', async ({ Place, Singer, abbey }) => {
      Place.beforeBulkCreate(() => Promise.reject(new Error('Refused')));
      await rejection(abbey.createSinger({ name: 'dee' }), 'Refused');
      expect(await Singer.count()).to.equal(3);
    });
  });

  test('belongsToMany takes names for both keys', async ({ sequelize, Choir, Singer, gather }) => {
    Choir.belongsToMany(Singer, { through: 'roll', foreignKey: 'group', otherKey: 'member' });
    const { bridge, cy } = await gather();
    await bridge.addSinger(cy);
    expect(await stored(sequelize, 'roll', ['group', 'member'])).to.eql([{ group: 2, member: 3 }]);
  });

  section('to the same model', () => {
    test('make a tree', async ({ Singer, gather }) => {
      Singer.hasMany(Singer, { as: 'pupils', foreignKey: 'teacherId', ...NO_ACTION });
      Singer.belongsTo(Singer, { as: 'teacher', ...NO_ACTION });
      const { ann, bob, cy } = await gather();
      await ann.addPupil(bob);
      await cy.setTeacher(bob);
      const include = { association: 'pupils', include: ['pupils'] };
      expect(
        outline(await Singer.findAll({ where: { teacherId: null }, include }), 'pupils', 'pupils'),
      ).to.equal('ann(bob(cy))');
    });

    test('make a graph', async ({ Singer, gather }) => {
      Singer.belongsToMany(Singer, {
        as: 'idols',
        through: 'admiration',
        foreignKey: 'fanId',
        otherKey: 'idolId',
        ...NO_ACTION,
      });
      Singer.belongsToMany(Singer, {
        as: 'fans',
        through: 'admiration',
        foreignKey: 'idolId',
        otherKey: 'fanId',
        ...NO_ACTION,
      });
      const { ann, bob, cy } = await gather();
      await ann.setIdols([bob, cy]);
      await cy.addFan(bob);
      const singers = await Singer.findAll({ include: ['idols', 'fans'], order: ['id'] });
      expect([outline(singers, 'idols'), outline(singers, 'fans')]).to.eql([
        'ann(bob cy) bob(cy) cy()',
        'ann() bob(ann) cy(ann bob)',
      ]);
    });
  });

  section('with a scope', () => {
    setup(({ sequelize }) => ({
      kind: DataTypes.STRING(20),
      Note: sequelize.define('note', { name: DataTypes.STRING, about: DataTypes.STRING(20) }),
    }));

    test('one table of children serves two owners', async ({ Choir, Singer, Note, gather }) => {
      for (const Owner of [Choir, Singer])
        Owner.hasMany(Note, { foreignKey: 'ownerId', constraints: false, scope: { about: Owner.name } });
      const { abbey, ann } = await gather();
      await abbey.createNote({ name: 'loud' });
      await ann.addNote(await Note.create({ name: 'flat' }));
      expect(await valuesOf(Note, 'about')).to.eql(['choir', 'singer']);
      expect([names(await abbey.getNotes()), await ann.countNotes()]).to.eql([['loud'], 1]);
      expect(outline(await Choir.findAll({ include: Note, order: ['id'] }), 'notes')).to.equal(
        'abbey(loud) bridge()',
      );
      await abbey.setNotes([]);
      expect(names(await ann.getNotes())).to.eql(['flat']);
    });

    test('one through table serves two owners', async ({ sequelize, Choir, Singer, Note, kind, gather }) => {
      const Pin = sequelize.define('pin', {
        id: { type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true },
        kind,
      });
      for (const Owner of [Choir, Singer]) {
        const through = { model: Pin, unique: false, scope: { kind: Owner.name } };
        Owner.belongsToMany(Note, { through, foreignKey: 'ownerId', constraints: false });
      }
      const { abbey, ann } = await gather();
      const [loud, flat] = await Note.bulkCreate(named('loud', 'flat'));
      await abbey.addNote(loud);
      await ann.setNotes([loud, flat]);
      await ann.removeNote(loud);
      expect(await valuesOf(Pin, 'kind')).to.eql(['choir', 'singer']);
      expect([names(await abbey.getNotes()), names(await ann.getNotes())]).to.eql([['loud'], ['flat']]);
      expect(outline(await Singer.findAll({ include: Note, order: ['id'] }), 'notes')).to.equal(
        'ann(flat) bob() cy()',
      );
    });

    test('belongsToMany filters its targets', async ({ Choir, Note, gather }) => {
      Choir.belongsToMany(Note, { through: 'pins' });
      Choir.belongsToMany(Note, { through: 'pins', as: 'fees', scope: { about: 'money' } });
      const { abbey } = await gather();
      await abbey.createNote({ name: 'loud' });
      await abbey.createFee({ name: 'rent' });
      expect([await abbey.countNotes(), names(await abbey.getFees())]).to.eql([2, ['rent']]);
    });
  });
});
