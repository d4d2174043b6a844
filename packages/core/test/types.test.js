// The programs in types/ are checked against the built declarations.
const { join } = require('node:path');
const { expect } = require('chai');
const { newest, oldest, RESOLUTIONS } = require('../../../scripts/compilers');

describe('the declarations', function () {
  this.timeout(300_000);

  for (const { version, check } of [oldest, newest]) {
    for (const [name, flags] of Object.entries(RESOLUTIONS)) {
      it(`accept and refuse the right programs on TypeScript ${version} with ${name}`, () => {
        expect(check(join(__dirname, 'types'), ...flags)).to.equal('');
      });
    }

    it(`follow TypeSettings on TypeScript ${version}`, () => {
      expect(check(join(__dirname, 'types/settings'), '--skipLibCheck')).to.equal('');
    });
  }
});
