const { expect } = require('chai');
const { DataTypes, resolveDefault } = require('../dist/internals');

const next = () => resolveDefault(DataTypes.UUIDV7);
const timeOf = (uuid) => parseInt(uuid.replace('-', '').slice(0, 12), 16);

describe('UUIDV7', () => {
  it('has the version, the variant and the time', () => {
    const before = Date.now();
    const uuid = next();
    expect(uuid).to.match(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
    expect(timeOf(uuid)).to.be.within(before, Date.now());
  });

  it('rises within a millisecond, and when the clock is set back', () => {
    const { now } = Date;
    const made = [next()];
    try {
      for (const time of [timeOf(made[0]), timeOf(made[0]) - 60_000]) {
        Date.now = () => time;
        made.push(...Array.from({ length: 5000 }, next));
      }
    } finally {
      Date.now = now;
    }
    expect(made.findIndex((uuid, at) => at > 0 && uuid <= made[at - 1])).to.equal(-1);
  });
});
