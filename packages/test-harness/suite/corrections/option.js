const { DataTypes } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, setup, test } = require('@rowan-orm/test-harness');
const { withReports } = require('./support/reports');

const PAGE = { order: ['height'], limit: 2, offset: 1 };

async function plant(sequelize) {
  const Tree = sequelize.define('tree', { height: DataTypes.INTEGER });
  await sequelize.sync();
  await Tree.bulkCreate([{ height: 5 }, { height: 5 }, { height: 5 }]);
  return Tree;
}

/** The line of this file that calls it. */
const thisLine = () => /:(\d+):\d+\)?$/.exec(new Error().stack.split('\n')[2])[1];

chapter('the option corrections', () => {
  for (const [corrections, isOn] of [
    [undefined, true],
    [true, true],
    [false, false],
    ['report', false],
    [{}, true],
    [{ stableOrder: false }, false],
    [{ default: false }, false],
    [{ default: false, stableOrder: true }, true],
    [{ default: true, stableOrder: 'report' }, false],
  ]) {
    test(`${JSON.stringify(corrections)} leaves a correction ${isOn ? 'on' : 'off'}`, async ({ open }) => {
      const Tree = await plant(open({ corrections }));
      const logged = [];
      await withReports(() => Tree.findAll({ ...PAGE, logging: (sql) => logged.push(sql) }));
      expect(/ORDER BY .*\bid\b/.test(logged[0])).to.equal(isOn);
    });
  }

  test('refuses a name that does not exist, and lists those that do', async ({ open }) => {
    const misspelt = () => open({ corrections: { stableOrdr: true } });
    await rejection(misspelt, { code: 'ROWAN_INVALID_CONFIG' }, /"stableOrdr".*stableOrder/);
  });

  test('refuses a mode that does not exist', async ({ open }) => {
    for (const corrections of ['false', 0, ['stableOrder'], { stableOrder: 'warn' }])
      await rejection(() => open({ corrections }), { code: 'ROWAN_INVALID_CONFIG' }, /'report'/);
  });

  section('a report', { options: { corrections: { stableOrder: 'report' } } }, () => {
    setup(async ({ sequelize }) => ({ Tree: await plant(sequelize) }));

    const siteOf = async (work) => (await withReports(work)).reports[0].site;

    test('names the line of a call that nothing awaits', async ({ Tree }) => {
      Tree.beforeFind(() => new Promise((resolve) => setImmediate(resolve)));
      let line;
      const site = await siteOf(
        () => new Promise((resolve) => void ((line = thisLine()), Tree.findAll(PAGE).then(resolve))),
      );
      expect(site).to.include(`${__filename}:${line}:`);
    });

    test('names the line inside a transaction, and inside a hook', async ({ sequelize, Tree }) => {
      let line;
      const find = ({ transaction }) => ((line = thisLine()), Tree.findAndCountAll({ ...PAGE, transaction }));
      const inTransaction = await siteOf(() => sequelize.transaction((transaction) => find({ transaction })));
      Tree.afterCreate((_tree, options) => find(options));
      const inHook = await siteOf(() => Tree.create({ height: 1 }));
      for (const site of [inTransaction, inHook]) expect(site).to.include(`${__filename}:${line}:`);
    });

    test('warns the process once for each line, and says what to switch on', async ({ Tree, defer }) => {
      const warnings = [];
      const note = (warning) => warning.code === 'ROWAN_CORRECTION' && warnings.push(warning.message);
      process.on('warning', note);
      defer(() => process.off('warning', note));
      for (let round = 0; round < 3; round++) {
        await Tree.findAll(PAGE);
        await Tree.findAll(PAGE);
      }
      await new Promise((resolve) => setImmediate(resolve));
      expect(new Set(warnings).size).to.equal(2);
      expect(warnings).to.have.length(2);
      expect(warnings[0]).to.include('corrections: { stableOrder: true }').and.include(__filename);
    });
  });
});
