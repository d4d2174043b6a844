const fc = require('fast-check');
const { DataTypes, literal } = require('@rowan-orm/core');
const { engineOf } = require('@rowan-orm/core/dialect');
const { chapter, expect, test } = require('@rowan-orm/test-harness');
const { boxOf, FUZZ_TIMEOUT, seeded } = require('./support/boxes');
const { awkwardText } = require('./support/texts');

const { ARRAY, RANGE, TEXT } = DataTypes;

const moments = fc.date({ min: new Date('1000-01-02'), max: new Date('9999-12-30'), noInvalidDate: true });
const days = moments.map((date) => date.toISOString().slice(0, 10));
const cents = fc.bigInt(-(10n ** 15n) + 1n, 10n ** 15n - 1n).map((value) => (Number(value) / 100).toFixed(2));
const doubles = fc
  .double({ min: -1e300, max: 1e300, noNaN: true })
  .map((value) => (Math.abs(value) < 1e-300 ? 0 : value));
// A GeoJSON reader may take a long whole number for a 64-bit integer. No map is that large.
const coordinate = doubles.filter((value) => Math.abs(value) < 2 ** 53);
const { documents } = fc.letrec((tie) => ({
  documents: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(awkwardText, fc.integer(), fc.boolean()),
    fc.array(fc.option(tie('documents')), { maxLength: 3 }),
    fc.dictionary(awkwardText, fc.option(tie('documents')), { maxKeys: 3 }),
  ),
}));
const spans = fc
  .tuple(
    fc.uniqueArray(moments, { minLength: 2, maxLength: 2, selector: Number }),
    fc.boolean(),
    fc.boolean(),
  )
  .map(([ends, ...inclusive]) =>
    Object.assign(
      ends.toSorted((left, right) => left - right),
      { inclusive },
    ),
  );

/** Each type, its values, and the form in which two are compared. */
const CODECS = [
  [TEXT, awkwardText],
  [DataTypes.STRING, awkwardText],
  [DataTypes.BLOB, fc.uint8Array().map(Buffer.from)],
  [DataTypes.INTEGER, fc.integer()],
  [DataTypes.BIGINT, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), BigInt],
  [DataTypes.DOUBLE, doubles],
  [DataTypes.DECIMAL(15, 2), cents, (value) => Number(value).toFixed(2)],
  [DataTypes.BOOLEAN, fc.boolean()],
  [DataTypes.DATE(3), moments],
  [DataTypes.DATEONLY, days],
  [DataTypes.TIME, moments.map((date) => date.toISOString().slice(11, 19))],
  [DataTypes.UUID, fc.uuid()],
  [DataTypes.JSON, documents],
  [DataTypes.JSONB, documents],
  [DataTypes.HSTORE, fc.dictionary(awkwardText, fc.option(awkwardText))],
  [ARRAY(TEXT), fc.array(fc.option(awkwardText))],
  [RANGE(DataTypes.DATE), spans, (range) => [...range, range.inclusive]],
  [
    DataTypes.GEOMETRY,
    fc.tuple(coordinate, coordinate).map((coordinates) => ({ type: 'Point', coordinates })),
    (point) => point.coordinates,
  ],
];

chapter('round trips', { timeout: FUZZ_TIMEOUT }, () => {
  for (const [type, values, shown = (value) => value] of CODECS) {
    test(`${type.key} comes back the same, bound or escaped`, { needs: [type] }, async ({ sequelize }) => {
      const Box = await boxOf(sequelize, type);
      const escaped = (value) =>
        literal(engineOf(sequelize).codecs.escape(value, Box.getAttributes().value.type));
      const property = fc.asyncProperty(
        fc.array(values, { minLength: 1, maxLength: 10 }),
        async (written) => {
          await Box.destroy({ where: {} });
          await Box.bulkCreate([...written, ...written.map(escaped)].map((value) => ({ value })));
          const read = await Box.findAll({ order: ['id'] });
          expect(read.map((box) => shown(box.value))).to.deep.equal(
            [...written, ...written].map((value) => shown(value)),
          );
        },
      );
      await fc.assert(property, seeded(8));
    });
  }
});
