// What libraries and applications read off models, associations and types, and the small methods that they call.
const { DataTypes, Deferrable, fn, Model, Sequelize, Utils, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { stored } = require('../support/rows');

const picked = (object, expected) =>
  Object.fromEntries(Object.keys(expected).map((key) => [key, object[key]]));
const expectMembers = (object, expected) => expect(picked(object, expected)).to.eql(expected);

chapter('reflection', () => {
  setup(({ sequelize }) => {
    const key = (field) => ({ type: DataTypes.INTEGER, primaryKey: true, autoIncrement: true, field });
    const Hive = sequelize.define(
      'hive',
      { hiveNo: key('hive_no'), name: DataTypes.STRING(20), label: DataTypes.VIRTUAL },
      { version: true, updatedAt: false, indexes: [{ fields: ['name'] }] },
    );
    const Bee = sequelize.define('bee', { beeNo: key('bee_no') }, { timestamps: false });
    return { Hive, Bee };
  });

  section('of a model', () => {
    test('gives its keys, columns and managed attributes', ({ Hive }) => {
      expectMembers(Hive, {
        primaryKeyAttribute: 'hiveNo',
        primaryKeyField: 'hive_no',
        autoIncrementAttribute: 'hiveNo',
        fieldAttributeMap: { hive_no: 'hiveNo' },
        _versionAttribute: 'version',
        _timestampAttributes: { createdAt: 'createdAt' },
        _virtualAttributes: new Set(['label']),
      });
      expect(Hive.primaryKeys).to.have.keys('hiveNo');
      expect(Hive.fieldRawAttributesMap.hive_no).to.equal(Hive.rawAttributes.hiveNo);
      expect(Hive._indexes.map(({ name }) => name)).to.eql(['hives_name']);
    });

    test('can be overwritten on one model alone', ({ Hive, Bee }) => {
      Hive.primaryKeyAttribute = 'name';
      expect([Hive.primaryKeyAttribute, Bee.primaryKeyAttribute]).to.eql(['name', 'beeNo']);
      expect(Model.primaryKeyAttribute).to.equal(undefined);
    });

    test('refreshAttributes and mergeAttributes take up new columns', async ({ sequelize, Bee }) => {
      const { beeNo } = Bee.rawAttributes;
      Bee.rawAttributes.age = { type: DataTypes.INTEGER, field: 'age_days' };
      Bee.refreshAttributes();
      expect(Bee.mergeAttributes({ role: { type: DataTypes.STRING(10) } })).to.have.keys(
        'beeNo',
        'age',
        'role',
      );
      expect(Bee.rawAttributes.beeNo).to.equal(beeNo);
      await Bee.sync();
      expect(await Bee.create({ age: 3, role: 'scout' })).to.include({ age: 3, role: 'scout' });
      expect(await stored(sequelize, 'bees', ['age_days', 'role'])).to.eql([{ age_days: 3, role: 'scout' }]);
    });

    test('leads from an instance to its model and connection', ({ sequelize, Hive }) => {
      const hive = Hive.build().setAttributes({ name: 'east' });
      expect(hive).to.include({ name: 'east', sequelize, rawAttributes: Hive.rawAttributes });
      expect(String(hive)).to.equal('[object SequelizeInstance:hive]');
      expect(Hive.queryInterface).to.equal(sequelize.getQueryInterface());
      expect(sequelize.modelManager.findModel(({ tableName }) => tableName === 'hives')).to.equal(Hive);
    });

    test('tells which hooks there are', ({ sequelize, Hive }) => {
      Hive.addHook('beforeSave', () => {});
      sequelize.addHook('afterFind', () => {});
      expect([Hive.hasHooks('beforeSave'), Hive.hasHooks('afterSave')]).to.eql([true, false]);
      expect([sequelize.hasHooks('afterFind'), sequelize.hasHook('beforeFind')]).to.eql([true, false]);
    });
  });

  section('of an association', () => {
    const foreignKey = { name: 'homeNo', field: 'home_no' };
    const HELD = {
      foreignKey: 'homeNo',
      identifier: 'homeNo',
      identifierField: 'home_no',
      foreignKeyField: 'home_no',
    };

    test('belongsTo names its keys as attributes and as columns', ({ sequelize, Hive, Bee }) => {
      const home = Bee.belongsTo(Hive, { as: 'home', foreignKey });
      expectMembers(home, { ...HELD, targetKeyField: 'hive_no', targetIdentifier: 'hive_no' });
      expect(home).to.include({ associationAccessor: 'home', sequelize });
      expect(home.foreignKeyAttribute).to.include(foreignKey);
    });

    for (const kind of ['hasOne', 'hasMany']) {
      test(`${kind} does too`, ({ Hive, Bee }) => {
        const source = { sourceKey: 'hiveNo', sourceKeyAttribute: 'hiveNo', sourceKeyField: 'hive_no' };
        expectMembers(Hive[kind](Bee, { foreignKey }), { ...HELD, ...source });
      });
    }

    test('belongsToMany names those of its join table', ({ sequelize, Hive, Bee }) => {
      const otherKey = { name: 'guestNo', field: 'guest_no' };
      const guests = Hive.belongsToMany(Bee, { through: 'visits', foreignKey, otherKey });
      const other = { otherKey: 'guestNo', foreignIdentifier: 'guestNo', foreignIdentifierField: 'guest_no' };
      expectMembers(guests, { ...HELD, ...other });
      expect(guests.throughModel).to.equal(sequelize.models.visits);
    });

    test('is found by its target and its alias', ({ Hive, Bee }) => {
      const bees = Hive.hasMany(Bee);
      const queen = Hive.hasOne(Bee, { as: 'queen' });
      expect(Hive.getAssociations(Bee)).to.have.members([bees, queen]);
      expect(Hive.getAssociations(Hive)).to.eql([]);
      expect(Hive.getAssociationForAlias(Bee)).to.equal(bees);
      expect(Hive.getAssociationForAlias(Bee, 'queen')).to.equal(queen);
      expect(Hive.getAssociationForAlias(Bee, 'drone')).to.equal(null);
      expect([Hive.hasAlias('queen'), Hive.hasAlias('toString')]).to.eql([true, false]);
    });
  });

  section('of a type', () => {
    test('normalizes what was written', ({ sequelize }) => {
      expect(sequelize.normalizeDataType(DataTypes.DATEONLY).toSql()).to.equal('DATE');
      expect(String(DataTypes.INTEGER.ZEROFILL)).to.equal('INTEGER ZEROFILL');
      expect(`${DataTypes.UUID} ${new DataTypes.UUID()}`).to.equal('UUID UUID');
      expect(sequelize.getQueryInterface().normalizeAttribute(DataTypes.TEXT).type).to.be.instanceOf(
        DataTypes.TEXT,
      );
    });

    test('keeps the names that a custom type lists apart from its parent’s', () => {
      class Money extends DataTypes.DECIMAL {}
      class Weight extends DataTypes.DECIMAL {}
      Money.types.any = ['money'];
      Weight.types = { any: ['weight'] };
      expect([Money.types, Weight.types, DataTypes.DECIMAL.types]).to.eql([
        { any: ['money'] },
        { any: ['weight'] },
        {},
      ]);
    });

    test('validates a value', () => {
      const version1 = 'c232ab00-9414-11ec-b3c8-9f6bdeced846';
      const cases = [
        [new DataTypes.DATEONLY(), '2020-02-03', 'soon'],
        [new DataTypes.UUIDV1(), version1, 'c232ab00'],
        [new DataTypes.UUIDV4(), '919108f7-52d1-4320-9bac-f847db4148a8', version1],
        [new DataTypes.HSTORE(), { a: 'b' }, 'a=>b'],
        [DataTypes.ARRAY(DataTypes.TEXT), ['a'], 'a'],
      ];
      for (const [type, good, bad] of cases) {
        expect(type.validate(good), type.key).to.equal(true);
        expect(() => type.validate(bad), type.key).to.throw(ValidationError);
      }
      expect(new DataTypes.JSON().validate('anything')).to.equal(true);
    });
  });

  test('Validator takes a check of the application’s own', async ({ sequelize, defer }) => {
    Sequelize.Validator.extend('isHexagon', (text) => text === '6');
    defer(() => delete Sequelize.Validator.isHexagon);
    const Cell = sequelize.define('cell', {
      sides: { type: DataTypes.INTEGER, validate: { isHexagon: true } },
    });
    await Cell.build({ sides: 6 }).validate();
    await rejection(Cell.build({ sides: 5 }).validate(), ValidationError, 'isHexagon');
    expect([0, null].map((value) => Sequelize.Validator.notNull(value))).to.eql([true, false]);
  });

  test('isImmutable lets a value be set only once', async ({ sequelize }) => {
    const Cell = sequelize.define('cell', {
      sides: { type: DataTypes.INTEGER, validate: { isImmutable: true } },
    });
    await Cell.sync();
    const cell = await Cell.create({ sides: 6 });
    await rejection(cell.update({ sides: 5 }), ValidationError, 'isImmutable');
  });

  test('log writes where the statements go', ({ sequelize, statements }) => {
    const lines = [];
    sequelize.log('to the default');
    sequelize.log('to my own', { logging: (line) => lines.push(line) });
    expect([statements, lines]).to.eql([['to the default'], ['to my own']]);
  });

  test('the small helpers do as their names say', () => {
    expect([true, false].map((flag) => Utils.camelizeIf('bee_no', flag))).to.eql(['beeNo', 'bee_no']);
    expect([true, false].map((flag) => Utils.underscoredIf('beeNo', flag))).to.eql(['bee_no', 'beeNo']);
    const call = fn('max', 1);
    expect(call.clone()).to.eql(call).and.not.equal(call);
  });
});

chapter('mistakes in a definition', () => {
  const name = DataTypes.STRING;
  const MISTAKES = [
    [
      'an unknown whereMergeStrategy',
      { name },
      { whereMergeStrategy: 'or' },
      /Allowed values are 'and' and 'overwrite'/,
    ],
    ['a timestamp’s name that is no text', { name }, { createdAt: 1 }, /"createdAt" option must be a string/],
    ['a validator named like an attribute', { name }, { validate: { name() {} } }, /same name as a field/],
    ['a validator that is no function', { name }, { validate: { sane: true } }, /must be functions.*sane/],
    [
      'notNull on a nullable attribute',
      { name: { type: name, validate: { notNull: true } } },
      {},
      /allowNull:false/,
    ],
  ];
  for (const [title, attributes, options, message] of MISTAKES) {
    test(`${title} is refused`, ({ sequelize }) =>
      rejection(() => sequelize.define('bee', attributes, options), message));
  }

  test('a class that was never initialized says so', () => {
    class Wasp extends Model {}
    return rejection(() => Wasp.create({}), 'Call Wasp.init');
  });

  test('an association needs its keys and its join table', async ({ sequelize }) => {
    const [Hive, Bee] = ['hive', 'bee'].map((model) => sequelize.define(model, { name }));
    await rejection(() => Hive.belongsToMany(Bee, {}), 'requires through option');
    Hive.removeAttribute('id');
    await rejection(() => Bee.belongsTo(Hive), 'hive has no primary key', 'targetKey');
  });

  test(
    'a constraint is not deferred as a transaction is',
    { needs: ['deferrableConstraints'] },
    ({ sequelize }) => {
      sequelize.define('hive', {});
      const references = { model: 'hives', deferrable: Deferrable.SET_DEFERRED };
      sequelize.define('bee', { hiveId: { type: DataTypes.INTEGER, references } });
      return rejection(sequelize.sync(), TypeError, 'Deferrable.INITIALLY_DEFERRED');
    },
  );
});
