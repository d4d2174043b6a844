const { col } = require('@rowan-orm/core');
const { chapter, expect, rejection, setup, test } = require('@rowan-orm/test-harness');
const { plantTrees } = require('../support/orchard');
const { asJson } = require('../support/rows');

chapter('what a write returns', () => {
  setup(plantTrees);

  test('returning takes a list of columns', { needs: ['returning.update'] }, async ({ Tree }) => {
    const [, rows] = await Tree.update(
      { height: 9 },
      { where: { id: 3 }, returning: ['name', col('height_m')] },
    );
    expect(asJson(rows)).to.eql([{ name: 'hazel', height: 9 }]);
    await rejection(
      Tree.update({ height: 9 }, { where: { id: 3 }, returning: [1] }),
      TypeError,
      'names of columns',
    );
  });

  test(
    'of two rows that are alike, the first gets the key',
    { needs: ['ignoreDuplicates', 'returning.insert'] },
    async ({ Tree }) => {
      const [first, second] = await Tree.bulkCreate([{ name: 'elm' }, { name: 'elm' }], {
        ignoreDuplicates: true,
      });
      expect(first.id).to.equal((await Tree.findOne({ where: { name: 'elm' } })).id);
      expect(second.id).to.be.oneOf([null, first.id]);
    },
  );
});
