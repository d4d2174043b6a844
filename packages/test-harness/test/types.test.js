const { expect } = require('chai');
const { newest } = require('../../../scripts/compilers');

describe('the chapter on inferred types', () => {
  it('checks each value against exactly the type that is inferred for it', function () {
    this.timeout(120_000);
    expect(newest.check(__dirname)).to.equal('');
  });
});
