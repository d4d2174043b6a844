const {
  attrs,
  DataTypes,
  derivedTable,
  expr,
  Op,
  unionAll,
  UnsupportedFeatureError,
} = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test, when } = require('@rowan-orm/test-harness');

const BAD_EXPRESSION = { code: 'ROWAN_INVALID_EXPRESSION' };
const token = (digit) => `00000000-0000-4000-8000-00000000000${digit}`;

async function createKennels(sequelize) {
  const Kennel = sequelize.define('kennel', { name: DataTypes.STRING }, { timestamps: false });
  const Dog = sequelize.define(
    'dog',
    {
      name: DataTypes.TEXT,
      age: DataTypes.INTEGER,
      tricks: DataTypes.INTEGER,
      size: DataTypes.ENUM('small', 'large'),
      chip: DataTypes.UUID,
      bornOn: DataTypes.DATEONLY,
    },
    { paranoid: true },
  );
  const dogs = Kennel.hasMany(Dog, { as: 'dogs' });
  const kennel = Dog.belongsTo(Kennel, { as: 'kennel' });
  await sequelize.sync();
  await Kennel.bulkCreate([{ name: 'north' }, { name: 'south' }, { name: 'west' }]);
  await Dog.bulkCreate([
    { kennelId: 1, name: 'rex', age: 2, tricks: -1, size: 'small', chip: token(2) },
    { kennelId: 1, name: 'bella', age: 3, tricks: 2, size: 'large', chip: token(1) },
    { kennelId: 2, name: null, age: 4, tricks: null },
    { kennelId: 1, name: 'gone', age: 9, deletedAt: new Date() },
  ]);
  const values = async (model, expression, find) =>
    (await model.findAll({ attributes: [expression.as('value')], raw: true, ...find })).map(
      ({ value }) => value,
    );
  const folded = async (expression, find) => (await values(Dog, expression, find))[0];
  const ofEach = (expression, model = Dog) => values(model, expression, { order: ['id'] });
  return { Kennel, Dog, dogs, kennel, dog: attrs(Dog), values, folded, ofEach };
}

