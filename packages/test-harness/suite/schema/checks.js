const {
  CheckConstraintError,
  col,
  DatabaseError,
  DataTypes,
  Deferrable,
  ExclusionConstraintError,
  fn,
  literal,
  Op,
  sql,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { ddlIn, schemaTools } = require('./support/schema');

const INVALID = { code: 'ROWAN_INVALID_SCHEMA_DEFINITION' };
const POSITIVE = { name: 'girth_positive', where: { girth: { [Op.gt]: 0 } } };

function defineTree(sequelize, options) {
  const attributes = {
    name: DataTypes.STRING(20),
    girth: { type: DataTypes.INTEGER, field: 'girth_cm' },
    age: DataTypes.INTEGER,
    price: DataTypes.DECIMAL(8, 2),
    planted: DataTypes.DATEONLY,
    felled: DataTypes.BOOLEAN,
  };
  return sequelize.define('tree', attributes, { timestamps: false, ...options });
}

chapter("a model's checks", () => {
  setup(schemaTools);

  test('are refused by name', { needs: [lacks('checkConstraints')] }, async ({ sequelize }) => {
    await rejection(defineTree(sequelize, { checks: [POSITIVE] }).sync(), UnsupportedFeatureError, /checks/);
  });

  test("may be an option of the application's own", async ({ sequelize, drift, constraints }) => {
    for (const checks of [['audited'], { weekly: true }, [{ name: 'x', where: {}, severity: 'high' }]]) {
      const Tree = defineTree(sequelize, { checks });
      await Tree.sync({ force: true });
      expect(Tree.options.checks).to.eql(checks);
      expect([await constraints('trees', 'check'), await drift()]).to.eql([[], []]);
    }
  });

  test(
    "are the application's own without the correction",
    { options: { corrections: { tableDeclarations: false } } },
    async ({ sequelize }) => {
      const Tree = await defineTree(sequelize, { checks: [POSITIVE] }).sync();
      expect((await Tree.create({ girth: -1 })).girth).to.equal(-1);
    },
  );

  section('where they are enforced', { needs: ['checkConstraints'] }, () => {
    test('refuse a row with an error that names the check', async ({ sequelize }) => {
      const Tree = await defineTree(sequelize, { checks: [POSITIVE] }).sync();
      const tree = await Tree.create({ girth: 1 });
      for (const write of [() => Tree.create({ girth: 0 }), () => tree.update({ girth: -1 })]) {
        const error = await rejection(write, CheckConstraintError);
        expect(error).to.be.instanceOf(DatabaseError);
        expect(error).to.include({ constraint: 'girth_positive', name: 'SequelizeDatabaseError' });
      }
    });

    test(
      'give that error a name of its own when asked to',
      { options: { corrections: { checkErrorName: true } } },
      async ({ sequelize }) => {
        const Tree = await defineTree(sequelize, { checks: [POSITIVE] }).sync();
        const error = await rejection(Tree.create({ girth: 0 }), CheckConstraintError);
        expect(error.name).to.equal('SequelizeCheckConstraintError');
      },
    );

    test('agree with the table however the server spells them', async ({ sequelize, drift, record }) => {
      const conditions = [
        { name: ['ash', "it's", 'back\\slash', 'größe 木'] },
        { name: { [Op.notIn]: ['elm'], [Op.notLike]: 'x%' } },
        { age: { [Op.between]: [-1, 900] }, price: { [Op.gte]: 0.5 } },
        { [Op.not]: { age: 7 } },
        { [Op.or]: [{ felled: false }, { planted: { [Op.gt]: '1900-01-01' } }, { planted: null }] },
        literal('age % 2 = 0 OR NOT (age < 5 AND age != 3)'),
        sql`${fn('lower', col('name'))} <> ${'oak'}`,
      ];
      const checks = conditions.map((where, at) => ({ name: `rule ${at}`, where }));
      const Tree = await defineTree(sequelize, { checks: [...checks, { where: POSITIVE.where }] }).sync();
      expect(await drift()).to.eql([]);
      const statements = await record(() => Tree.sync({ alter: true }));
      expect(ddlIn(statements).filter((each) => !/TEMPORARY/.test(each))).to.eql([]);
    });

    test('differ from it in a constant, an operator or a grouping', async ({ sequelize, drift }) => {
      const define = (text) => defineTree(sequelize, { checks: [{ name: 'rule', where: literal(text) }] });
      await define("(age > 1 OR price > 1) AND name <> 'a'").sync();
      for (const text of [
        "(age > 2 OR price > 1) AND name <> 'a'",
        "(age >= 1 OR price > 1) AND name <> 'a'",
        "(age > 1 OR price > 1) AND name <> 'A'",
        "age > 1 OR (price > 1 AND name <> 'a')",
      ]) {
        define(text);
        expect(await drift(), text).to.eql(['drop check rule on trees', 'add check rule on trees']);
      }
      define("((AGE>1) or (price>1)) and (name != 'a')");
      expect(await drift()).to.eql([]);
    });

    test('are added, replaced and renamed by alter', async ({ sequelize, drift, constraints }) => {
      await defineTree(sequelize).sync();
      const stricter = { ...POSITIVE, where: { girth: { [Op.gt]: 5 } } };
      for (const check of [POSITIVE, stricter, { ...stricter, name: 'stout' }]) {
        const Tree = await defineTree(sequelize, { checks: [check] }).sync({ alter: true });
        expect(await drift()).to.eql([]);
        expect((await constraints('trees', 'check')).map(({ name }) => name)).to.eql([check.name]);
        expect((await rejection(Tree.create({ girth: 0 }), CheckConstraintError)).constraint).to.equal(
          check.name,
        );
      }
    });

    test('are all of the checks, while a model without them leaves any alone', async ({
      sequelize,
      drift,
    }) => {
      await defineTree(sequelize, { checks: [POSITIVE] }).sync();
      defineTree(sequelize);
      expect(await drift()).to.eql([]);
      // An application may have had this option for itself.
      defineTree(sequelize, { checks: [] });
      expect(await drift()).to.eql([]);
      defineTree(sequelize, { checks: 'none' });
      expect(await drift()).to.eql(['drop check girth_positive on trees']);
    });

    test('are an option of createTable too', async ({ queryInterface }) => {
      await queryInterface.createTable('logs', { girth: DataTypes.INTEGER }, { checks: [POSITIVE] });
      await rejection(queryInterface.bulkInsert('logs', [{ girth: 0 }]), CheckConstraintError);
    });

    test('need a condition and a name of their own', async ({ sequelize }) => {
      const sync = (...checks) => defineTree(sequelize, { checks }).sync();
      await rejection(sync({ name: 'rule', where: 'age > 0' }), INVALID, /rule needs a condition.*literal/);
      await rejection(sync({ name: 'rule', where: {} }), INVALID, /needs a condition/);
      await rejection(sync(POSITIVE, POSITIVE), INVALID, /Two constraints.*girth_positive/);
    });
  });
});

chapter("a model's exclusion constraints", () => {
  setup(schemaTools);

  const OVERLAP = {
    name: 'one guest',
    fields: [
      ['room', '='],
      [fn('int4range', col('arrival'), col('departure')), '&&'],
    ],
    where: { cancelled: false },
  };
  const defineStay = (sequelize, exclusions) =>
    sequelize.define(
      'stay',
      {
        room: { type: DataTypes.INTEGER, field: 'Room number' },
        arrival: DataTypes.INTEGER,
        departure: DataTypes.INTEGER,
        cancelled: { type: DataTypes.BOOLEAN, defaultValue: false },
      },
      { timestamps: false, exclusions },
    );

  test('are refused by name', { needs: [lacks('exclusionConstraints')] }, async ({ sequelize }) => {
    await rejection(defineStay(sequelize, [OVERLAP]).sync(), UnsupportedFeatureError, /exclusion/);
  });

  section('where there are any', { needs: ['exclusionConstraints'] }, () => {
    test('refuse rows that conflict', async ({ sequelize }) => {
      const Stay = await defineStay(sequelize, [OVERLAP]).sync();
      const stay = { room: 1, arrival: 1, departure: 5 };
      await Stay.bulkCreate([stay, { ...stay, room: 2 }, { ...stay, cancelled: true }]);
      const error = await rejection(Stay.create({ ...stay, arrival: 4 }), ExclusionConstraintError);
      expect(error.constraint).to.equal('one guest');
    });

    test('are compared part by part', async ({ sequelize, drift }) => {
      await defineStay(sequelize, [OVERLAP]).sync();
      expect(await drift()).to.eql([]);
      const [, during] = OVERLAP.fields;
      for (const change of [
        { where: { cancelled: true } },
        { fields: [['room', '!='], during] },
        { fields: [during] },
        { deferrable: Deferrable.INITIALLY_DEFERRED },
      ]) {
        const Stay = defineStay(sequelize, [{ ...OVERLAP, ...change }]);
        expect(await drift()).to.have.length(2);
        await Stay.sync({ alter: true });
        expect(await drift()).to.eql([]);
      }
      defineStay(sequelize, undefined);
      expect(await drift()).to.eql([]);
      defineStay(sequelize, 'none');
      expect(await drift()).to.eql(['drop exclusion constraint one guest on stays']);
    });

    test('are added and removed by the query interface', async ({
      sequelize,
      queryInterface,
      constraints,
    }) => {
      await defineStay(sequelize).sync();
      const options = { type: 'exclusion', using: 'btree', fields: [['arrival', '=']] };
      await queryInterface.addConstraint('stays', options);
      expect((await constraints('stays', 'other')).map(({ name }) => name)).to.eql(['stays_arrival_ex']);
      await queryInterface.removeConstraint('stays', options);
      expect(await constraints('stays', 'other')).to.eql([]);
    });

    test('take only an operator for one', async ({ sequelize }) => {
      for (const field of ['room', ['room', '=); DROP TABLE stays'], ['room', '--']])
        await rejection(defineStay(sequelize, [{ fields: [field] }]).sync(), INVALID, /with an operator/);
    });
  });
});
