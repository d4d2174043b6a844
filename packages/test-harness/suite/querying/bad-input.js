const { cast, col, DatabaseError, DataTypes, Op, sql, where } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { plantTrees } = require('../support/orchard');
const { valuesOf } = require('../support/rows');

function nested(depth) {
  let condition = { name: 'yew' };
  for (let level = 0; level < depth; level++) condition = { [Op.and]: [condition] };
  return condition;
}

function cyclic() {
  const condition = {};
  condition[Op.or] = [condition];
  return condition;
}

/** Conditions that mean nothing, and what the error must mention. */
const BAD_CONDITIONS = {
  'undefined as a value': [{ name: undefined }, /name.*undefined/],
  'undefined under an operator': [{ height: { [Op.gt]: undefined } }, /undefined/],
  'undefined under or': [{ [Op.or]: [{ id: 1 }, { name: undefined }] }, /name.*undefined/],
  'an unknown operator': [{ height: { [Symbol('nearly')]: 5 } }, /nearly/],
  'an operator as text': [{ height: { $gt: 0 } }, /\$gt/],
  'an object as a value': [{ name: { length: 3 } }, /name|length/],
  'an empty object as a value': [{ name: {} }, /name/],
  'a list inside a list': [{ id: [[1, 2]] }, /array|list/i],
  'between with one bound': [{ height: { [Op.between]: [1] } }, /between/i],
  'a string of SQL': ['1 = 1', /literal|sequelize method/],
  'an array of SQL and values': [['id > ?', 0], /literal/],
  'an unknown comparator': [where(col('id'), '> 0 OR id >', 0), /OR id/],
  'very deep nesting': [nested(20_000), /deep|nest/],
  'a cycle': [cyclic(), /deep|nest|itself|cycl/],
};

const BAD_OPTIONS = {
  'a direction': [{ order: [['name', 'SIDEWAYS']] }, /SIDEWAYS/],
  'a limit with more than digits': [{ limit: '1; --' }, /limit/],
  'a negative limit': [{ limit: -1 }, /limit/],
  'a fractional limit': [{ limit: 1.5 }, /limit/],
  'an offset that is an object': [{ offset: {} }, /offset/],
  'a cast to more than a type': [{ attributes: [[cast(col('id'), 'int) FROM trees --'), 'x']] }, /cast/i],
};

chapter('bad input', () => {
  setup(plantTrees);

  section('a condition', () => {
    for (const [title, [condition, mention]] of Object.entries(BAD_CONDITIONS)) {
      test(`with ${title} is refused before any statement`, async ({ Tree, record }) => {
        const options = { where: condition };
        const statements = await record(async () => {
          await rejection(() => Tree.findAll(options), mention);
          await rejection(() => Tree.update({ height: 0 }, options), mention);
          await rejection(() => Tree.destroy(options), mention);
        });
        expect(statements).to.eql([]);
      });
    }

    test('with undefined in a list is refused, or under sequelizeQuirks taken as NULL', async ({
      matching,
      sequelize,
    }) => {
      await rejection(matching({ height: [5, undefined] }), /height.*undefined.*list/);
      sequelize.options.sequelizeQuirks = true;
      expect(await matching({ height: [5, undefined] })).to.equal('apple');
    });

    test('with false in a list of conditions is refused, or under sequelizeQuirks passed over', async ({
      matching,
      sequelize,
    }) => {
      const conditions = [false, { name: 'yew' }, '', 0];
      for (const operator of [Op.and, Op.or])
        await rejection(matching({ [operator]: conditions }), /boolean/);
      sequelize.options.sequelizeQuirks = true;
      for (const operator of [Op.and, Op.or])
        expect(await matching({ [operator]: conditions })).to.equal('yew');
      expect(await matching({ [Op.or]: [false] })).to.equal('');
      await rejection(matching({ [Op.and]: [{}, true] }), /boolean/);
    });

    test('can nest deeper than any real query does', async ({ matching }) => {
      expect(await matching(nested(20))).to.equal('yew');
    });
  });

  for (const [title, [options, mention]] of Object.entries(BAD_OPTIONS)) {
    test(`${title} is refused by name`, async ({ Tree, record }) => {
      expect(await record(() => rejection(() => Tree.findAll(options), mention))).to.eql([]);
    });
  }

  test('update and destroy need a where', async ({ Tree }) => {
    for (const options of [undefined, {}, { where: undefined }, { where: null }]) {
      await rejection(() => Tree.update({ height: 0 }, options), /where/);
      await rejection(() => Tree.destroy(options), /where/);
    }
    expect(await valuesOf(Tree, 'height')).to.eql([20, 5, 8, 15, null]);
  });

  test('findByPk takes no object or array', async ({ Tree }) => {
    for (const key of [{ [Op.gt]: 0 }, [1, 2], {}]) await rejection(() => Tree.findByPk(key), /findByPk/);
  });

  test('a finder takes options, not a key', async ({ Tree }) => {
    await rejection(() => Tree.findOne(1), /findByPk/);
    await rejection(() => Tree.findAll(1), /findByPk/);
  });

  test('an unknown column is only ever a name', async ({ Tree }) => {
    await rejection(Tree.findAll({ where: { 'id = id OR name': 'x' } }), DatabaseError);
    await rejection(Tree.findAll({ order: [['id; --', 'ASC']] }), DatabaseError);
  });

  test('__proto__ and constructor in a request change nothing', async ({ Tree }) => {
    const body = JSON.parse(
      '{ "name": "oak", "__proto__": { "height": 1 }, "constructor": { "prototype": { "height": 1 } } }',
    );
    const tree = await Tree.create(body);
    await tree.update(body);
    expect(tree.constructor).to.equal(Tree);
    expect((await Tree.findByPk(tree.id)).height).to.equal(null);
    expect({}.height).to.equal(undefined);
  });

  section('a find', () => {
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
  });

  test('sql is only a tag', () => rejection(() => sql('1 = 1'), TypeError, 'template tag'));

  test('contradictory options of a write change nothing', async ({ sequelize, Tree, found }) => {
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
