const { DataTypes } = require('@rowan-orm/core');
const { expect } = require('chai');
const { recorder } = require('./support/recorder');

async function read(corrections) {
  const reply = ({ sql }) =>
    sql.includes('[shifts]') ? { columns: ['pay', 'start'], rows: [['12.50', '09:30:00']] } : undefined;
  const { sequelize } = recorder(reply, { corrections });
  const Shift = sequelize.define('shift', { pay: DataTypes.DECIMAL(8, 2), start: DataTypes.TIME });
  return (await Shift.findOne({ attributes: ['pay', 'start'] })).toJSON();
}

describe('a DECIMAL and a TIME', () => {
  it('are text under exactNumbers and timesAsText', async () => {
    expect(await read(true)).to.eql({ pay: '12.50', start: '09:30:00' });
  });

  it('are a number and a Date without them', async () => {
    expect(await read(false)).to.eql({ pay: 12.5, start: new Date('1970-01-01T09:30:00Z') });
  });
});
