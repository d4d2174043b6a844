const { Model } = require('@rowan-orm/compat');
const { applyTo, hooks } = require('@rowan-orm/compat/lib/hooks.js');
const { expect } = require('chai');
const theirs = require('sequelize/lib/hooks');

describe('lib/hooks', () => {
  it('lists the hooks as Sequelize does', () => expect(hooks).to.deep.equal(theirs.hooks));

  it('gives an object hooks of its own', async () => {
    const owner = { options: {} };
    const seen = [];
    applyTo(owner, true);
    owner._setupHooks({ beforeCreate: (value) => seen.push(value) });
    owner.beforeSave((value) => seen.push(value + 1));
    await owner.runHooks('beforeCreate', 1);
    expect([seen, owner.beforeConnect]).to.deep.equal([[1, 2], undefined]);
  });

  it('gives models the shorthand of each hook that Sequelize lets them take', () => {
    const having = (model) => Object.keys(hooks).filter((name) => name in model);
    expect(having(Model)).to.deep.equal(having(require('sequelize').Model));
  });
});
