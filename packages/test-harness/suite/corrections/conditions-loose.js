const { col, fn, literal, Op, where } = require('@rowan-orm/core');
const { chapter, expect, rejection, test } = require('@rowan-orm/test-harness');
const { corrects, defineModels, fill, habit, idsOf } = require('./support/reading');

const hills =
  (condition) =>
  ({ Hill }) =>
    idsOf(Hill, { where: condition });

chapter('corrections of conditions', () => {
  corrects('plainTextSearch', 'takes an underscore for itself', {
    call: hills({ name: { [Op.startsWith]: 'a_' } }),
    on: [1],
    off: [1, 2],
    ordinary: hills({ name: { [Op.substring]: 'x' } }),
  });

  const NONE = { [Op.notIn]: [] };
  for (const [title, condition, on, off] of [
    ['keeps an empty notIn among alternatives', { [Op.or]: [{ id: NONE }, { id: 1 }] }, [1, 2, 3], [1]],
    ['keeps an empty notIn under an attribute', { id: { [Op.or]: { ...NONE, [Op.eq]: 1 } } }, [1, 2, 3], [1]],
    ['takes an empty or for false', { id: { [Op.or]: [] } }, [], [1, 2, 3]],
    ['negates an empty list', { [Op.not]: { id: [] } }, [1, 2, 3], []],
  ])
    corrects('emptyLists', title, {
      call: hills(condition),
      on,
      off,
      ordinary: hills({ [Op.or]: [{ id: [] }, { id: 1 }, {}], rank: NONE }),
    });

  const enclosed = async ({ Hut }) => [
    await idsOf(Hut, { where: literal('(beds = 1 OR beds = 3)') }),
    await idsOf(Hut, { where: { [Op.and]: [literal('beds = 1 OR beds = 3')] } }),
    await idsOf(Hut, { where: literal("beds = CASE WHEN beds = 1 OR 'or' = 'x' THEN 1 END") }),
  ];
  for (const [title, call, on, off] of [
    [
      'the paranoid condition',
      ({ Hut }) => idsOf(Hut, { where: literal('beds = 1 OR beds = 3') }),
      [1],
      [1, 3],
    ],
    [
      'a condition beside it',
      ({ Path }) => idsOf(Path, { where: { [Op.and]: [{ hillId: 1 }, literal('km = 1 OR km = 9')] } }),
      [2],
      [2, 4],
    ],
    [
      'a scope',
      ({ Path }) => idsOf(Path.scope({ where: { hillId: 1 } }), { where: literal('km = 9 OR km = 1') }),
      [2],
      [2, 4],
    ],
    [
      'a join',
      ({ Hill, Path }) => idsOf(Hill, { include: { model: Path, where: literal('km = 1 OR km = 9') } }),
      [1, 3],
      [1, 2, 3],
    ],
    ...Object.entries({
      'a bound of between': { km: { [Op.between]: [0, literal('1 OR km = 9')] } },
      'a bound of notBetween': { km: { [Op.notBetween]: [2, literal('9 OR km = 9')] } },
      'the list of in': { km: { [Op.in]: literal('(1) OR km = 9') } },
      'the subject of between': where(literal('km = 1 OR km'), Op.between, [8, 10]),
      'the subject of a list': where(literal('km = 1 OR km'), Op.in, [8, 9]),
    }).map(([place, condition]) => [
      `from ${place}`,
      ({ Path }) => idsOf(Path, { where: { [Op.and]: [{ hillId: 1 }, condition] } }),
      [2],
      [2, 4],
    ]),
  ])
    corrects('enclosedLiterals', `keeps an OR from escaping ${title}`, { call, on, off, ordinary: enclosed });

  corrects('comparedColumns', 'compares a column with its key', {
    call: hills({ open: col('open') }),
    on: [1, 2],
    off: [1],
    ordinary: hills({ id: { [Op.eq]: col('rank') }, rank: fn('ABS', 2) }),
  });

  corrects('dottedJsonKeys', 'takes a nested key with a dot for a path', {
    needs: [habit('wholeJsonKeys')],
    call: hills({ facts: { 'a.b': 1 } }),
    on: [2],
    off: [1],
    ordinary: hills({ 'facts.a.b': 1, facts: { a: { b: 1 } } }),
  });

  corrects('plainFunctionNames', 'refuses an operator in the name of a function', {
    call: ({ Path }) => idsOf(Path, { where: where(fn('km + ABS', -1), 10) }),
    on: 'ROWAN_INVALID_EXPRESSION',
    off: [4],
    ordinary: hills({ rank: fn('ABS', -1) }),
  });

  const [UNDEFINED, WHERE, VALUE] = ['ROWAN_UNDEFINED_VALUE', 'ROWAN_INVALID_WHERE', 'ROWAN_INVALID_VALUE'];
  for (const [title, condition, on, off, needs] of [
    ['undefined under an operator', { rank: { [Op.ne]: undefined } }, UNDEFINED, []],
    ['undefined under a negation', { [Op.not]: { rank: { [Op.gt]: undefined } } }, UNDEFINED, []],
    ['undefined for Op.is', { seen: { [Op.is]: undefined } }, UNDEFINED, [2, 3]],
    ['undefined in where()', where(col('seen'), undefined), UNDEFINED, [2, 3]],
    ['a Set for Op.in', { rank: { [Op.in]: new Set([1]) } }, WHERE, []],
    ['a list for Op.eq', { rank: { [Op.eq]: [1] } }, VALUE, [1]],
    ['three bounds', { rank: { [Op.between]: [2, 3, 4] } }, WHERE, [2, 3]],
    ['a list to search for', { name: { [Op.substring]: ['c'] } }, WHERE, [3]],
    ['an invalid date', { seen: 'never' }, VALUE, [], [habit('looseTypes')]],
  ])
    corrects('strictOperands', `refuses ${title}`, {
      needs,
      call: hills(condition),
      on,
      off,
      ordinary: hills({ rank: [1, 2], id: { [Op.between]: [1, 2] }, seen: { [Op.is]: null } }),
    });

  const page = ({ Hill }) => idsOf(Hill, { limit: '2', offset: 1 });
  corrects('strictLimits', 'refuses a literal', {
    call: ({ Hill }) =>
      idsOf(Hill, { limit: literal(':size'), offset: literal('1'), replacements: { size: 1 } }),
    on: 'ROWAN_INVALID_LIMIT',
    off: [2],
    ordinary: page,
  });

  corrects('strictLimits', 'refuses a negative limit', {
    needs: [habit('looseLimits')],
    call: ({ Hill }) => idsOf(Hill, { limit: -1 }),
    on: 'ROWAN_INVALID_LIMIT',
    off: [1, 2, 3],
    ordinary: page,
  });

  test('keeps the holes for untrusted input closed with every correction off', async ({ open }) => {
    const models = defineModels(await open({ corrections: false }));
    await fill(models);
    const { Hill } = models;
    const refused = (options, code) => rejection(Hill.findAll(options), { code });
    await refused({ where: { id: { [Op.notIn]: new Set([1]) } } }, WHERE);
    await refused({ where: { id: { [Op.ne]: [1, 2] } } }, VALUE);
    await refused({ where: { id: undefined } }, UNDEFINED);
    await refused({ limit: '1; DROP TABLE hills' }, 'ROWAN_INVALID_LIMIT');
    await refused({ limit: literal(':size'), replacements: { size: '1 OR 1' } }, 'ROWAN_INVALID_LIMIT');
    for (const name of ['1 = 1 -- ABS', '1 /* ABS', "'a' = LOWER", '1) OR (ABS', '1; ABS'])
      await refused({ where: fn(name, 1) }, 'ROWAN_INVALID_EXPRESSION');
    expect(await Hill.count()).to.equal(3);
  });
});
