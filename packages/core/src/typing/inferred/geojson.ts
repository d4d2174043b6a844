/** Longitude or x, then latitude or y, then any further dimensions. */
export type Position = number[];

interface Located {
  crs?: { type: string; properties: { name: string } };
}

export interface GeoJsonGeometry<Type extends string, Coordinates> extends Located {
  type: Type;
  coordinates: Coordinates;
}

export interface GeoJsonCollection extends Located {
  type: 'GeometryCollection';
  geometries: GeoJson[];
}

/** @deprecated Use `GeoJsonGeometry`. */
export type GeoJsonShape<Type extends string, Coordinates> = GeoJsonGeometry<Type, Coordinates>;

interface Geometries {
  POINT: GeoJsonGeometry<'Point', Position>;
  LINESTRING: GeoJsonGeometry<'LineString', Position[]>;
  POLYGON: GeoJsonGeometry<'Polygon', Position[][]>;
  MULTIPOINT: GeoJsonGeometry<'MultiPoint', Position[]>;
  MULTILINESTRING: GeoJsonGeometry<'MultiLineString', Position[][]>;
  MULTIPOLYGON: GeoJsonGeometry<'MultiPolygon', Position[][][]>;
  GEOMETRYCOLLECTION: GeoJsonCollection;
}

/** The value of a GEOMETRY or GEOGRAPHY column: `GeoJson<'POINT'>`, or any shape. */
export type GeoJson<Kind extends string = string> =
  Uppercase<Kind> extends keyof Geometries ? Geometries[Uppercase<Kind>] : Geometries[keyof Geometries];
