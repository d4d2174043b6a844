const { AggregateError, DataTypes, fn, ValidationError, ValidationErrorItem } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { named, valuesOf } = require('../support/rows');

/** A validator, its argument, a value that passes and one that fails. */
const BUILT_IN = [
  ['is', ['^[a-z]+$', 'i'], 'Abc', 'ab1'],
  ['is', /^[a-z]+$/, 'abc', 'Abc'],
  ['not', ['[a-z]', 'i'], '123', '1A'],
  ['isEmail', true, 'a@example.com', 'a@'],
  ['isUrl', true, 'https://example.com', 'no url'],
  ['isIP', true, '::1', '1.2.3'],
  ['isIPv4', true, '192.0.2.1', '::1'],
  ['isIPv6', true, '::1', '192.0.2.1'],
  ['isAlpha', true, 'abc', 'ab1'],
  ['isAlphanumeric', true, 'ab1', 'ab_'],
  ['isNumeric', true, '12', '1x'],
  ['isInt', true, '12', '1.5'],
  ['isFloat', true, '1.5', 'x'],
  ['isDecimal', true, '1.5', 'x'],
  ['isLowercase', true, 'ab', 'aB'],
  ['isUppercase', true, 'AB', 'aB'],
  ['notEmpty', true, 'a', ' '],
  ['equals', 'yes', 'yes', 'no'],
  ['contains', 'oa', 'oak', 'ash'],
  ['notContains', 'oa', 'ash', 'oak'],
  ['isIn', [['oak', 'ash']], 'ash', 'elm'],
  ['notIn', [['oak', 'ash']], 'elm', 'ash'],
  ['len', [2, 3], 'abc', 'abcd'],
  ['isUUID', 4, '0b9c4f0e-6f3a-4c1d-9a55-3e1f6d2b7c88', '0b9c4f0e-6f3a-1c1d-9a55-3e1f6d2b7c88'],
  ['isDate', true, '2020-02-03', 'soon'],
  ['isAfter', '2020-01-01', '2020-01-02', '2019-12-31'],
  ['isBefore', '2020-01-01', '2019-12-31', '2020-01-02'],
  ['max', 23, '23', '24'],
  ['min', 0, '0', '-1'],
  ['isCreditCard', true, '4111111111111111', '4111111111111112'],
];

const fail = (message) => () => {
  throw new Error(message);
};
const messagesOf = async (work) =>
  (await rejection(work, ValidationError)).errors.map((item) => item.message);

