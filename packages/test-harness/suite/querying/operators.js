const {
  and,
  cast,
  col,
  DataTypes,
  fn,
  literal,
  Op,
  or,
  UnsupportedFeatureError,
  where,
} = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { plantTrees } = require('../support/orchard');
const { named, valuesOf } = require('../support/rows');

const EVERY = 'alder apple hazel rowan yew';
const NOTHING = '';
const emptyIn = { id: { [Op.in]: [] } };
const emptyNotIn = { id: { [Op.notIn]: [] } };

/** By section and title: a where, the trees that it finds, and what it needs. */
const CASES = {
  comparing: {
    'no condition': [{}, EVERY],
    'a value': [{ family: 'rose' }, 'apple rowan'],
    'two values': [{ family: 'rose', native: true }, 'rowan'],
    null: [{ height: null }, 'yew'],
    false: [{ native: false }, 'apple'],
    'a date': [{ plantedAt: new Date('2010-04-01T00:00:00Z') }, 'apple'],
    'a date as text': [{ plantedAt: { [Op.gte]: '2015-05-01T02:00:00+02:00' } }, 'hazel rowan'],
    'a number as text': [{ height: '8' }, 'hazel'],
    eq: [{ height: { [Op.eq]: 8 } }, 'hazel'],
    'eq null': [{ height: { [Op.eq]: null } }, 'yew'],
    'ne, which NULL does not meet': [{ family: { [Op.ne]: 'rose' } }, 'alder hazel'],
    'ne null': [{ family: { [Op.ne]: null } }, 'alder apple hazel rowan'],
    'gt and lte': [{ height: { [Op.gt]: 5, [Op.lte]: 15 } }, 'hazel rowan'],
    'gte and lt': [{ height: { [Op.gte]: 5, [Op.lt]: 15 } }, 'apple hazel'],
    between: [{ height: { [Op.between]: [8, 15] } }, 'hazel rowan'],
    notBetween: [{ height: { [Op.notBetween]: [8, 15] } }, 'alder apple'],
    'is null': [{ native: { [Op.is]: null } }, 'yew'],
    'is true': [{ native: { [Op.is]: true } }, 'alder hazel rowan'],
    'not null': [{ native: { [Op.not]: null } }, 'alder apple hazel rowan'],
    'not true, which NULL meets': [{ native: { [Op.not]: true } }, 'apple yew'],
    'not a value': [{ height: { [Op.not]: 8 } }, 'alder apple rowan'],
    'another column': [{ height: { [Op.gt]: { [Op.col]: 'tree.id' } }, id: { [Op.gt]: 2 } }, 'hazel rowan'],
    'a column in dollars': [{ '$tree.name$': 'yew' }, 'yew'],
  },
  lists: {
    'an array': [{ height: [5, 8, 99] }, 'apple hazel'],
    in: [{ name: { [Op.in]: ['yew', 'oak'] } }, 'yew'],
    notIn: [{ height: { [Op.notIn]: [5, 8] } }, 'alder rowan'],
    'not an array': [{ height: { [Op.not]: [5, 8] } }, 'alder rowan'],
    dates: [{ plantedAt: [new Date('2010-04-01T00:00:00Z'), new Date(0)] }, 'apple'],
    'a subquery': [{ id: { [Op.in]: literal('(SELECT min(id) FROM trees)') } }, 'alder'],
    any: [{ height: { [Op.any]: [5, 8] } }, 'apple hazel', 'quantifiedArrays'],
    all: [{ height: { [Op.gt]: { [Op.all]: [5, 8] } } }, 'alder rowan', 'quantifiedArrays'],
    'like any': [{ name: { [Op.like]: { [Op.any]: ['%w', 'h%'] } } }, 'hazel yew', 'quantifiedArrays'],
  },
  'empty lists': {
    'in is false': [emptyIn, NOTHING],
    'an array is false': [{ id: [] }, NOTHING],
    'notIn is true': [emptyNotIn, EVERY],
    'notIn is true of NULL': [{ height: { [Op.notIn]: [] } }, EVERY],
    'in under or': [{ [Op.or]: [emptyIn, { name: 'yew' }] }, 'yew'],
    'notIn under or': [{ [Op.or]: [emptyNotIn, { name: 'yew' }] }, EVERY],
    'in under not': [{ [Op.not]: emptyIn }, EVERY],
    'notIn under not': [{ [Op.not]: emptyNotIn }, NOTHING],
    'notIn under or under not': [{ [Op.not]: { [Op.or]: [emptyNotIn, { name: 'yew' }] } }, NOTHING],
    'an or of nothing is false': [{ [Op.or]: [] }, NOTHING],
    'an and of nothing is true': [{ [Op.and]: [] }, EVERY],
  },
  text: {
    like: [{ name: { [Op.like]: '_a%l' } }, 'hazel'],
    notLike: [{ name: { [Op.notLike]: 'a%' } }, 'hazel rowan yew'],
    startsWith: [{ name: { [Op.startsWith]: 'a' } }, 'alder apple'],
    endsWith: [{ name: { [Op.endsWith]: 'w' } }, 'yew'],
    substring: [{ name: { [Op.substring]: 'w' } }, 'rowan yew'],
    iLike: [{ name: { [Op.iLike]: 'A%' } }, 'alder apple', Op.iLike],
    notILike: [{ name: { [Op.notILike]: 'A%' } }, 'hazel rowan yew', Op.notILike],
    regexp: [{ name: { [Op.regexp]: '^[hr]' } }, 'hazel rowan', Op.regexp],
    notRegexp: [{ name: { [Op.notRegexp]: '^[ahr]' } }, 'yew', Op.notRegexp],
    iRegexp: [{ name: { [Op.iRegexp]: '^[HR]' } }, 'hazel rowan', Op.iRegexp],
    notIRegexp: [{ name: { [Op.notIRegexp]: '^[AHR]' } }, 'yew', Op.notIRegexp],
  },
  combining: {
    'or of a list': [{ [Op.or]: [{ name: 'yew' }, { family: 'rose', native: true }] }, 'rowan yew'],
    'or of an object': [{ [Op.or]: { name: 'yew', height: 5 } }, 'apple yew'],
    'or beside another key': [{ native: true, [Op.or]: [{ height: 5 }, { height: 8 }] }, 'hazel'],
    'or of values': [{ height: { [Op.or]: [5, null] } }, 'apple yew'],
    'or of operators': [{ height: { [Op.or]: { [Op.lt]: 6, [Op.eq]: null } } }, 'apple yew'],
    'and of operators': [{ height: { [Op.and]: [{ [Op.gt]: 5 }, { [Op.lt]: 15 }] } }, 'hazel'],
    'an array of conditions': [[{ family: 'rose' }, { native: true }], 'rowan'],
    'not of an object': [{ [Op.not]: { family: 'rose', native: true } }, 'alder apple hazel'],
    'not of a list': [{ [Op.not]: [{ family: 'rose' }, { native: true }] }, 'alder apple hazel'],
    'not of an operator': [{ name: { [Op.not]: { [Op.like]: 'a%' } } }, 'hazel rowan yew'],
    'the functions and and or': [and({ native: true }, or({ height: 5 }, { height: 15 })), 'rowan'],
  },
  expressions: {
    'a function as a value': [{ name: fn('lower', 'YEW') }, 'yew'],
    'a column as a value': [{ height: { [Op.lt]: col('id') } }, NOTHING],
    'where with a value': [where(fn('upper', col('name')), 'YEW'), 'yew'],
    'where with null': [where(col('family'), null), 'yew'],
    'where with an operator': [where(fn('abs', col('height_m')), Op.gt, 10), 'alder rowan'],
    'where with a comparator': [where(col('height_m'), '<=', 8), 'apple hazel'],
    'where with an object': [where(col('height_m'), { [Op.between]: [6, 9] }), 'hazel'],
    'where among conditions': [{ [Op.or]: [where(col('height_m'), 5), { name: 'yew' }] }, 'apple yew'],
    'a cast': [where(cast(col('height_m'), 'char(2)'), '15'), 'rowan'],
    'a literal': [literal('height_m > 10'), 'alder rowan'],
    'a literal with OR stays one condition': [
      { [Op.and]: [literal('height_m = 5 OR height_m = 8'), { native: true }] },
      'hazel',
    ],
  },
};

