import { type DialectContext, refusal } from '@rowan-orm/core/dialect';
import type * as Wkx from 'wkx';

// The servers keep a geometry as four bytes of SRID and then WKB, with longitude first. Reading and writing that
// form directly avoids MySQL 8's functions, which put latitude first in a geographic reference system.

const SRID_BYTES = 4;

interface GeoJson {
  crs?: { properties?: { name?: string } };
}

let library: typeof Wkx | undefined;

function wkx(): typeof Wkx {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded only by programs that use geometry
  return (library ??= require('wkx') as typeof Wkx);
}

/** A shape that names no reference system is in its column's. */
function sridOf({ crs }: GeoJson, fallback = 0): number {
  const name = crs?.properties?.name;
  if (name === undefined) return fallback;
  const code = /CRS84$/.test(name) ? '4326' : /EPSG:.*?(\d+)$/.exec(name)?.[1];
  if (code) return Number(code);
  throw refusal(
    'ROWAN_INVALID_VALUE',
    new TypeError("Invalid value for GEOMETRY: its crs is unknown. Name one as in 'EPSG:4326'."),
  );
}

function wkbOf(shape: GeoJson): Buffer {
  try {
    return wkx()
      .Geometry.parseGeoJSON({ ...shape, crs: undefined })
      .toWkb();
  } catch (cause) {
    throw refusal(
      'ROWAN_INVALID_VALUE',
      new TypeError('Invalid value for GEOMETRY: expected a GeoJSON geometry with its coordinates.', {
        cause,
      }),
    );
  }
}

export function storedGeometry(
  shape: unknown,
  srid: number | undefined,
  { corrections }: DialectContext,
): Buffer {
  const head = Buffer.alloc(SRID_BYTES);
  const named = sridOf(shape as GeoJson, srid);
  if (named !== 0 && corrections.decide('geometrySrid')) head.writeUInt32LE(named);
  return Buffer.concat([head, wkbOf(shape as GeoJson)]);
}

export function parseGeometry(stored: Buffer): object | null {
  return stored.length > SRID_BYTES ? wkx().Geometry.parse(stored.subarray(SRID_BYTES)).toGeoJSON() : null;
}
