const { col, DataTypes, fn, Op, QueryTypes } = require('@rowan-orm/core');
const { chapter, expect, lacks, rejection, test } = require('@rowan-orm/test-harness');
const { boxOf, filledBox, inProcessZone, matching, readBack } = require('./support/boxes');

const { DATE, DATEONLY } = DataTypes;
const MOMENT = new Date('2024-03-09T23:30:00Z');

chapter('dates', () => {
  test('a day can be written without hyphens', async ({ sequelize }) => {
    const Box = await boxOf(sequelize, DATEONLY);
    expect(await readBack(Box, '20240309')).to.equal('2024-03-09');
    await rejection(readBack(Box, '20241309'), /Invalid date/);
  });

  test("the latest, under its attribute's name, is read as that attribute", async ({ sequelize }) => {
    const Box = await filledBox(sequelize, DATE, [new Date(0), MOMENT]);
    const [latest] = await Box.findAll({ attributes: [[fn('max', col('value')), 'value']] });
    expect(latest.value).to.eql(MOMENT);
  });

  for (const zone of ['Pacific/Pago_Pago', 'Pacific/Kiritimati']) {
    test(`mean the same in a process in ${zone}`, ({ sequelize }) =>
      inProcessZone(zone, async () => {
        const Trip = sequelize.define('trip', { due: DATE, day: DATEONLY }, { timestamps: false });
        await Trip.sync();
        await Trip.create({ due: MOMENT, day: MOMENT });
        await Trip.create({ due: '2024-03-09 23:30:00', day: '2024-03-09' });
        const trips = await Trip.findAll({ where: { due: MOMENT, day: '2024-03-09' } });
        expect(trips.map((trip) => [trip.due, trip.day])).to.deep.equal([
          [MOMENT, '2024-03-09'],
          [MOMENT, '2024-03-09'],
        ]);
        for (const [sql, values] of [
          ['SELECT id FROM trips WHERE due = ?', 'replacements'],
          ['SELECT id FROM trips WHERE due = $1', 'bind'],
        ]) {
          expect(await sequelize.query(sql, { [values]: [MOMENT], type: QueryTypes.SELECT })).to.have.length(
            2,
          );
        }
      }));
  }

  test('are written as a Date, text, a number or a date library object', async ({ sequelize }) => {
    const forms = [MOMENT, '2024-03-10T01:30:00+02:00', MOMENT.getTime(), { toDate: () => MOMENT }];
    const Box = await filledBox(sequelize, DATE, forms);
    for (const form of forms.slice(0, 3)) expect(await matching(Box, form)).to.deep.equal([1, 2, 3, 4]);
  });

  test('are ordered as moments', async ({ sequelize }) => {
    const Box = await filledBox(sequelize, DATE, [
      '2024-03-10T01:00:00+05:00',
      '2024-03-09T22:00:00Z',
      '1066-10-14',
    ]);
    expect((await Box.findAll({ order: ['value'] })).map((box) => box.id)).to.deep.equal([3, 1, 2]);
    expect(await matching(Box, { [Op.gt]: '2024-03-09T21:00:00Z' })).to.deep.equal([2]);
  });

  for (const type of [DATE, DATEONLY]) {
    test(`an invalid ${type.key} is refused`, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, type);
      for (const value of ['soon', '2023-02-29', new Date(NaN)])
        await rejection(Box.create({ value }), /Invalid date/);
      expect(await Box.count()).to.equal(0);
    });

    test(`a ${type.key} can be infinite`, { needs: ['infiniteDates'] }, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, type);
      expect([await readBack(Box, Infinity), await readBack(Box, '-infinity')]).to.deep.equal([
        Infinity,
        -Infinity,
      ]);
      expect(await matching(Box, { [Op.gt]: MOMENT })).to.deep.equal([1]);
    });

    test(`an infinite ${type.key} is refused`, { needs: [lacks('infiniteDates')] }, async ({ sequelize }) => {
      await rejection(readBack(await boxOf(sequelize, type), Infinity), /no infinite dates/);
    });
  }
});
