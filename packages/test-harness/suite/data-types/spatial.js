const { col, DataTypes, fn } = require('@rowan-orm/core');
const { chapter, expect, rejection, section, test } = require('@rowan-orm/test-harness');
const { boxOf, filledBox, matching, readBack } = require('./support/boxes');

const RING = [
  [0, 0],
  [4, 0],
  [4, 3],
  [0, 0],
];
const POINT = { type: 'Point', coordinates: [10.75, 59.91] };
const LINE = { type: 'LineString', coordinates: RING.slice(1) };
const SHAPES = [
  POINT,
  LINE,
  { type: 'Polygon', coordinates: [RING] },
  { type: 'MultiPoint', coordinates: RING.slice(1) },
  { type: 'MultiPolygon', coordinates: [[RING]] },
  { type: 'GeometryCollection', geometries: [POINT, LINE] },
];

function withoutCrs(shape) {
  return JSON.parse(JSON.stringify(shape, (key, value) => (key === 'crs' ? undefined : value)));
}

chapter('spatial types', () => {
  for (const Type of [DataTypes.GEOMETRY, DataTypes.GEOGRAPHY]) {
    section(Type.key, { needs: [Type] }, () => {
      test('keeps every shape as GeoJSON', async ({ sequelize }) => {
        const Box = await boxOf(sequelize, Type);
        for (const shape of SHAPES) expect(withoutCrs(await readBack(Box, shape))).to.deep.equal(shape);
      });

      test('with a shape takes no other', async ({ sequelize }) => {
        const Box = await boxOf(sequelize, Type('POINT'));
        expect(withoutCrs(await readBack(Box, POINT))).to.deep.equal(POINT);
        await rejection(Box.create({ value: LINE }), /geometry|POINT/i);
      });

      test('refuses what is not GeoJSON', async ({ sequelize }) => {
        const Box = await boxOf(sequelize, Type);
        for (const value of ['POINT(1 2)', [1, 2], { x: 1 }])
          await rejection(Box.create({ value }), /GeoJSON/);
      });
    });
  }

  section('GEOMETRY with an SRID', { needs: [DataTypes.GEOMETRY] }, () => {
    for (const srid of [4326, 3857]) {
      test(`stores its points in ${srid}`, async ({ sequelize }) => {
        const Box = await filledBox(sequelize, DataTypes.GEOMETRY('POINT', srid), [POINT]);
        const box = await Box.findOne({ attributes: ['value', [fn('ST_SRID', col('value')), 'srid']] });
        expect([box.value.coordinates, box.get('srid')]).to.deep.equal([POINT.coordinates, srid]);
        expect(await matching(Box, box.value)).to.deep.equal([1]);
        expect(await matching(Box, [POINT, { ...POINT, coordinates: [1, 2] }])).to.deep.equal([1]);
      });
    }
  });
});