chapter('validations', () => {
  setup(({ sequelize }) => ({
    /** Validates one value against an attribute's definition. */
    check: (attribute, value) =>
      sequelize
        .define('form', { entry: { type: DataTypes.STRING, ...attribute } })
        .build({ entry: value })
        .validate(),
  }));

  test('each built-in validator passes and refuses the right values', async ({ check }) => {
    for (const [name, argument, good, bad] of BUILT_IN) {
      const attribute = { validate: { [name]: argument } };
      expect((await check(attribute, good)).entry).to.equal(good);
      expect(await messagesOf(check(attribute, bad)), name).to.eql([`Validation ${name} on entry failed`]);
    }
  });

  test('a message can be given, with or without arguments', async ({ check }) => {
    const validate = {
      isInt: { msg: 'Whole numbers only' },
      isIn: { args: [['1', '2']], msg: 'One or two' },
    };
    expect(await messagesOf(check({ validate }, 'x'))).to.have.members(['Whole numbers only', 'One or two']);
  });

  test('an error describes each failure', async ({ check }) => {
    const error = await rejection(check({ validate: { len: [2, 3] } }, 'x'), ValidationError);
    expect(error.name).to.equal('SequelizeValidationError');
    expect(error.message).to.equal('Validation error: Validation len on entry failed');
    const [item] = error.get('entry');
    expect(item).to.be.instanceOf(ValidationErrorItem);
    expect(item).to.deep.include({
      type: 'Validation error',
      path: 'entry',
      value: 'x',
      origin: 'FUNCTION',
      validatorKey: 'len',
      validatorArgs: [2, 3],
    });
    expect(item.instance.entry).to.equal('x');
  });

  test('a custom validator gets the value and the instance', async ({ check }) => {
    function describe(value) {
      throw new Error(`${value} of ${this.constructor.name}`);
    }
    expect(await messagesOf(check({ validate: { describe } }, 'x'))).to.eql(['x of form']);
  });

  test('a custom validator can be asynchronous', async ({ check }) => {
    async function isFree(value) {
      await new Promise(setImmediate);
      if (value === 'taken') throw new Error('Taken');
    }
    await check({ validate: { isFree } }, 'free');
    expect(await messagesOf(check({ validate: { isFree } }, 'taken'))).to.eql(['Taken']);
  });

  test('an unknown validator is named', ({ check }) =>
    rejection(() => check({ validate: { isPrime: true } }, '7'), /isPrime/));

  test('an object or an array is not a string', async ({ check }) => {
    for (const value of [{}, ['a']]) {
      expect(await messagesOf(check({}, value))).to.eql(['entry cannot be an array or an object']);
    }
  });

  section('and null', () => {
    test('an absent value meets no validator where allowNull is not stated', async ({ check }) => {
      const attribute = { validate: { custom: fail('Asked') } };
      for (const value of [null, undefined]) expect((await check(attribute, value)).entry).to.equal(value);
      expect(await messagesOf(check(attribute, ''))).to.eql(['Asked']);
    });

    test('an allowed null skips the built-in validators but not the custom ones', async ({ check }) => {
      await check({ validate: { isEmail: true } }, null);
      expect(
        await messagesOf(
          check({ allowNull: true, validate: { isEmail: true, custom: fail('Asked') } }, null),
        ),
      ).to.eql(['Asked']);
    });

    test('a forbidden null is the only failure reported', async ({ check }) => {
      const attribute = { allowNull: false, validate: { isEmail: true } };
      expect(await messagesOf(check(attribute, null))).to.eql(['form.entry cannot be null']);
    });

    test('notNull gives that failure a message', async ({ check }) => {
      const attribute = { allowNull: false, validate: { notNull: { msg: 'Say something' } } };
      expect(await messagesOf(check(attribute, undefined))).to.eql(['Say something']);
    });
  });

  section('on a model', () => {
    setup(async ({ sequelize }) => {
      const Pub = sequelize.define(
        'pub',
        {
          name: { type: DataTypes.STRING, validate: { len: [3, 20] } },
          north: { type: DataTypes.INTEGER, validate: { max: 90 } },
          east: DataTypes.INTEGER,
        },
        {
          validate: {
            bothOrNeither() {
              if ((this.north == null) !== (this.east == null)) throw new Error('Both or neither');
            },
          },
        },
      );
      await sequelize.sync();
      return { Pub };
    });

    test('failures of attributes and of the model come together', async ({ Pub }) => {
      const { errors } = await rejection(Pub.create({ name: 'x', north: 91 }), ValidationError);
      expect(errors.map((item) => item.path)).to.have.members(['name', 'north', 'bothOrNeither']);
    });

    test('create, save, update and upsert all validate, and send nothing', async ({ Pub, record }) => {
      const pub = await Pub.create({ name: 'Swan' });
      const statements = await record(async () => {
        await rejection(Pub.create({ name: 'x' }), ValidationError);
        await rejection(pub.set('name', 'x').save(), ValidationError);
        await rejection(pub.update({ name: 'y' }), ValidationError);
        await rejection(Pub.update({ name: 'x' }, { where: {} }), ValidationError);
        await rejection(Pub.upsert({ id: pub.id, name: 'x' }), ValidationError);
      });
      expect(statements).to.eql([]);
    });

    test('validate: false stores anything, and an update checks only what it writes', async ({ Pub }) => {
      const pub = await Pub.create({ name: 'x' }, { validate: false });
      await pub.update({ north: 1, east: 2 });
      expect((await Pub.findOne()).get()).to.include({ name: 'x', north: 1 });
    });

    test('validate takes fields and skip', async ({ Pub }) => {
      const pub = Pub.build({ name: 'x', north: 91, east: 0 });
      expect(await messagesOf(pub.validate({ fields: ['north'] }))).to.eql([
        'Validation max on north failed',
      ]);
      expect(await messagesOf(pub.validate({ skip: ['north'] }))).to.eql(['Validation len on name failed']);
    });

    test('an SQL expression is not validated', async ({ Pub }) => {
      await Pub.create({ name: fn('lower', 'X') });
      expect(await valuesOf(Pub, 'name')).to.eql(['x']);
    });

    test('bulkCreate validates on request, reports each record and stores none', async ({ Pub }) => {
      const error = await rejection(
        Pub.bulkCreate(named('a', 'Swan', 'b'), { validate: true }),
        AggregateError,
      );
      expect(error.errors.map(({ record, errors }) => [record.name, errors.errors[0].path])).to.eql([
        ['a', 'name'],
        ['b', 'name'],
      ]);
      expect(await Pub.count()).to.equal(0);
      await Pub.bulkCreate(named('a'));
      expect(await Pub.count()).to.equal(1);
    });
  });
});
