const { DataTypes, Sequelize } = require('@rowan-orm/core');
const { expect } = require('chai');

describe('UUIDV1', () => {
  const sequelize = new Sequelize('sqlite::memory:');
  const Thing = sequelize.define('thing', { key: { type: DataTypes.UUID, defaultValue: DataTypes.UUIDV1 } });

  function keysAt(...times) {
    const { now } = Date;
    try {
      return times.map((time) => ((Date.now = () => time), Thing.build().key));
    } finally {
      Date.now = now;
    }
  }

  it('counts 100 ns from 1582, and goes on when the clock stands or is set back', () => {
    const time = Date.UTC(2222, 1, 22);
    const keys = keysAt(time, time, time - 5000);
    const ticks = keys.map((key) => BigInt(`0x${key.slice(15, 18)}${key.slice(9, 13)}${key.slice(0, 8)}`));
    const first = BigInt(time - Date.UTC(1582, 9, 15)) * 10_000n;
    expect(ticks).to.deep.equal([first, first + 1n, first + 2n]);
    for (const key of keys) expect(key).to.match(/^\w{8}-\w{4}-1\w{3}-[89ab]\w{3}-\w[13579bdf]\w{10}$/);
  });
});