chapter('operators', () => {
  for (const [heading, cases] of Object.entries(CASES)) {
    section(heading, () => {
      setup(plantTrees);
      for (const [title, [condition, expected, ...needs]] of Object.entries(cases)) {
        test(title, { needs }, async ({ matching }) => expect(await matching(condition)).to.equal(expected));
      }
    });
  }

  section('in other places', () => {
    setup(plantTrees);

    test('a literal takes replacements and bind parameters', async ({ found }) => {
      expect(await found({ where: literal('name = :name'), replacements: { name: 'yew' } })).to.equal('yew');
      expect(
        await found({ where: { family: 'rose', [Op.and]: literal('height_m > $low') }, bind: { low: 6 } }),
      ).to.equal('rowan');
    });

    test('a literal reads its values as a raw query does', async ({ found }) => {
      class Wanted {
        get name() {
          return 'yew';
        }
      }
      expect(await found({ where: literal('name = :name'), replacements: new Wanted() })).to.equal('yew');
      expect(await found({ where: literal('name = $name'), bind: new Wanted() })).to.equal('yew');
      const error = await rejection(found({ where: literal('name = :toString'), replacements: {} }), {
        code: 'ROWAN_MISSING_PARAMETER',
      });
      expect(error.message).to.include('":toString" has no entry');
    });

    test('where takes an attribute’s definition', async ({ Tree, matching }) => {
      expect(await matching(where(Tree.getAttributes().height, Op.eq, 8))).to.equal('hazel');
    });

    test('empty lists mean the same to update and destroy', async ({ Tree }) => {
      expect(await Tree.update({ height: 1 }, { where: emptyIn })).to.eql([0]);
      expect(await Tree.destroy({ where: { [Op.not]: emptyNotIn } })).to.equal(0);
      expect(await Tree.destroy({ where: { [Op.or]: [] } })).to.equal(0);
      expect(await Tree.destroy({ where: emptyNotIn })).to.equal(5);
    });

    test('a list can be longer than the limit on parameters', async ({ Tree, capabilities }) => {
      const ids = Array.from({ length: capabilities.maxParameters + 10 }, (_, index) => index + 4);
      expect(await Tree.count({ where: { id: ids } })).to.equal(2);
      expect(await Tree.destroy({ where: { id: { [Op.notIn]: ids } } })).to.equal(3);
    });

    for (const operator of [Op.iLike, Op.regexp]) {
      test(
        `a missing ${operator.description} is refused by name`,
        { needs: [lacks(operator)] },
        ({ matching }) =>
          rejection(matching({ name: { [operator]: 'a' } }), UnsupportedFeatureError, operator.description),
      );
    }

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

    test('a cast to CITEXT compares without case', { needs: [DataTypes.CITEXT] }, async ({ matching }) => {
      expect(
        await matching(where(cast(col('name'), DataTypes.CITEXT), cast('YEW', DataTypes.CITEXT))),
      ).to.equal('yew');
    });
  });

  section('characters in values', () => {
    const TEXTS = [
      '$1',
      '$name',
      '$$',
      'a$',
      '?',
      ':name',
      '@p1',
      "it's",
      '"',
      'back\\slash',
      '\\',
      '5%',
      'a_b',
      'axb',
      '!',
      '[ab]',
      '-- x',
      '/*',
    ];

    setup(async ({ sequelize }) => {
      const Sign = sequelize.define('sign', { name: DataTypes.STRING, seen: DataTypes.STRING });
      await sequelize.sync();
      await Sign.bulkCreate(named(...TEXTS));
      return { Sign, matching: (name, options) => valuesOf(Sign, 'name', { where: { name }, ...options }) };
    });

    test('are only characters in a value, a list and a function’s argument', async ({ matching }) => {
      for (const text of TEXTS) {
        for (const form of [text, [text], fn('lower', text.toUpperCase())])
          expect(await matching(form)).to.eql([text]);
      }
    });

    test('are only characters to startsWith, endsWith and substring', async ({ matching }) => {
      const searches = { startsWith: 'startsWith', endsWith: 'endsWith', substring: 'includes' };
      for (const [operator, method] of Object.entries(searches)) {
        for (const text of ['%', '_', 'a_', '\\', '!', '[ab]', '$', "'"]) {
          expect(await matching({ [Op[operator]]: text }), `${operator} ${text}`).to.eql(
            TEXTS.filter((each) => each[method](text)),
          );
        }
      }
    });

    test('are only characters in an update and its where', async ({ Sign }) => {
      expect(await Sign.update({ seen: fn('lower', '$2 ? :X') }, { where: { name: TEXTS } })).to.eql([
        TEXTS.length,
      ]);
      expect(await Sign.count({ where: { seen: '$2 ? :x' } })).to.equal(TEXTS.length);
    });

    test('are only characters beside a literal with replacements', async ({ Sign }) => {
      const condition = { [Op.or]: [{ name: [':name', '?'] }, literal('name = :name')] };
      expect(await valuesOf(Sign, 'name', { where: condition, replacements: { name: '$1' } })).to.eql([
        '$1',
        '?',
        ':name',
      ]);
    });
  });
});
