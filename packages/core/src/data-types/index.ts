export { classToInvokable } from './callable';
export { DataTypes } from './catalog';
export { DataType, isDataType, normalizeDataType } from './data-type';
export type { InstanceOfType, ValueSettings, WrittenType } from './data-type';
export { isComputedDefault, resolveDefault } from './defaults';
export { typeOfValue } from './type-of-value';

export type * from './factories';
export type { DateOnlyType, DateOptions, DateType, TimeType } from './dates';
export type { NowType, UuidV1Type, UuidV4Type } from './defaults';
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
