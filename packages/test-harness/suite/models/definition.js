const {
  DataTypes,
  Deferrable,
  ForeignKeyConstraintError,
  Model,
  Sequelize,
  UniqueConstraintError,
  ValidationError,
} = require('@rowan-orm/core');
const { chapter, expect, rejection, section, test } = require('@rowan-orm/test-harness');
const { columnsOf, stored } = require('../support/rows');

chapter('model definition', () => {
  test('adds a key and both timestamps to the declared attributes', async ({ sequelize }) => {
    const Task = sequelize.define('task', {
      title: Sequelize.STRING,
      description: Sequelize.TEXT,
      deadline: Sequelize.DATE,
    });
    await sequelize.sync();
    const deadline = new Date('2031-02-03T04:05:06Z');
    await Task.create({ title: 'prune', description: 'before the sap rises', deadline });

    expect(await columnsOf(sequelize, 'tasks')).to.eql([
      'createdAt',
      'deadline',
      'description',
      'id',
      'title',
      'updatedAt',
    ]);
    const task = await Task.findOne();
    expect(task.get()).to.deep.include({
      id: 1,
      title: 'prune',
      description: 'before the sap rises',
      deadline,
    });
    expect(task.createdAt.getTime()).to.be.closeTo(Date.now(), 60_000);
    expect(task.updatedAt).to.eql(task.createdAt);
  });

  test('takes a class, with its own methods', async ({ sequelize }) => {
    class Hive extends Model {
      static busiest() {
        return this.findOne({ order: [['bees', 'DESC']] });
      }
      get thousands() {
        return this.bees / 1000;
      }
    }
    expect(Hive.init({ bees: DataTypes.INTEGER }, { sequelize })).to.equal(Hive);
    await sequelize.sync();
    await Hive.bulkCreate([{ bees: 2000 }, { bees: 9000 }]);

    const hive = await Hive.busiest();
    expect(hive).to.be.instanceOf(Hive).and.instanceOf(Model);
    expect(hive.thousands).to.equal(9);
    expect(Hive.tableName).to.equal('Hives');
  });

  test('can be extended after define', async ({ sequelize }) => {
    const Hive = sequelize.define('hive', { bees: DataTypes.INTEGER });
    Hive.prototype.isEmpty = function () {
      return this.bees === 0;
    };
    await sequelize.sync();
    await Hive.create({ bees: 0 });
    expect((await Hive.findOne()).isEmpty()).to.equal(true);
  });

  test('registers the model under its name, and replaces an earlier one', async ({ sequelize }) => {
    sequelize.define('hive', {});
    const Hive = sequelize.define('hive', { bees: DataTypes.INTEGER });
    expect(Hive.name).to.equal('hive');
    expect(sequelize.models).to.eql({ hive: Hive });
    expect(sequelize.model('hive')).to.equal(Hive);
    expect([sequelize.isDefined('hive'), sequelize.isDefined('nest')]).to.eql([true, false]);
    await rejection(() => sequelize.model('nest'), /nest/);
  });

  test('leaves the objects that it was given as they were', ({ sequelize }) => {
    const attributes = Object.freeze({ bees: Object.freeze({ type: DataTypes.INTEGER }) });
    const options = Object.freeze({
      underscored: true,
      indexes: Object.freeze([Object.freeze({ fields: ['bees'] })]),
    });
    const [Hive, Nest] = ['hive', 'nest'].map((name) => sequelize.define(name, attributes, options));
    expect(Hive.getAttributes()).to.have.keys('id', 'bees', 'createdAt', 'updatedAt');
    expect(Nest.getAttributes().bees).not.to.equal(Hive.getAttributes().bees);
  });

  section('column options', () => {
    test('a default applies when building, and only to a missing value', async ({ sequelize }) => {
      const Lamp = sequelize.define('lamp', {
        lit: { type: DataTypes.BOOLEAN, allowNull: false, defaultValue: true },
      });
      await sequelize.sync();
      expect(Lamp.build().lit).to.equal(true);
      await Lamp.create({ lit: undefined });
      await Lamp.create({ lit: false });
      expect((await Lamp.findAll({ order: ['id'] })).map((lamp) => lamp.lit)).to.eql([true, false]);
    });

    test('NOW is the time of building', async ({ sequelize }) => {
      const Visit = sequelize.define('visit', {
        seenAt: { type: DataTypes.DATE, defaultValue: Sequelize.NOW },
      });
      await sequelize.sync();
      const before = Date.now();
      const visit = Visit.build();
      expect(visit.seenAt.getTime()).to.be.within(before, Date.now());
      await visit.save();
      expect((await Visit.findOne()).seenAt.getTime()).to.be.closeTo(visit.seenAt.getTime(), 1000);
    });

    test('a function is called for each row', async ({ sequelize }) => {
      let next = 10;
      const Ticket = sequelize.define('ticket', {
        number: { type: DataTypes.INTEGER, defaultValue: () => next++ },
      });
      await sequelize.sync();
      const first = next;
      await Ticket.bulkCreate([{}, {}]);
      expect(await stored(sequelize, 'tickets', ['number'])).to.eql([
        { number: first },
        { number: first + 1 },
      ]);
    });

    test(
      'an object as a default is not shared between instances',
      { needs: [DataTypes.JSON] },
      ({ sequelize }) => {
        const Kit = sequelize.define('kit', { parts: { type: DataTypes.JSON, defaultValue: { list: [] } } });
        Kit.build().parts.list.push('bolt');
        expect(Kit.build().parts).to.eql({ list: [] });
      },
    );

    test('allowNull: false holds in the model and in the table', async ({ sequelize }) => {
      const Note = sequelize.define('note', { title: { type: DataTypes.STRING, allowNull: false } });
      await sequelize.sync();
      await rejection(Note.create({}), ValidationError, 'note.title cannot be null');
      await rejection(Note.create({ title: null }, { validate: false }), Sequelize.BaseError);
      expect((await Note.describe()).title.allowNull).to.equal(false);
      expect(await Note.count()).to.equal(0);
    });

    const uniqueForms = {
      'unique: true': [{ code: { type: DataTypes.STRING(20), unique: true } }, {}],
      'a unique index': [{ code: DataTypes.STRING(20) }, { indexes: [{ unique: true, fields: ['code'] }] }],
    };
    for (const [form, [attributes, options]] of Object.entries(uniqueForms)) {
      test(`${form} refuses a second row`, async ({ sequelize }) => {
        const Badge = sequelize.define('badge', attributes, options);
        await sequelize.sync();
        await Badge.create({ code: 'a' });
        const error = await rejection(Badge.create({ code: 'a' }), UniqueConstraintError);
        expect(error.errors.map(({ path, type }) => [path, type])).to.eql([['code', 'unique violation']]);
        expect(await Badge.count()).to.equal(1);
      });
    }

    test('a shared unique name makes one composite key', async ({ sequelize }) => {
      const Seat = sequelize.define('seat', {
        coach: { type: DataTypes.STRING(20), unique: 'place' },
        number: { type: DataTypes.INTEGER, unique: 'place' },
      });
      await sequelize.sync();
      await Seat.bulkCreate([
        { coach: 'a', number: 1 },
        { coach: 'a', number: 2 },
        { coach: 'b', number: 1 },
      ]);
      await rejection(Seat.create({ coach: 'a', number: 2 }), UniqueConstraintError);
      expect(await Seat.count()).to.equal(3);
    });

    test('a unique key can have a message of its own', async ({ sequelize }) => {
      const Badge = sequelize.define('badge', {
        code: { type: DataTypes.STRING(20), unique: { name: 'one_code', msg: 'That code is taken' } },
      });
      await sequelize.sync();
      await Badge.create({ code: 'a' });
      const error = await rejection(Badge.create({ code: 'a' }), UniqueConstraintError);
      expect([error.message, error.errors[0].message]).to.eql(['That code is taken', 'That code is taken']);
    });

    test('a declared primary key takes the place of id', async ({ sequelize }) => {
      const Port = sequelize.define('port', { identifier: { type: DataTypes.STRING(20), primaryKey: true } });
      await sequelize.sync();
      await Port.create({ identifier: 'LIS' });
      expect(await columnsOf(sequelize, 'ports')).to.eql(['createdAt', 'identifier', 'updatedAt']);
      expect((await Port.findByPk('LIS')).identifier).to.equal('LIS');
      await rejection(Port.create({ identifier: 'LIS' }), UniqueConstraintError);
    });

    test('autoIncrement numbers the rows', async ({ sequelize }) => {
      const Order = sequelize.define('order', {
        serial: { type: DataTypes.INTEGER, autoIncrement: true, primaryKey: true },
      });
      await sequelize.sync();
      expect([(await Order.create()).serial, (await Order.create()).serial]).to.eql([1, 2]);
      expect(await stored(sequelize, 'orders', ['serial'])).to.eql([{ serial: 1 }, { serial: 2 }]);
    });

    test('a comment with a quote in it is harmless', async ({ sequelize }) => {
      const Gauge = sequelize.define(
        'gauge',
        { level: { type: DataTypes.INTEGER, comment: "It's in cm" } },
        { comment: "The river's" },
      );
      await sequelize.sync();
      await Gauge.create({ level: 4 });
      expect(await stored(sequelize, 'gauges', ['level'])).to.eql([{ level: 4 }]);
    });

    test('field names the column', async ({ sequelize }) => {
      const Gauge = sequelize.define('gauge', {
        highWater: { type: DataTypes.INTEGER, field: 'high_water' },
      });
      await sequelize.sync();
      await Gauge.create({ highWater: 4 });
      expect(await stored(sequelize, 'gauges', ['high_water'])).to.eql([{ high_water: 4 }]);
      const gauge = await Gauge.findOne({ where: { highWater: 4 } });
      expect(gauge.toJSON()).to.have.keys('id', 'highWater', 'createdAt', 'updatedAt');
    });

    test('references makes a foreign key', async ({ sequelize, capabilities }) => {
      const River = sequelize.define('river', {});
      const deferrable = capabilities.deferrableConstraints
        ? { deferrable: Deferrable.INITIALLY_IMMEDIATE }
        : {};
      const Gauge = sequelize.define('gauge', {
        river_id: { type: DataTypes.INTEGER, references: { model: River, key: 'id', ...deferrable } },
      });
      await sequelize.sync();
      await Gauge.create({ river_id: (await River.create()).id });
      await rejection(Gauge.create({ river_id: 99 }), ForeignKeyConstraintError);
      expect(await stored(sequelize, 'gauges', ['river_id'])).to.eql([{ river_id: 1 }]);
    });
  });

  section('mistakes', () => {
    test('an attribute without a type is named', ({ sequelize }) =>
      rejection(() => sequelize.define('hive', { bees: { allowNull: false } }), /hive\.bees/));

    test('a misspelt type is named by its attribute', ({ sequelize }) =>
      rejection(() => sequelize.define('hive', { bees: DataTypes.INTEGRE }), /hive\.bees/));

    test('id must be the primary key if there is no other', ({ sequelize }) =>
      rejection(() => sequelize.define('hive', { id: DataTypes.INTEGER }), /'id'.*primaryKey/));

    test('only one column can auto-increment', ({ sequelize }) => {
      const counter = { type: DataTypes.INTEGER, autoIncrement: true };
      return rejection(() => sequelize.define('hive', { a: counter, b: counter }), /one autoincrement/i);
    });

    test('init needs an instance', () =>
      rejection(() => class Hive extends Model {}.init({}, {}), /Sequelize instance/));
  });
});
