// The types that `@rowan-orm/core` exports. The functions beside them in `index.ts` are not for applications.
export type { DataType, InstanceOfType, ValueSettings, WrittenType } from './data-type';
export type * from './factories';
export type { DateOnlyType, DateOptions, DateType, TimeType } from './dates';
export type { NowType, UuidV1Type, UuidV4Type, UuidV7Type } from './defaults';
export type {
  BigintType,
  BooleanType,
  DecimalType,
  DoubleType,
  FloatType,
  IntegerType,
  MediumintType,
  NumberOptions,
  NumberType,
  RealType,
  SmallintType,
  TinyintType,
} from './numbers';
export type { RangeBound, RangeType } from './range';
export type {
  Binary,
  BlobType,
  CharType,
  CidrType,
  CitextType,
  EnumOptions,
  EnumType,
  InetType,
  MacaddrType,
  StorageOptions,
  StorageSize,
  StringOptions,
  StringType,
  TextType,
  TsvectorType,
  UuidType,
} from './strings';
export type {
  ArrayType,
  GeographyType,
  GeometryType,
  HstoreType,
  JsonbType,
  JsonType,
  SpatialOptions,
  SpatialType,
  VirtualType,
} from './structures';
export type { VectorOptions, VectorType } from './vector';
