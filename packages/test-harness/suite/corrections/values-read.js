const { DataTypes, literal } = require('@rowan-orm/core');
const { chapter, expect, test, when } = require('@rowan-orm/test-harness');
const { BORN, corrects, defineModels, fill, habit, idsOf } = require('./support/reading');

// Where any value can stand as a condition, a boolean is a number.
const NUMERIC_BOOLEANS = habit('looseTypes');
const JSON_SORTS_AS_TEXT = when('JSON numbers that sort as text', ({ jsonNumberOrder }) => !!jsonNumberOrder);

/** Runs a call while the process is two hours ahead of UTC. */
async function twoHoursAhead(call) {
  const { TZ } = process.env;
  process.env.TZ = 'Etc/GMT-2';
  try {
    return await call();
  } finally {
    if (TZ === undefined) delete process.env.TZ;
    else process.env.TZ = TZ;
  }
}

chapter('corrections of the values that are read', () => {
  const instancesAndNulls = async ({ Hill }) => [await Hill.findAll(), await Hill.findByPk(3, { raw: true })];

  corrects('decodedRows', 'decodes raw rows and aliases', {
    needs: [NUMERIC_BOOLEANS],
    call: async ({ Hill, Path }) => [
      await Hill.findByPk(1, { raw: true, attributes: ['open'] }),
      await Path.findByPk(1, { raw: true, attributes: [], include: { model: Hill, attributes: ['open'] } }),
      await Hill.findByPk(1, { attributes: ['open', ['open', 'alias']] }),
    ],
    on: [{ open: true }, { 'hill.open': true }, { open: true, alias: true }],
    off: [{ open: 1 }, { 'hill.open': 1 }, { open: true, alias: 1 }],
    ordinary: instancesAndNulls,
  });

  test(
    'gives raw rows the values of a raw query while decodedRows is off',
    { needs: [DataTypes.JSON] },
    async ({ open }) => {
      const models = defineModels(await open({ corrections: false }));
      await fill(models);
      const { sequelize, Hill } = models;
      const names = ['open', 'seen', 'day'];
      const find = { where: { id: 1 }, attributes: names, raw: true };
      const unplanned = names.map((name) => [
        literal(sequelize.getQueryInterface().quoteIdentifier(name)),
        name,
      ]);
      expect(await Hill.findOne(find)).to.deep.equal(await Hill.findOne({ ...find, attributes: unplanned }));
      const { open: isOpen, seen, facts } = await Hill.findByPk(1);
      expect([isOpen, seen, facts]).to.deep.equal([true, BORN, { m: 120, 'a.b': 1 }]);
    },
  );

  test('still pairs rows by a date while decodedRows is off', async ({ open }) => {
    const sequelize = await open({ corrections: false });
    const Year = sequelize.define('year', {});
    const Feast = sequelize.define('feast', { at: { type: DataTypes.DATE, primaryKey: true } });
    Year.hasMany(Feast);
    await sequelize.sync();
    const year = await Year.create();
    const feast = await year.createFeast({ at: BORN });
    await year.setFeasts([feast]);
    expect([await year.hasFeast(feast), await year.countFeasts()]).to.deep.equal([true, 1]);
  });

  corrects('exactNumbers', 'keeps the digits of a long sum', {
    call: ({ Hill }) => Hill.sum('stones'),
    on: '9007199254740995',
    off: 9007199254740996,
    ordinary: async ({ Hill }) => [await Hill.sum('rank'), await Hill.findByPk(2)],
  });

  corrects('exactAverages', 'keeps the fraction of an average', {
    call: ({ Path }) => Path.aggregate('km', 'avg', { where: { km: [2, 3] } }),
    on: 2.5,
    off: 2,
    ordinary: async ({ Path }) => [
      await Path.sum('km'),
      await Path.aggregate('km', 'avg', { dataType: DataTypes.FLOAT }),
    ],
  });

  corrects('numericJsonOrder', 'sorts the numbers in a document', {
    needs: [JSON_SORTS_AS_TEXT],
    call: ({ Hill }) => idsOf(Hill, { where: { id: [1, 2] }, order: [['facts.m', 'ASC']] }),
    on: [2, 1],
    off: [1, 2],
    ordinary: ({ Hill }) => idsOf(Hill, { where: { 'facts.m': 30 } }),
  });

  const stated = ({ Hill }) =>
    twoHoursAhead(() => [
      Hill.build({ seen: '2001-09-09T01:46:40Z', day: BORN }),
      Hill.build({ seen: '2001-09-09' }),
    ]);

  corrects('datesInTimezone', "sets dates without the process's zone", {
    call: ({ Hill }) =>
      twoHoursAhead(() => {
        const { seen, day } = Hill.build({ seen: '2020-01-02 03:04', day: new Date('2020-01-01T23:30Z') });
        return [seen.toISOString(), day];
      }),
    on: ['2020-01-02T03:04:00.000Z', '2020-01-01'],
    off: ['2020-01-02T01:04:00.000Z', '2020-01-02'],
    ordinary: stated,
  });

  corrects('datesInTimezone', "compares dates without the process's zone", {
    call: ({ Hill }) => twoHoursAhead(() => idsOf(Hill, { where: { seen: '2001-09-09 03:46:40' } })),
    on: [],
    off: [1],
    ordinary: stated,
  });
});
