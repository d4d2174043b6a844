const { expect } = require('chai');
const Compat = require('@rowan-orm/compat');
const Sequelize = require('@rowan-orm/sequelize');

describe('the entry of @rowan-orm/sequelize', () => {
  it("is a class of its own that carries each of compat's exports", () => {
    expect(Sequelize).not.to.equal(Compat);
    expect(Object.keys(Sequelize)).to.include.members(Object.keys(Compat));
    expect(Sequelize.Model).to.equal(Compat.Model);
  });
});
