const { expect } = require('chai');
const Sequelize = require('..');

describe('Sequelize.Promise', () => {
  it("keeps Bluebird's methods along a chain", async () => {
    const seen = [];
    const sum = await Sequelize.Promise.all([1, Promise.resolve(2)])
      .then((items) => items)
      .map(async (item, index) => item * 10 + index)
      .each((item) => seen.push(item))
      .tap((items) => seen.push(items.length))
      .spread((first, second) => first + second);
    expect([sum, seen]).to.deep.equal([31, [10, 21, 2]]);
  });

  it('visits in series', async () => {
    const order = [];
    await Sequelize.Promise.mapSeries([20, 1], (wait) =>
      Sequelize.Promise.delay(wait)
        .return(wait)
        .tap(() => order.push(wait)),
    );
    expect(order).to.deep.equal([20, 1]);
  });

  it('catches by class', async () => {
    const caught = Sequelize.Promise.reject(new Sequelize.ValidationError())
      .catch(TypeError, () => 'as a TypeError')
      .catch(RangeError, Sequelize.ValidationError, () => 'as a ValidationError');
    expect(await caught).to.equal('as a ValidationError');
  });
});
