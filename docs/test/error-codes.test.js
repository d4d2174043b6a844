const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { expect } = require('chai');
const { errorsPage, LIST, PAGE, readCodes } = require('../error-codes');
const { root } = require('../pages');

const read = (path) => readFileSync(join(root, path), 'utf8');

function textUnder(folder, extension) {
  return readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(extension) && join(folder, name) !== join(LIST))
    .map((name) => read(join(folder, name)))
    .join('\n');
}

describe('the error codes', () => {
  it('are on their page as `npm run errors` would write it', () => {
    expect(read(PAGE)).to.equal(errorsPage());
  });

  it('are each given to some refusal', () => {
    const source = readdirSync(join(root, 'packages'))
      .map((name) => textUnder(`packages/${name}/src`, '.ts'))
      .join('\n');
    const used = new Set(source.match(/(?<=\brefusal\(\s*')ROWAN_\w+/g));
    expect(readCodes().filter(({ code }) => !used.has(code))).to.eql([]);
  });

  it("leave their explanations out of core's bundle", () => {
    expect(textUnder('packages/core/dist', '.js').includes('Remedy:')).to.equal(false);
  });

  it('cannot be listed without a cause and a remedy', () => {
    expect(() => readCodes("  ROWAN_BARE: 'Models';")).to.throw('Give ROWAN_BARE a doc comment');
    expect(() => readCodes("  /** A cause. */\n  ROWAN_HALF: 'Models';")).to.throw('Give ROWAN_HALF a cause');
  });
});
