import { builtIn } from './callable';
import { DataType } from './data-type';
import { DateOnlyType, type DateOptions, DateType, TimeType } from './dates';
import { NowType, UuidV1Type, UuidV4Type, UuidV7Type } from './defaults';
import type {
  ArrayFactory,
  EnumFactory,
  GeographyFactory,
  GeometryFactory,
  JsonbFactory,
  JsonFactory,
  NumberFactory,
  RangeFactory,
  StringFactory,
  TypeFactory,
  VirtualFactory,
} from './factories';
import {
  BigintType,
  BooleanType,
  DecimalType,
  DoubleType,
  FloatType,
  IntegerType,
  MediumintType,
  NumberType,
  RealType,
  SmallintType,
  TinyintType,
} from './numbers';
import { RangeType } from './range';
import {
  BlobType,
  CharType,
  CidrType,
  CitextType,
  EnumType,
  InetType,
  MacaddrType,
  type StorageOptions,
  type StorageSize,
  StringType,
  TextType,
  TsvectorType,
  UuidType,
} from './strings';
import {
  ArrayType,
  GeographyType,
  GeometryType,
  HstoreType,
  JsonbType,
  JsonType,
  VirtualType,
} from './structures';
import { type VectorOptions, VectorType } from './vector';

type Sized = [length?: StorageSize | StorageOptions];
type Precise = [precision?: number | DateOptions];

const DOUBLE = builtIn<NumberFactory<DoubleType>>(DoubleType, 'DOUBLE PRECISION', 'DOUBLE');
const DECIMAL = builtIn<NumberFactory<DecimalType>>(DecimalType, 'DECIMAL');

