// The programs in types/ are written for Sequelize 6, and must compile on it and on this package alike.
const { join } = require('node:path');
const { expect } = require('chai');
const { building, newest, oldest, oldestForDropIn, RESOLUTIONS } = require('../../../scripts/compilers');

describe('typed Sequelize 6 programs', function () {
  this.timeout(300_000);

  it('are valid for Sequelize itself', () => {
    expect(newest.check(join(__dirname, 'types/tsconfig.v6.json'))).to.equal('');
  });

  // Only this one overflowed its stack on a generic model class.
  it(`compile on TypeScript ${building.version}`, () => {
    expect(building.check(join(__dirname, 'types'), '--skipLibCheck')).to.equal('');
  });

  it('can ask for inferred models', () => {
    expect(newest.check(join(__dirname, 'types/inferring'))).to.equal('');
  });

  for (const [module, resolution] of [
    ['commonjs', 'node'],
    ['node16', 'node16'],
  ]) {
    it(`compile on TypeScript 4.8 with ${resolution}`, () => {
      expect(oldestForDropIn.version).to.match(/^4\.8\./);
      const flags = ['--module', module, '--moduleResolution', resolution];
      expect(oldestForDropIn.check(join(__dirname, 'types/tsconfig.ts4.json'), ...flags)).to.equal('');
    });
  }

  for (const { version, check } of [oldest, newest]) {
    for (const [name, flags] of Object.entries(RESOLUTIONS)) {
      it(`compile on TypeScript ${version} with ${name}`, () => {
        expect(check(join(__dirname, 'types'), ...flags)).to.equal('');
      });
    }
  }
});
