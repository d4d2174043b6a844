import { isPlainObject } from '../support/objects';
import { expectValid, sizeOf } from './checks';
import { DataType } from './data-type';

export interface VectorOptions {
  dimensions?: number;
}

/** Whether a value is a list of finite numbers, with at least one. */
export function isVector(value: unknown): value is number[] {
  return Array.isArray(value) && value.length > 0 && value.findIndex((item) => !Number.isFinite(item)) < 0;
}

/** A list of numbers between which a database can measure distances. */
export class VectorType extends DataType {
  declare key: 'VECTOR';
  override options: VectorOptions;

  constructor(dimensions?: number | VectorOptions) {
    super();
    const given = isPlainObject(dimensions) ? (dimensions as VectorOptions).dimensions : dimensions;
    this.options = { dimensions: sizeOf(given, 'dimensions of VECTOR') };
  }

  override _sanitize(value: unknown): unknown {
    return value instanceof Float32Array || value instanceof Float64Array ? Array.from(value) : value;
  }

  override toSql(): string {
    const { dimensions } = this.options;
    return dimensions === undefined ? 'VECTOR' : `VECTOR(${dimensions})`;
  }

  override validate(value: unknown): true {
    const { dimensions } = this.options;
    const vector = this._sanitize(value);
    return expectValid(
      isVector(vector) && vector.length === (dimensions ?? vector.length),
      value,
      this.toSql().toLowerCase(),
    );
  }
}
