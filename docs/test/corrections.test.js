const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { expect } = require('chai');
const { CORRECTIONS, correctionsPage, PAGE } = require('../corrections-page');
const { root } = require('../pages');

const read = (path) => readFileSync(join(root, path), 'utf8');

/** The text of the files in some folders of every package. */
function textOf(...folders) {
  const paths = readdirSync(join(root, 'packages')).flatMap((name) =>
    readdirSync(join(root, 'packages', name))
      .filter((folder) => folders.includes(folder))
      .map((folder) => join('packages', name, folder)),
  );
  return paths
    .flatMap((path) => readdirSync(join(root, path), { recursive: true }).map((file) => join(path, file)))
    .filter((file) => /\.[jt]s$/.test(file) && !file.endsWith(join('corrections', 'table.ts')))
    .map(read)
    .join('\n');
}

const missingFrom = (text, pattern) => Object.keys(CORRECTIONS).filter((name) => !pattern(name).test(text));

describe('the corrections', () => {
  it('are on their page as `npm run corrections` would write it', () => {
    expect(read(PAGE)).to.equal(correctionsPage());
    expect(missingFrom(read(PAGE), (name) => new RegExp(`^### \`${name}\`$`, 'm'))).to.eql([]);
  });

  it('are each read by some code', () => {
    expect(missingFrom(textOf('src'), (name) => new RegExp(`'${name}'`))).to.eql([]);
  });

  it('are each named by some test', () => {
    expect(missingFrom(textOf('suite', 'test'), (name) => new RegExp(`\\b${name}\\b`))).to.eql([]);
  });
});
