const { Op, withoutUndefined } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');
const { plantTrees } = require('../support/orchard');

const ALL = 'alder apple hazel rowan yew';

const CASES = {
  'a key': [{ family: 'rose', height: undefined }, 'apple rowan'],
  'an operator': [{ height: { [Op.gte]: 15, [Op.lte]: undefined } }, 'alder rowan'],
  'every operator of a key': [{ height: { [Op.gte]: undefined } }, ALL],
  'an alternative, which must not match everything': [
    { [Op.or]: [{ name: undefined }, { height: 5 }] },
    'apple',
  ],
  'every alternative': [{ [Op.or]: [{ name: undefined }], family: 'birch' }, 'alder hazel'],
  'a negated condition': [{ [Op.not]: { name: undefined } }, ALL],
  'a member of a list of conditions': [[{ name: undefined }, undefined, { id: 1 }], 'alder'],
  'nothing for null': [{ family: null, name: undefined }, 'yew'],
  'nothing for an empty list': [{ id: [], name: undefined }, ''],
  'nothing for no alternatives': [{ [Op.or]: [], name: undefined }, ''],
};

chapter('optional filters', () => {
  setup(plantTrees);

  for (const [title, [where, expected]] of Object.entries(CASES)) {
    test(`leave out ${title}`, async ({ matching }) => {
      expect(await matching(withoutUndefined(where))).to.equal(expected);
    });
  }

  test("leave the scope's condition on that attribute in force", async ({ Tree }) => {
    const roses = Tree.scope({ where: { family: 'rose' } });
    expect(await roses.count({ where: withoutUndefined({ family: undefined }) })).to.equal(2);
  });

  test('never widen a write to every row', async ({ Tree, matching }) => {
    const where = withoutUndefined({ id: undefined });
    for (const write of [
      () => Tree.update({ height: 0 }, { where }),
      () => Tree.increment('height', { where }),
      () => Tree.destroy({ where }),
      () => Tree.destroy({ where: [where, where] }),
      () => Tree.destroy({ where: { [Op.and]: [where] } }),
    ])
      await rejection(write, { code: 'ROWAN_MISSING_WHERE' }, /every row/);
    expect(await Tree.destroy({ where: withoutUndefined({ id: 5, name: undefined }) })).to.equal(1);
    expect(await Tree.destroy({ where: [where, { id: 5 }] })).to.equal(0);
    expect(await matching({ height: [20, 5, 8, 15] })).to.equal('alder apple hazel rowan');
  });
});
