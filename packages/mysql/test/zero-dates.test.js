const { DataTypes } = require('@rowan-orm/core');
const { expect } = require('@rowan-orm/test-harness');
const { onEachServer } = require('./support/servers');

const TYPES = [
  ['DATE', DataTypes.DATEONLY, '0000-00-00'],
  ['DATETIME', DataTypes.DATE, '0000-00-00 00:00:00'],
];

onEachServer('a zero date in a key', (open) => {
  for (const [column, type, zero] of TYPES) {
    async function createTides() {
      const sequelize = open();
      await sequelize.query("SET sql_mode = ''");
      await sequelize.query(`CREATE TABLE tides (day ${column} PRIMARY KEY, height INTEGER)`);
      await sequelize.query("INSERT INTO tides VALUES ('0000-00-00', 1), ('2020-01-01', 2)");
      const Tide = sequelize.define('tide', { day: { type, primaryKey: true }, height: DataTypes.INTEGER });
      const heights = async () => (await Tide.findAll({ order: ['day'] })).map(({ height }) => height);
      return { Tide, heights };
    }

    it(`of ${column} names the row of an instance`, async () => {
      const { Tide, heights } = await createTides();
      const tide = await Tide.findOne({ where: { height: 1 } });
      await tide.update({ height: 5 });
      await tide.increment('height');
      expect((await tide.reload()).height).to.equal(6);
      expect(await heights()).to.eql([6, 2]);
      await tide.destroy();
      expect(await heights()).to.eql([2]);
    });

    it(`of ${column} serves in a condition, a chosen write and a page`, async () => {
      const { Tide, heights } = await createTides();
      expect(await Tide.count({ where: { day: zero } })).to.equal(1);
      const [count] = await Tide.update({ height: 7 }, { where: {}, order: ['day'], limit: 1 });
      expect([count, await heights()]).to.eql([1, [7, 2]]);
      const first = await Tide.paginate({ limit: 1 });
      const second = await Tide.paginate({ limit: 1, after: first.next });
      expect([...first.rows, ...second.rows].map(({ height }) => height)).to.eql([7, 2]);
    });
  }
});
