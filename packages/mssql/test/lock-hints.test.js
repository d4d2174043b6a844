const { subscribe, unsubscribe } = require('node:diagnostics_channel');
const { expect } = require('chai');
const { recorder } = require('./support/recorder');

describe('the correction lockHints', () => {
  for (const [lockHints, locks, reports] of [
    [true, true, []],
    [false, false, []],
    ['report', false, ['lockHints']],
  ]) {
    it(`as ${lockHints}`, async () => {
      const { sequelize, statements } = recorder(undefined, { corrections: { lockHints } });
      const names = [];
      const note = ({ name }) => names.push(name);
      subscribe('rowan:correction', note);
      await sequelize
        .define('part', {})
        .findAll({ lock: true })
        .finally(() => unsubscribe('rowan:correction', note));
      expect([statements.at(-1).includes('UPDLOCK'), names]).to.deep.equal([locks, reports]);
    });
  }
});