/** The types of attributes. Each can be used bare (`STRING`), called (`STRING(20)`) or with `new`. */
export const DataTypes = {
  /** The class that a custom type extends. */
  ABSTRACT: builtIn<typeof DataType>(DataType, 'ABSTRACT'),

  /** Text of at most a length, 255 unless given. */
  STRING: builtIn<StringFactory<StringType>>(StringType, 'STRING'),
  /** Text of a fixed length. */
  CHAR: builtIn<StringFactory<CharType>>(CharType, 'CHAR'),
  /** Text of any length. */
  TEXT: builtIn<TypeFactory<TextType, Sized>>(TextType, 'TEXT'),
  /** Text that is compared without regard to case. */
  CITEXT: builtIn<TypeFactory<CitextType>>(CitextType, 'CITEXT'),
  /** A document prepared for text search with `Op.match`. */
  TSVECTOR: builtIn<TypeFactory<TsvectorType>>(TsvectorType, 'TSVECTOR'),
  /** One of a list of labels: `ENUM('draft', 'sent')`. */
  ENUM: builtIn<EnumFactory>(EnumType, 'ENUM'),
  /** A UUID, read as text. */
  UUID: builtIn<TypeFactory<UuidType>>(UuidType, 'UUID'),
  /** A network's address, read as text. */
  CIDR: builtIn<TypeFactory<CidrType>>(CidrType, 'CIDR'),
  /** A host's address, read as text. */
  INET: builtIn<TypeFactory<InetType>>(InetType, 'INET'),
  /** A hardware address, read as text. */
  MACADDR: builtIn<TypeFactory<MacaddrType>>(MacaddrType, 'MACADDR'),
  /** Bytes. Written as a Buffer or a string, and read as a Buffer. */
  BLOB: builtIn<TypeFactory<BlobType, Sized>>(BlobType, 'BLOB'),

  /** The class that every numeric type extends. */
  NUMBER: builtIn<NumberFactory<NumberType>>(NumberType, 'NUMBER'),
  /** An 8-bit integer. */
  TINYINT: builtIn<NumberFactory<TinyintType>>(TinyintType, 'TINYINT'),
  /** A 16-bit integer. */
  SMALLINT: builtIn<NumberFactory<SmallintType>>(SmallintType, 'SMALLINT'),
  /** A 24-bit integer. */
  MEDIUMINT: builtIn<NumberFactory<MediumintType>>(MediumintType, 'MEDIUMINT'),
  /** A 32-bit integer. */
  INTEGER: builtIn<NumberFactory<IntegerType>>(IntegerType, 'INTEGER'),
  /** A 64-bit integer. A value that a number cannot hold is read as a string. */
  BIGINT: builtIn<NumberFactory<BigintType>>(BigintType, 'BIGINT'),
  /** A floating-point number, of the database's own size. */
  FLOAT: builtIn<NumberFactory<FloatType>>(FloatType, 'FLOAT'),
  /** The database's `REAL`, a floating-point number. */
  REAL: builtIn<NumberFactory<RealType>>(RealType, 'REAL'),
  /** A 64-bit floating-point number. */
  DOUBLE,
  /** The same as `DOUBLE`. */
  'DOUBLE PRECISION': DOUBLE,
  /** An exact number: `DECIMAL(precision, scale)`. */
  DECIMAL,
  /** The same as `DECIMAL`. */
  NUMERIC: DECIMAL,
  /** Read as `true` or `false`, however the database stores it. */
  BOOLEAN: builtIn<TypeFactory<BooleanType>>(BooleanType, 'BOOLEAN'),

  /** A moment in time, read as a Date. */
  DATE: builtIn<TypeFactory<DateType, Precise>>(DateType, 'DATE'),
  /** A day, read as `YYYY-MM-DD`. */
  DATEONLY: builtIn<TypeFactory<DateOnlyType>>(DateOnlyType, 'DATEONLY'),
  /** A time of day, read as text. */
  TIME: builtIn<TypeFactory<TimeType, Precise>>(TimeType, 'TIME'),

  /** A JSON document. `JSON<Settings>()` tells the type checker what it holds. */
  JSON: builtIn<JsonFactory>(JsonType, 'JSON', 'JSONTYPE'),
  /** A JSON document in a form that can be indexed and searched by containment. */
  JSONB: builtIn<JsonbFactory>(JsonbType, 'JSONB'),
  /** Text keys with text values. */
  HSTORE: builtIn<TypeFactory<HstoreType>>(HstoreType, 'HSTORE'),
  /** A list of another type: `ARRAY(DataTypes.TEXT)`. */
  ARRAY: builtIn<ArrayFactory>(ArrayType, 'ARRAY'),
  /** A span of INTEGER, BIGINT, DECIMAL, DATE or DATEONLY values. */
  RANGE: builtIn<RangeFactory>(RangeType, 'RANGE'),
  /** A shape on a plane, as GeoJSON: `GEOMETRY('POINT', 4326)`. */
  GEOMETRY: builtIn<GeometryFactory>(GeometryType, 'GEOMETRY'),
  /** A shape on the globe, as GeoJSON. */
  GEOGRAPHY: builtIn<GeographyFactory>(GeographyType, 'GEOGRAPHY'),
  /** A list of numbers, such as an embedding: `VECTOR(1536)`. See `vectorDistance`. */
  VECTOR: builtIn<TypeFactory<VectorType, [dimensions?: number | VectorOptions]>>(VectorType, 'VECTOR'),

  /** An attribute without a column: `VIRTUAL(returnType, attributesThatItReads)`. */
  VIRTUAL: builtIn<VirtualFactory>(VirtualType, 'VIRTUAL'),

  /** As a `defaultValue`: the time at which the instance is built. */
  NOW: builtIn<TypeFactory<NowType>>(NowType, 'NOW'),
  /** As a `defaultValue`: a new time-based UUID. */
  UUIDV1: builtIn<TypeFactory<UuidV1Type>>(UuidV1Type, 'UUIDV1'),
  /** As a `defaultValue`: a new random UUID. */
  UUIDV4: builtIn<TypeFactory<UuidV4Type>>(UuidV4Type, 'UUIDV4'),
  /** As a `defaultValue`: a new UUID that sorts after those which this process made before it. */
  UUIDV7: builtIn<TypeFactory<UuidV7Type>>(UuidV7Type, 'UUIDV7'),
};
