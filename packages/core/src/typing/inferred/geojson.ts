/** Longitude or x, then latitude or y, then any further dimensions. */
export type Position = number[];

interface Located {
  crs?: { type: string; properties: { name: string } };
}

export interface GeoJsonShape<Type extends string, Coordinates> extends Located {
  type: Type;
  coordinates: Coordinates;
}

export interface GeoJsonCollection extends Located {
  type: 'GeometryCollection';
  geometries: GeoJson[];
}

interface Shapes {
  POINT: GeoJsonShape<'Point', Position>;
  LINESTRING: GeoJsonShape<'LineString', Position[]>;
  POLYGON: GeoJsonShape<'Polygon', Position[][]>;
  MULTIPOINT: GeoJsonShape<'MultiPoint', Position[]>;
  MULTILINESTRING: GeoJsonShape<'MultiLineString', Position[][]>;
  MULTIPOLYGON: GeoJsonShape<'MultiPolygon', Position[][][]>;
  GEOMETRYCOLLECTION: GeoJsonCollection;
}

/** The value of a GEOMETRY or GEOGRAPHY column: `GeoJson<'POINT'>`, or any shape. */
export type GeoJson<Shape extends string = string> =
  Uppercase<Shape> extends keyof Shapes ? Shapes[Uppercase<Shape>] : Shapes[keyof Shapes];
