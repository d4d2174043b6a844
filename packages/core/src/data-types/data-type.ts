import type { ColumnSite } from '../dialect/types';

/** The base of every data type, and of custom ones. It is exported as `DataTypes.ABSTRACT`. */
export class DataType {
  /** `STRING`, `INTEGER`, `DOUBLE PRECISION` and so on. */
  declare key: string;
  /** The element type of an ARRAY. */
  declare type?: DataType;
  /** The element type of a RANGE. */
  declare subtype?: DataType;
  /** The labels of an ENUM. */
  declare values?: readonly string[];
  /** What a VIRTUAL attribute gives, and the attributes that it is computed from. */
  declare returnType?: DataType;
  declare fields?: readonly string[];

  /** Brings a value that the application set to the form that instances hold, such as text to a Date. */
  sanitize?(value: unknown): unknown;

  /** Whether two sanitized values are the same stored value. Without it they are compared deeply. */
  areEqual?(left: unknown, right: unknown): boolean;

  /** Throws a ValidationError for a value that is not of this type. Runs under `typeValidation`. */
  validate?(value: unknown): unknown;

  /** The type in standard SQL. */
  toSql(): string {
    return this.key;
  }

  /** A copy that belongs to one column. */
  at(site: ColumnSite): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this) as object) as this, this, { site });
  }
}
