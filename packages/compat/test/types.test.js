// The programs in types/ are written for Sequelize 6, and must compile on it and on this package alike.
const { join } = require('node:path');
const { expect } = require('chai');
const { newest, oldest, RESOLUTIONS } = require('../../../scripts/compilers');

describe('typed Sequelize 6 programs', function () {
  this.timeout(300_000);

  it('are valid for Sequelize itself', () => {
    expect(newest.check(join(__dirname, 'types/tsconfig.v6.json'))).to.equal('');
  });

  it('can ask for inferred models', () => {
    expect(newest.check(join(__dirname, 'types/inferring'))).to.equal('');
  });

  for (const { version, check } of [oldest, newest]) {
    for (const [name, flags] of Object.entries(RESOLUTIONS)) {
      it(`compile on TypeScript ${version} with ${name}`, () => {
        expect(check(join(__dirname, 'types'), ...flags)).to.equal('');
      });
    }
  }
});
