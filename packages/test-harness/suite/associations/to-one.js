const { DataTypes, ForeignKeyConstraintError, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { columnsOf, named, stored, valuesOf } = require('../support/rows');

chapter('to-one associations', { options: { define: { timestamps: false } } }, () => {
  setup(({ sequelize }) => ({
    Ship: sequelize.define('ship', {
      name: { type: DataTypes.STRING(40), unique: true, field: 'ship_name' },
    }),
    Captain: sequelize.define('captain', { name: { type: DataTypes.STRING, validate: { notEmpty: true } } }),
  }));

  section('foreign keys', () => {
    const cases = {
      'belongsTo puts one on its source': [({ Captain, Ship }) => Captain.belongsTo(Ship), 'shipId'],
      'hasOne puts one on its target': [({ Captain, Ship }) => Ship.hasOne(Captain), 'shipId'],
      'belongsTo names it after the alias': [
        ({ Captain, Ship }) => Captain.belongsTo(Ship, { as: 'command' }),
        'commandId',
      ],
      'a name can be given': [
        ({ Captain, Ship }) => Ship.hasOne(Captain, { foreignKey: 'vessel' }),
        'vessel',
      ],
      'a column can be given': [
        ({ Captain, Ship }) => Captain.belongsTo(Ship, { foreignKey: { name: 'a', field: 'b' } }),
        'b',
      ],
      'both sides share one': [
        ({ Captain, Ship }) => [Ship.hasOne(Captain), Captain.belongsTo(Ship)],
        'shipId',
      ],
    };
    for (const [title, [associate, column]] of Object.entries(cases)) {
      test(title, async (context) => {
        associate(context);
        await context.sequelize.sync();
        expect(await columnsOf(context.sequelize, 'captains')).to.have.members(['id', 'name', column]);
        expect(await columnsOf(context.sequelize, 'ships')).to.eql(['id', 'ship_name']);
      });
    }

    test('underscored changes the column and not the attribute', async ({ sequelize, Ship }) => {
      const Mast = sequelize.define('mast', {}, { underscored: true });
      Mast.belongsTo(Ship);
      await sequelize.sync();
      await Mast.create({ shipId: (await Ship.create()).id });
      expect(await stored(sequelize, 'masts', ['ship_id'])).to.eql([{ ship_id: 1 }]);
    });

    test('take the type of the key that they refer to', async ({ sequelize, Captain }) => {
      const Port = sequelize.define('port', {
        id: { type: DataTypes.UUID, primaryKey: true, defaultValue: DataTypes.UUIDV4 },
      });
      Captain.belongsTo(Port);
      await sequelize.sync();
      const port = await (await Captain.create({ name: 'ada' })).createPort();
      expect((await Captain.findOne({ include: Port })).port.id).to.equal(port.id);
    });

    test('can be mandatory', async ({ sequelize, Captain, Ship }) => {
      Captain.belongsTo(Ship, { foreignKey: { allowNull: false } });
      await sequelize.sync();
      await rejection(Captain.create({ name: 'ada' }), ValidationError, 'shipId');
    });
  });

  section('constraints', () => {
    setup(({ sequelize, Captain, Ship }) => ({
      async crew(options) {
        Captain.belongsTo(Ship, options);
        await sequelize.sync();
        const ship = await Ship.create({ name: 'tern' });
        await (await Captain.create({ name: 'ada' })).setShip(ship);
        return ship;
      },
    }));

    test('refuse a missing row, and clear the key on delete', async ({ crew, Captain }) => {
      const ship = await crew();
      await rejection(Captain.create({ name: 'bo', shipId: 99 }), ForeignKeyConstraintError);
      await ship.destroy();
      expect(await valuesOf(Captain, 'shipId')).to.eql([null]);
    });

    test('follow an update of the key', async ({ crew, Captain, Ship, capabilities }) => {
      await crew({ targetKey: 'name', onUpdate: capabilities.cascadePaths ? undefined : 'CASCADE' });
      await Ship.update({ name: 'gull' }, { where: {} });
      expect(await valuesOf(Captain, 'shipId')).to.eql(['gull']);
    });

    test('can cascade', async ({ crew, Captain }) => {
      await (await crew({ onDelete: 'cascade' })).destroy();
      expect(await Captain.count()).to.equal(0);
    });

    test('can forbid', async ({ crew, Ship }) => {
      const ship = await crew({ targetKey: 'name', onDelete: 'NO ACTION', onUpdate: 'NO ACTION' });
      await rejection(ship.destroy(), ForeignKeyConstraintError);
      await rejection(Ship.update({ name: 'gull' }, { where: {} }), ForeignKeyConstraintError);
    });

    test('can be left out', async ({ crew, Captain }) => {
      await (await crew({ constraints: false })).destroy();
      expect(await valuesOf(Captain, 'shipId')).to.eql([1]);
      expect(await (await Captain.findOne()).getShip()).to.equal(null);
    });

    test('can form a cycle', async ({ sequelize, Captain, Ship }) => {
      Captain.belongsTo(Ship, { onDelete: 'NO ACTION', onUpdate: 'NO ACTION' });
      Ship.belongsTo(Captain, { as: 'builder' });
      await sequelize.sync();
      await rejection(Captain.create({ name: 'ada', shipId: 9 }), ForeignKeyConstraintError);
      await rejection(Ship.create({ builderId: 9 }), ForeignKeyConstraintError);
    });
  });

  for (const [key, toShip, toCaptain] of [
    ['the primary key', {}, {}],
    ['another key', { foreignKey: 'shipId', targetKey: 'name' }, { foreignKey: 'shipId', sourceKey: 'name' }],
  ]) {
    section(`accessors, by ${key}`, () => {
      setup(async ({ sequelize, Captain, Ship }) => {
        Captain.belongsTo(Ship, toShip);
        Ship.hasOne(Captain, toCaptain);
        await sequelize.sync();
        const [tern, gull] = await Ship.bulkCreate(named('tern', 'gull'));
        const [ada, bo] = await Captain.bulkCreate(named('ada', 'bo'));
        const keyOf = (ship) => ship[toShip.targetKey ?? 'id'];
        return { tern, gull, ada, bo, keyOf, keys: () => valuesOf(Captain, 'shipId') };
      });

      test('give null when nothing is set', async ({ ada, tern }) => {
        expect([await ada.getShip(), await tern.getCaptain()]).to.eql([null, null]);
      });

      test('belongsTo sets an instance, a key or null', async ({ ada, tern, gull, keyOf, keys }) => {
        await ada.setShip(tern);
        expect((await ada.getShip()).name).to.equal('tern');
        await ada.setShip(keyOf(gull));
        expect(await keys()).to.eql([keyOf(gull), null]);
        await ada.setShip(null);
        expect(await keys()).to.eql([null, null]);
      });

      test('belongsTo saves only the key, or nothing', async ({ Captain, ada, bo, tern, keyOf, keys }) => {
        await ada.set('name', 'unsaved').setShip(tern);
        await bo.setShip(tern, { save: false });
        expect(bo.shipId).to.equal(keyOf(tern));
        expect(await keys()).to.eql([keyOf(tern), null]);
        expect(await valuesOf(Captain, 'name')).to.eql(['ada', 'bo']);
      });

      test('hasOne releases the row that it had', async ({ ada, bo, tern, keyOf, keys }) => {
        await tern.setCaptain(ada);
        await tern.setCaptain(bo.id);
        expect(await keys()).to.eql([null, keyOf(tern)]);
        await tern.setCaptain(null);
        expect(await keys()).to.eql([null, null]);
      });

      test('both create', async ({ ada, gull, keyOf, keys }) => {
        const ship = await ada.createShip({ name: 'skua' });
        await gull.createCaptain({ name: 'cy' });
        expect(await keys()).to.eql([keyOf(ship), null, keyOf(gull)]);
      });

      test('getters take find options', async ({ ada, tern }) => {
        await ada.setShip(tern);
        expect((await tern.getCaptain({ attributes: ['name'] })).toJSON()).to.eql({ name: 'ada' });
        expect(await ada.getShip({ where: { name: 'gull' } })).to.equal(null);
      });

      test('both can be included', async ({ Captain, Ship, ada, gull }) => {
        await ada.setShip(gull);
        expect((await Captain.findByPk(ada.id, { include: Ship })).ship.name).to.equal('gull');
        expect((await Ship.findByPk(gull.id, { include: Captain })).captain.name).to.equal('ada');
      });

      test('a hasOne set that fails keeps the old row', async ({ Captain, ada, tern, keyOf, keys }) => {
        await tern.setCaptain(ada);
        await rejection(tern.setCaptain(Captain.build({ name: '' })), ValidationError);
        expect(await keys()).to.eql([keyOf(tern), null]);
      });

      test('a belongsTo create that fails leaves no row', async ({ Captain, Ship, ada }) => {
        Captain.beforeUpdate(() => Promise.reject(new Error('Refused')));
        await rejection(ada.createShip({ name: 'skua' }), 'Refused');
        expect(await Ship.count()).to.equal(2);
      });
    });
  }

  test('a key of 0 is a key', async ({ sequelize, Captain }) => {
    const Deck = sequelize.define('deck', { level: { type: DataTypes.INTEGER, primaryKey: true } });
    Captain.belongsTo(Deck);
    await sequelize.sync();
    const ada = await Captain.create({ name: 'ada' });
    await ada.setDeck(await Deck.create({ level: 0 }));
    expect((await ada.getDeck()).level).to.equal(0);
    expect((await Captain.findOne({ include: Deck })).deck.level).to.equal(0);
  });

  test('an association describes itself', ({ Captain, Ship }) => {
    const association = Captain.belongsTo(Ship, { as: 'command' });
    expect(Captain.associations.command).to.equal(association);
    expect(association).to.include({
      associationType: 'BelongsTo',
      source: Captain,
      target: Ship,
      as: 'command',
      foreignKey: 'commandId',
      targetKey: 'id',
    });
    expect(association.accessors).to.eql({ get: 'getCommand', set: 'setCommand', create: 'createCommand' });
  });

  section('mistakes', () => {
    test('the target must be a model', ({ Captain }) =>
      rejection(() => Captain.belongsTo(undefined), /captain\.belongsTo/));

    test('an alias must not be an attribute', ({ Captain, Ship }) =>
      rejection(() => Captain.belongsTo(Ship, { as: 'name' }), /collision.*'name'/));

    test('an alias must not be used twice', ({ Captain, Ship }) => {
      Captain.belongsTo(Ship, { as: 'command' });
      return rejection(() => Captain.hasOne(Ship, { as: 'command' }), /command/);
    });

    test('a key must exist', ({ Captain, Ship }) =>
      rejection(() => Captain.belongsTo(Ship, { targetKey: 'hull' }), /hull/));
  });
});