chapter('the expressions of reports', () => {
  setup(({ sequelize }) => createKennels(sequelize));

  section('joined texts', { needs: ['textAggregate'] }, () => {
    test('sort by themselves or as asked, and pass over NULL', async ({ dog, folded }) => {
      expect(await folded(dog.name.join(', '))).to.equal('bella, rex');
      expect(await folded(dog.name.join('', { order: [dog.age] }))).to.equal('rexbella');
      expect(await folded(dog.size.join('/', { where: dog.age.lt(3) }))).to.equal('small');
      expect(await folded(dog.name.join(', '), { where: { id: 3 } })).to.equal(null);
    });

    test('take any text as the separator', async ({ dog, folded }) => {
      for (const separator of ["'", '\\', ' $1 ? ', '"); --', 'é😀', ' '])
        expect(await folded(dog.name.join(separator))).to.equal(`bella${separator}rex`);
    });

    test('follow a group', async ({ Dog, dog, values }) => {
      const find = { group: ['kennelId'], order: ['kennelId'] };
      expect(await values(Dog, dog.age.toText().join('+'), find)).to.deep.equal(['2+3', '4']);
    });

    test('follow an association, in a find and in a write', async ({ Kennel, dogs, dog, ofEach }) => {
      expect(await ofEach(dogs.joinOf('name', ' '), Kennel)).to.deep.equal(['bella rex', null, null]);
      const name = dogs.joinOf(dog.name.upper(), ' ', { order: [dog.age.desc()], paranoid: false });
      await Kennel.update({ name }, { where: { id: 1 } });
      expect(await ofEach(attrs(Kennel).name, Kennel)).to.deep.equal(['GONE BELLA REX', 'south', 'west']);
    });

    test('are explained', { needs: ['queryPlans.estimated'] }, async ({ Dog, dog }) => {
      const [plan] = await Dog.explain({ attributes: [dog.name.join(', ').as('all')] });
      expect(plan.text).to.match(/dog/);
    });

    test('are not cut short', async ({ Kennel, Dog, dogs, dog, folded, ofEach }) => {
      await Dog.bulkCreate(Array.from({ length: 20 }, () => ({ kennelId: 3, name: 'x'.repeat(60_000) })));
      expect((await folded(dog.name.join('-'), { where: { kennelId: 3 } })).length).to.equal(1_200_019);
      expect(await ofEach(dogs.joinOf('name', '-').length(), Kennel)).to.deep.equal([9, null, 1_200_019]);
    });

    test('refuse what they cannot honour', async ({ dog, folded }) => {
      await rejection(folded(dog.age.join(',')), BAD_EXPRESSION, /toText/);
      await rejection(folded(dog.name.join()), BAD_EXPRESSION, /separator/);
      await rejection(folded(dog.name.join(',', { order: ['age'] })), BAD_EXPRESSION, /takes expressions/);
      await rejection(folded(dog.name.join(',', { distinct: true })), /no option distinct/);
    });
  });

  test(
    'refuse to join texts where the database cannot',
    { needs: [lacks('textAggregate')] },
    async ({ dog, folded }) => {
      await rejection(folded(dog.name.join(',')), UnsupportedFeatureError, /join\(\)/);
    },
  );

  test('pad text as JavaScript does', async ({ dog, ofEach }) => {
    for (const method of ['padStart', 'padEnd']) {
      for (const args of [[4], [8, "'-"], [0, '0']]) {
        const expected = ['rex'[method](...args), 'bella'[method](...args), null];
        expect(await ofEach(dog.name[method](...args))).to.deep.equal(expected);
      }
    }
    await rejection(ofEach(dog.name.padEnd(4, '')), BAD_EXPRESSION, /padEnd\(\) takes a string/);
  });

  test('cut text at computed places', async ({ dog, ofEach }) => {
    expect(await ofEach(dog.name.substring(dog.name.length().minus(1)))).to.deep.equal(['ex', 'la', null]);
    expect(await ofEach(expr.value('abc').substring(dog.tricks, 2))).to.deep.equal(['ab', 'bc', null]);
    expect(await ofEach(expr.value('abc').substring(2, dog.tricks))).to.deep.equal(['', 'bc', null]);
    await rejection(ofEach(dog.name.substring(dog.name)), BAD_EXPRESSION, /whole number/);
  });

  test('take the least and greatest ENUM and UUID as text', async ({ dog, folded }) => {
    expect([await folded(dog.size.max()), await folded(dog.chip.min())]).to.deep.equal(['small', token(1)]);
  });

  test('refuse to compare a DATE with a DATEONLY', async ({ Dog, dog }) => {
    await rejection(Dog.count({ where: dog.createdAt.eq(dog.bornOn) }), BAD_EXPRESSION, /toDateOnly/);
  });

  section("a name that is both an expression's and a column's", () => {
    test('groups by the expression', async ({ Dog, dog }) => {
      const attributes = [dog.age.remainder(2).as('age'), expr.count().as('dogs')];
      expect(await Dog.findAll({ attributes, group: ['age'], order: ['age'], raw: true })).to.deep.equal([
        { age: 0, dogs: 2 },
        { age: 1, dogs: 1 },
      ]);
    });

    test("groups by an included model's attribute", async ({ Dog, kennel }) => {
      const rows = await Dog.findAll({
        attributes: [attrs(kennel).name.as('name'), expr.count().as('dogs')],
        include: { association: kennel, attributes: [] },
        group: ['name'],
        order: ['name'],
        raw: true,
      });
      expect(rows).to.deep.equal([
        { name: 'north', dogs: 2 },
        { name: 'south', dogs: 1 },
      ]);
    });

    test('groups by the column beside an aggregate', async ({ Dog, dog }) => {
      const find = { attributes: [dog.age.sum().as('kennelId')], group: ['kennelId'], raw: true };
      expect((await Dog.findAll(find)).map(({ kennelId }) => kennelId)).to.have.members([5, 4]);
    });

    test('is refused for a subquery', async ({ Kennel, dogs }) => {
      const find = { attributes: [dogs.countOf().as('name')], group: ['name'] };
      await rejection(Kennel.findAll(find), BAD_EXPRESSION, /another name/);
    });
  });

  test(
    'let no window count the rows of a joined collection',
    { needs: ['windowFunctions'] },
    async ({ Kennel, dogs }) => {
      const find = { attributes: ['id', expr.count().over().as('all')], order: ['id'] };
      await rejection(Kennel.findAll({ ...find, include: dogs }), /separate: true/);
      const kennels = await Kennel.findAll({ ...find, include: { association: dogs, separate: true } });
      expect(kennels.map((each) => each.get('all'))).to.deep.equal([3, 3, 3]);
    },
  );

  section('an update', () => {
    const stored = (Dog) => Dog.findByPk(1, { attributes: ['age', 'tricks'], raw: true });

    test('computes every value from the row as it was', async ({ Dog, dog }) => {
      await Dog.update({ age: 7, tricks: dog.age }, { where: { id: 1 } });
      expect(await stored(Dog)).to.deep.equal({ age: 7, tricks: 2 });
      await (await Dog.findByPk(1)).update({ age: dog.age.plus(1), tricks: dog.age.times(10) });
      expect(await stored(Dog)).to.deep.equal({ age: 8, tricks: 70 });
    });

    test('swaps two attributes, or is refused and loses neither', async ({ Dog, dog }) => {
      const swapped = await Dog.update({ age: dog.tricks, tricks: dog.age }, { where: { id: 1 } }).then(
        () => true,
        (error) => void expect(error).to.be.instanceOf(UnsupportedFeatureError),
      );
      expect(await stored(Dog)).to.deep.equal(swapped ? { age: -1, tricks: 2 } : { age: 2, tricks: -1 });
    });
  });

  test(
    'read a column of a union as one type, beside NULL or a count',
    { needs: [when('UNION ALL', ({ setOperators }) => setOperators?.includes('unionAll'))] },
    async ({ Dog, dog }) => {
      const part = (value) => Dog.subquery({ attributes: [value.as('age')], where: { id: { [Op.lt]: 2 } } });
      const table = unionAll(part(expr.value(null)), part(expr.value(null)), part(dog.age));
      expect((await table.findAll()).map(({ age }) => age)).to.have.members([null, null, 2]);
      const counted = await unionAll(part(dog.age), part(expr.count())).findAll();
      expect(counted.map(({ age }) => age)).to.have.members([2, 1]);
    },
  );

  test("refuse a table's columns that differ only in case", async ({ Dog, dog }) => {
    const query = Dog.subquery({ attributes: [dog.age.as('n'), dog.tricks.as('N')] });
    await rejection(() => derivedTable('both', query).findAll(), /n and N .* differ only in case/);
  });
});
