const { readdirSync } = require('node:fs');
const { dirname, join } = require('node:path');
const Compat = require('@rowan-orm/compat');
const Sequelize = require('@rowan-orm/sequelize');
const { expect } = require('chai');

/** Whether a page's order gets the primary key, which is one of the corrections. */
async function sortsByKey(Library, options) {
  const sequelize = new Library('sqlite::memory:', options);
  const Tree = sequelize.define('tree', { height: Library.INTEGER });
  const sql = JSON.stringify(await Tree.toSql({ order: ['height'], limit: 2 }));
  await sequelize.close();
  return /ORDER BY .*\bid\b/.test(sql);
}

describe('the entry of @rowan-orm/sequelize', () => {
  it("is a class of its own that carries each of compat's exports", () => {
    expect(Sequelize).not.to.equal(Compat);
    expect(Object.keys(Sequelize)).to.include.members(Object.keys(Compat));
    expect(Sequelize.Model).to.equal(Compat.Model);
    expect(new Sequelize('sqlite::memory:').Sequelize).to.equal(Sequelize);
  });

  it('gives the same objects to import', async () => {
    const imported = await import('@rowan-orm/sequelize');
    expect(Object.keys(imported)).to.include.members(Object.keys(await import('@rowan-orm/compat')));
    expect([imported.default, imported.Sequelize, imported.Op]).to.eql([Sequelize, Sequelize, Compat.Op]);
  });

  it("has each of compat's lib paths", () => {
    const lib = join(dirname(require.resolve('@rowan-orm/compat/package.json')), 'lib');
    const paths = readdirSync(lib, { recursive: true }).filter((path) => path.endsWith('.js'));
    expect(paths).to.include('model.js');
    for (const path of paths) {
      const theirs = require(`@rowan-orm/compat/lib/${path}`);
      expect(require(`@rowan-orm/sequelize/lib/${path}`), path).to.equal(
        theirs === Compat ? Sequelize : theirs,
      );
    }
  });

  it('has no Promise, by which plugins tell an older Sequelize', () => {
    expect(Sequelize.Promise).to.equal(undefined);
    expect(new Sequelize('sqlite::memory:').Promise).to.equal(undefined);
  });

  it('has corrections off, in subclasses too, and leaves compat alone', async () => {
    expect(await sortsByKey(Sequelize)).to.equal(false);
    expect(await sortsByKey(class extends Sequelize {})).to.equal(false);
    expect(await sortsByKey(Compat)).to.equal(true);
  });

  it('switches on only the corrections that are named', async () => {
    expect(await sortsByKey(Sequelize, { corrections: {} })).to.equal(false);
    expect(await sortsByKey(Sequelize, { corrections: { stableOrder: true } })).to.equal(true);
    expect(await sortsByKey(Sequelize, { corrections: true })).to.equal(true);
  });
});
