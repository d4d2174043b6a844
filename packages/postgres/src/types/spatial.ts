import type * as Wkx from 'wkx';

interface GeoJson {
  type: string;
  coordinates?: unknown[];
  crs?: object;
}

let library: typeof Wkx | undefined;

function wkx(): typeof Wkx {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded only by programs that use PostGIS
  return (library ??= require('wkx') as typeof Wkx);
}

/** A shape that names no reference system is in its column's. */
function inReferenceSystem(shape: GeoJson, srid: number | undefined): GeoJson {
  return shape.crs || !srid
    ? shape
    : { ...shape, crs: { type: 'name', properties: { name: `EPSG:${srid}` } } };
}

/** What `ST_GeomFromGeoJSON` reads. */
export function geoJsonText(shape: unknown, srid: number | undefined): string {
  return JSON.stringify(inReferenceSystem(shape as GeoJson, srid));
}

/** What PostGIS reads without a function, as it must inside an array. */
export function ewkbText(shape: unknown, srid: number | undefined): string {
  return wkx()
    .Geometry.parseGeoJSON(inReferenceSystem(shape as GeoJson, srid))
    .toEwkb()
    .toString('hex');
}

export function parseGeometry(ewkb: string): GeoJson {
  const shape = wkx().Geometry.parse(Buffer.from(ewkb, 'hex')).toGeoJSON({ shortCrs: true }) as GeoJson;
  // The binary form spells an empty point with NaN.
  if (shape.type === 'Point' && shape.coordinates?.every(Number.isNaN)) shape.coordinates = [];
  return shape;
}
