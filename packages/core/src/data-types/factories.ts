// The static side of the data types: each can be used bare, called, or with `new`.

import type { DataType, InstanceOfType, WrittenType } from './data-type';
import type { IntegerType, NumberOptions } from './numbers';
import type { RangeType } from './range';
import type { Binary, EnumOptions, EnumType, StringOptions } from './strings';
import type {
  ArrayType,
  GeographyType,
  GeometryType,
  JsonbType,
  JsonType,
  SpatialOptions,
  VirtualType,
} from './structures';

/** `prototype` is the type that the bare name stands for. */
export interface BareType<Type extends DataType> {
  readonly key: Type['key'];
  readonly prototype: Type;
}

export interface TypeFactory<Type extends DataType, Args extends unknown[] = []> extends BareType<Type> {
  (...args: Args): Type;
  new (...args: Args): Type;
}

export interface StringFactory<Type extends DataType> extends TypeFactory<
  Type,
  [length?: StringOptions['length'] | StringOptions, binary?: boolean]
> {
  readonly BINARY: Type & Binary;
}

export interface NumberFactory<Type extends DataType> extends TypeFactory<
  Type,
  [size?: number | NumberOptions, fractionDigits?: number]
> {
  readonly UNSIGNED: Type;
  readonly ZEROFILL: Type;
}

export interface EnumFactory extends BareType<EnumType> {
  <const Label extends string>(labels: readonly Label[] | EnumOptions<Label>): EnumType<Label>;
  <const Label extends string = string>(...labels: Label[]): EnumType<Label>;
  new <const Label extends string>(labels: readonly Label[] | EnumOptions<Label>): EnumType<Label>;
  new <const Label extends string = string>(...labels: Label[]): EnumType<Label>;
}

export interface JsonFactory extends BareType<JsonType> {
  <Document = unknown>(): JsonType<Document>;
  new <Document = unknown>(): JsonType<Document>;
}

export interface JsonbFactory extends BareType<JsonbType> {
  <Document = unknown>(): JsonbType<Document>;
  new <Document = unknown>(): JsonbType<Document>;
}

export interface ArrayFactory extends BareType<ArrayType> {
  <Element extends WrittenType | string>(element: Element): ArrayType<InstanceOfType<Element>>;
  <Element extends WrittenType | string>(options: { type: Element }): ArrayType<InstanceOfType<Element>>;
  new <Element extends WrittenType | string>(element: Element): ArrayType<InstanceOfType<Element>>;
  new <Element extends WrittenType | string>(options: { type: Element }): ArrayType<InstanceOfType<Element>>;
}

export interface RangeFactory extends BareType<RangeType<IntegerType>> {
  <Element extends WrittenType = IntegerType>(element?: Element): RangeType<InstanceOfType<Element>>;
  <Element extends WrittenType>(options: { subtype: Element }): RangeType<InstanceOfType<Element>>;
  new <Element extends WrittenType = IntegerType>(element?: Element): RangeType<InstanceOfType<Element>>;
  new <Element extends WrittenType>(options: { subtype: Element }): RangeType<InstanceOfType<Element>>;
}

export interface GeometryFactory extends BareType<GeometryType> {
  <const Kind extends string = string>(
    shape?: Kind | SpatialOptions<Kind>,
    srid?: number,
  ): GeometryType<Kind>;
  new <const Kind extends string = string>(
    shape?: Kind | SpatialOptions<Kind>,
    srid?: number,
  ): GeometryType<Kind>;
}

export interface GeographyFactory extends BareType<GeographyType> {
  <const Kind extends string = string>(
    shape?: Kind | SpatialOptions<Kind>,
    srid?: number,
  ): GeographyType<Kind>;
  new <const Kind extends string = string>(
    shape?: Kind | SpatialOptions<Kind>,
    srid?: number,
  ): GeographyType<Kind>;
}

export interface VirtualFactory extends BareType<VirtualType<undefined>> {
  (returnType?: undefined, fields?: readonly string[]): VirtualType<undefined>;
  <Returned extends WrittenType | string>(
    returnType: Returned,
    fields?: readonly string[],
  ): VirtualType<InstanceOfType<Returned>>;
  new (returnType?: undefined, fields?: readonly string[]): VirtualType<undefined>;
  new <Returned extends WrittenType | string>(
    returnType: Returned,
    fields?: readonly string[],
  ): VirtualType<InstanceOfType<Returned>>;
}
