const { DataTypes, schemasOf, UniqueConstraintError, ValidationError } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, test } = require('@rowan-orm/test-harness');
const fc = require('fast-check');

/** Each fault as `path: message`, or the values if there is none. */
async function outcome(schema, values) {
  const { value, issues } = await schema['~standard'].validate(values);
  return issues ? issues.map(({ path = [], message }) => `${path}: ${message}`) : value;
}

function defineTrip(sequelize) {
  return sequelize.define(
    'trip',
    {
      title: { type: DataTypes.STRING(8), allowNull: false, validate: { notEmpty: true } },
      kind: { type: DataTypes.ENUM('rail', 'sea'), allowNull: false, defaultValue: 'rail' },
      seats: { type: DataTypes.INTEGER, validate: { min: 1 } },
      firstDay: DataTypes.DATEONLY,
      lastDay: DataTypes.DATEONLY,
      label: {
        type: DataTypes.VIRTUAL(DataTypes.STRING),
        get() {
          return `${this.title} by ${this.kind}`;
        },
      },
    },
    {
      validate: {
        inOrder() {
          if (this.lastDay && !(this.firstDay <= this.lastDay)) throw new Error('It ends before it begins');
        },
      },
    },
  );
}

chapter("a model's schemas", () => {
  section('for creating', () => {
    test('list every fault, by attribute', async ({ sequelize }) => {
      const { create } = schemasOf(defineTrip(sequelize));
      expect(
        await outcome(create, { kind: 'air', seats: 0, firstDay: '2030-02-30', id: 1, label: 'x' }),
      ).to.eql([
        'title: title is required',
        'kind: kind must be one of "rail", "sea"',
        'firstDay: firstDay must be a day, such as 2030-01-31',
        'id: id is not accepted for a trip',
        'label: label is not accepted for a trip',
        'seats: Validation min on seats failed',
      ]);
      expect(await outcome(create, { title: '😀'.repeat(8), seats: null })).to.have.keys('title', 'seats');
      expect(await outcome(create, { title: 'x'.repeat(9), kind: null, seats: '2' })).to.have.length(3);
      for (const whole of [null, [], 'text', undefined])
        expect(await outcome(create, whole)).to.eql([': The values of a trip must be an object']);
      expect(await outcome(create, JSON.parse('{"title":"a","__proto__":{"seats":1}}'))).to.eql([
        '__proto__: __proto__ is not accepted for a trip',
      ]);
    });

    test('reject with a ValidationError through validate, and run no hook or statement', async ({
      sequelize,
      record,
    }) => {
      const Trip = defineTrip(sequelize);
      Trip.beforeValidate(() => expect.fail('The hook ran.'));
      const { create } = schemasOf(Trip);
      const statements = await record(async () => {
        const error = await rejection(create.validate({ title: ' ' }), ValidationError);
        expect(error.errors.map(({ path, validatorKey }) => [path, validatorKey])).to.eql([
          ['title', 'notEmpty'],
        ]);
        expect(await create.validate({ title: 'Oban', seats: undefined })).to.eql({ title: 'Oban' });
      });
      expect(statements).to.eql([]);
    });

    test('give dates and bytes as instances hold them', async ({ sequelize }) => {
      const { create } = schemasOf(
        sequelize.define('scan', { takenAt: DataTypes.DATE, data: DataTypes.BLOB }),
      );
      expect(await outcome(create, { takenAt: '2030-01-31T09:00:00+01:00', data: 'é' })).to.eql({
        takenAt: new Date('2030-01-31T08:00:00Z'),
        data: Buffer.from('é'),
      });
      for (const takenAt of ['2030-01-31T09:00:00', '2030-01-31', '2030-02-30T09:00:00Z', 0, new Date(NaN)])
        expect(await outcome(create, { takenAt })).to.have.length(1);
    });

    test('check what a setter stores, and give back what was given', async ({ sequelize }) => {
      const set = function (value) {
        this.setDataValue('email', value.trim());
      };
      const User = sequelize.define('user', {
        email: { type: DataTypes.STRING(9), set, validate: { isEmail: true } },
      });
      const { create } = schemasOf(User);
      expect(await outcome(create, { email: '  a@b.org     ' })).to.eql({ email: '  a@b.org     ' });
      expect(await outcome(create, { email: 'abc@def.org' })).to.eql([
        'email: email must be text of at most 9 characters',
      ]);
      expect(await outcome(create, { email: 'a' })).to.eql(['email: Validation isEmail on email failed']);
      expect(await outcome(create, { email: 5 })).to.eql(['email: email is not valid']);
    });

    test('accept only what the database stores, and reads back the same', async ({ sequelize }) => {
      const types = {
        words: DataTypes.STRING(4),
        small: DataTypes.SMALLINT,
        whole: DataTypes.INTEGER,
        price: DataTypes.DECIMAL(5, 2),
        flag: DataTypes.BOOLEAN,
        day: DataTypes.DATEONLY,
        size: DataTypes.ENUM('s', 'm'),
      };
      const Thing = sequelize.define('thing', { ...types }, { timestamps: false });
      await sequelize.sync();
      const { create, read } = schemasOf(Thing);
      const anyValue = fc.oneof(
        fc.constantFrom(
          null,
          true,
          's',
          'S',
          'a\0',
          '2024-02-29',
          '2023-02-29',
          '0000-01-01',
          '1e2',
          999.99,
          1000,
        ),
        fc.constantFrom(2 ** 15, -(2 ** 15), 2 ** 31, -(2 ** 31), 0.005, '0.10', '-999.990', [], {}),
        fc.stringMatching(/^[a-z1é]{0,6}$/),
        fc.integer({ min: -2000, max: 2000 }).map((number) => number / 8),
      );
      const accepted = new Set();
      for (const value of fc.sample(anyValue, { seed: 20, numRuns: 70 })) {
        const fitting = [];
        for (const name of Object.keys(types))
          if (!Array.isArray(await outcome(create, { [name]: value }))) fitting.push(name);
        if (fitting.length === 0) continue;
        const { id } = await Thing.create(Object.fromEntries(fitting.map((name) => [name, value])));
        const stored = await read.validate(await Thing.findByPk(id));
        for (const name of fitting) {
          const plain = (each) => (name === 'price' && each !== null ? Number(each) : each);
          expect(plain(stored[name]), name).to.equal(plain(value));
          if (value !== null) accepted.add(name);
        }
      }
      expect([...accepted]).to.have.members(Object.keys(types));
    });

    test("know the limits of this database's columns", async ({ sequelize }) => {
      // The first value of each fits everywhere. Of the others, a database takes some and not the rest.
      const edges = {
        note: [DataTypes.TEXT, 'a'.repeat(65535), 'é'.repeat(32768), '\ud800'],
        tag: [DataTypes.TEXT('tiny'), 'a'.repeat(255), 'a'.repeat(257)],
        icon: [DataTypes.BLOB('tiny'), 'a'.repeat(255), 'é'.repeat(129)],
        stock: [DataTypes.INTEGER.UNSIGNED, 2 ** 31 - 1, 2 ** 31],
        amount: [DataTypes.DECIMAL, 12, 1.5, 1e12],
        ratio: [DataTypes.FLOAT, 0.5, 1e39, 1e-50],
        weight: [DataTypes.REAL, 0.5, 1e39, 1e-50],
        due: [DataTypes.DATE, '2030-01-31T09:00:00Z', '9999-12-31T23:59:59-10:00'],
      };
      const types = Object.fromEntries(Object.entries(edges).map(([name, [type]]) => [name, type]));
      const Thing = await sequelize.define('thing', types, { timestamps: false }).sync();
      const { create } = schemasOf(Thing);
      for (const [name, [, usual, ...others]] of Object.entries(edges)) {
        const accepted = [await create.validate({ [name]: usual })];
        for (const value of others) accepted.push(await outcome(create, { [name]: value }));
        for (const values of accepted.filter((each) => !Array.isArray(each))) {
          const stored = (await Thing.findByPk((await Thing.create(values)).id))[name];
          expect(typeof usual === 'number' ? Number(stored) : stored, name).to.eql(values[name]);
        }
      }
    });

    test('refuse values that only look right', async ({ sequelize }) => {
      const pairs = [
        [DataTypes.JSON, { face: '😀' }, { face: '😀'.slice(1) }],
        [DataTypes.TIME, '23:59:59.999999', '23:59:59.9999999'],
        [DataTypes.INET, 'fe80::1', 'fe80::1%eth0'],
        [DataTypes.RANGE(DataTypes.INTEGER), [5, null], [5, { value: 1 }]],
        [DataTypes.RANGE(DataTypes.DATEONLY), ['2029-01-31', '2030-01-01'], ['2030-01-01', '2029-01-31']],
      ];
      for (const [type, right, wrong] of pairs) {
        // As a virtual attribute's type, each is checked on a database that has no such column too.
        const { create } = schemasOf(sequelize.define('thing', { value: DataTypes.VIRTUAL(type) }));
        expect(await create.validate({ value: right })).to.eql({ value: right });
        await rejection(create.validate({ value: wrong }), ValidationError, /value must be/);
      }
    });

    test('name no more than a hundred unknown keys', async ({ sequelize }) => {
      const body = Object.fromEntries(Array.from({ length: 500 }, (_, at) => [`key${at}`, at]));
      expect(await outcome(schemasOf(defineTrip(sequelize)).create, body)).to.have.length(101);
    });
  });

  section('for updating', () => {
    test('require nothing, and refuse the key and a null that the column would', async ({ sequelize }) => {
      const { update } = schemasOf(defineTrip(sequelize));
      expect(await outcome(update, {})).to.eql({});
      expect(await outcome(update, { id: 2, title: null })).to.eql([
        'title: title cannot be null',
        'id: id is not accepted for a trip',
      ]);
    });

    test("heed a row's validator only if it read nothing that is left out", async ({ sequelize }) => {
      const { create, update } = schemasOf(defineTrip(sequelize));
      const lastDay = '2030-01-01';
      const fault = [': It ends before it begins'];
      expect(await outcome(update, { firstDay: '2030-01-02', lastDay })).to.eql(fault);
      expect(await outcome(update, { lastDay })).to.eql({ lastDay });
      expect(await outcome(create, { title: 'a', lastDay })).to.eql(fault);
      expect(await outcome(create.pick('lastDay'), { lastDay })).to.eql({ lastDay });
    });
  });

  section('for reading', () => {
    test('take their attributes from an instance, and refuse more in a plain object', async ({
      sequelize,
    }) => {
      const Trip = defineTrip(sequelize);
      await sequelize.sync();
      await Trip.create({ title: 'Oban' });
      const trip = await Trip.unscoped().findOne();
      const read = schemasOf(Trip).read.pick('title', 'label', 'createdAt');
      const values = { title: 'Oban', label: 'Oban by rail', createdAt: trip.createdAt };
      expect(await outcome(read, trip)).to.eql(values);
      expect(await outcome(read, JSON.parse(JSON.stringify(values)))).to.eql(values);
      expect(await outcome(read, { ...values, seats: 1 })).to.eql([
        'seats: seats is not accepted for a trip',
      ]);
    });
  });

  test('follow an association that is declared later, and name a misspelt attribute', async ({
    sequelize,
  }) => {
    const Trip = defineTrip(sequelize);
    const { create } = schemasOf(Trip);
    const [without, misspelt] = [create.omit('shipId'), create.omit('shipID')];
    expect(create.jsonSchema().properties).not.to.have.property('shipId');
    Trip.belongsTo(sequelize.define('ship', {}));
    expect(await outcome(create, { title: 'a', shipId: 3 })).to.eql({ title: 'a', shipId: 3 });
    expect(await outcome(without, { title: 'a', shipId: 3 })).to.eql([
      'shipId: shipId is not accepted for a trip',
    ]);
    await rejection(misspelt.validate({}), /cannot omit shipID\. Choose from id, title/);
  });

  test('are JSON Schemas too, for each target', ({ sequelize }) => {
    const create = schemasOf(defineTrip(sequelize)).create.pick('title', 'kind', 'seats');
    expect(create.jsonSchema()).to.eql({
      type: 'object',
      properties: {
        title: { type: 'string', maxLength: 8, pattern: '\\S' },
        kind: { type: 'string', enum: ['rail', 'sea'] },
        seats: { type: ['integer', 'null'], minimum: 1, maximum: 2147483647 },
      },
      required: ['title'],
      additionalProperties: false,
    });
    const { input } = create['~standard'].jsonSchema;
    expect(input({ target: 'draft-07' }).$schema).to.contain('draft-07');
    expect(input({ target: 'openapi-3.0' }).properties.seats).to.include({ type: 'integer', nullable: true });
    expect(() => input({ target: 'draft-04' })).to.throw(/cannot be "draft-04"/);
  });
});

chapter('a unique error', () => {
  test('names the attributes of its columns', async ({ sequelize }) => {
    const part = { type: DataTypes.STRING(20), allowNull: false, unique: 'whole_name' };
    const Person = sequelize.define(
      'person',
      { givenName: { ...part }, surname: { ...part, field: 'family' } },
      { underscored: true },
    );
    await sequelize.sync();
    const values = { givenName: 'Ada', surname: 'King' };
    await Person.create(values);
    for (const write of [() => Person.create(values), () => Person.bulkCreate([values])]) {
      const error = await rejection(write(), UniqueConstraintError);
      expect(error.attributes).to.eql(['givenName', 'surname']);
      expect(error.errors.map(({ path, attribute }) => [path, attribute])).to.eql([
        ['given_name', 'givenName'],
        ['family', 'surname'],
      ]);
      expect(Object.keys(error.errors[0])).not.to.include('attribute');
    }
  });
});
