import { refusal } from '../errors/refusal';
import { missingElement } from './checks';

/** What a sanitizer may need of the Sequelize instance's options. */
export interface ValueSettings {
  /** The zone of dates that state none. The default is UTC. */
  readonly timezone?: string;
}

export type Sanitizer = (value: unknown, settings?: ValueSettings) => unknown;

const listedNames = new WeakMap<object, Record<string, unknown>>();

/** The base of every data type, and of custom ones. It is exported as `DataTypes.ABSTRACT`. */
export class DataType {
  declare static key: string;

  /** Where Sequelize has a custom type list its names in each database. Rowan goes by the attribute instead. */
  static get types(): Record<string, unknown> {
    if (!listedNames.has(this.prototype)) listedNames.set(this.prototype, {});
    return listedNames.get(this.prototype)!;
  }

  static set types(names: Record<string, unknown>) {
    listedNames.set(this.prototype, names);
  }

  static toString(_options?: object): string {
    return this.key ?? this.name;
  }

  /** For a custom type: from what the driver reads to the application's value. */
  static parse?(value: never, settings: ValueSettings): unknown;

  /** `STRING`, `INTEGER`, `DOUBLE PRECISION` and so on. */
  declare key: string;
  /** The arguments that the type was given, by name. */
  declare options?: object;
  /** The element type of an ARRAY. */
  declare type?: DataType;
  /** The element type of a RANGE. */
  declare subtype?: DataType;
  /** The labels of an ENUM. */
  declare values?: readonly string[];
  /** What a VIRTUAL attribute gives, and the attributes that it is computed from. */
  declare returnType?: DataType;
  declare fields?: readonly string[];
  /** Set on the copy of a type as which a key is read, and that must lose no digit: the type that it is a copy of. */
  declare keyOf?: DataType;
  /** Set on what `defineDomain` gives: the domain that a column of this type is declared with. */
  declare domain?: { readonly name: string; readonly schema?: string };
  /** Set on the type of a number that an expression computes, which is read from a number or from its digits. */
  declare readonly computed?: boolean;

  /**
   * Brings a value that the application set to the form that instances hold, such as text to a Date. What it
   * does not understand comes back as it is. Absent where there is nothing to do.
   */
  get sanitize(): Sanitizer | undefined {
    return this._sanitize;
  }

  /** What a type overrides to have a `sanitize`. */
  _sanitize?(value: unknown, settings?: ValueSettings): unknown;

  /** What a custom type overrides to turn the application's value into the one that is stored. */
  _stringify(value: unknown, _settings?: ValueSettings): unknown {
    return value;
  }

  /** Whether two sanitized values are the same stored value. Without it they are compared deeply. */
  areEqual?(left: unknown, right: unknown): boolean;

  /** Throws a ValidationError for a value that is not of this type. Runs under `typeValidation`. */
  validate?(value: unknown): unknown;

  /** The type in standard SQL. A dialect may declare its columns otherwise. */
  toSql(): string {
    return this.key;
  }

  toString(_options?: object): string {
    return this.toSql();
  }

  protected copyWith(changes: object): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this) as object) as this, this, changes);
  }
}

/** A type in the database's own words, where a data type is needed: the element of `ARRAY('ltree')`. */
export class NamedType extends DataType {
  constructor(private readonly sql: string) {
    super();
  }

  override toSql(): string {
    return this.sql;
  }
}

/** A data type as applications write it: an instance, or a class that has not been called. */
export type WrittenType = DataType | { readonly prototype: DataType };

/** The instance that a written type stands for. */
export type InstanceOfType<Written> = Written extends DataType
  ? Written
  : Written extends { readonly prototype: infer Instance extends DataType }
    ? Instance
    : DataType;

/** An instance, from an instance or a class. A string is a column type in the database's own words. */
export function normalizeDataType(written: unknown): DataType | string {
  if (typeof written === 'string') return written;
  if (written instanceof DataType) {
    if (written.key === 'ARRAY' && Object.hasOwn(written, 'type') && !written.type) throw missingElement();
    return written;
  }
  if (isDataType(written)) return new (written as new () => DataType)();
  throw refusal(
    'ROWAN_INVALID_DATA_TYPE',
    new TypeError(
      `Expected a data type such as DataTypes.STRING, or a column type as text, but got ${written === null ? 'null' : typeof written}. Check its spelling.`,
    ),
  );
}

/** Whether a value is a data type, called or not. */
export function isDataType(value: unknown): value is WrittenType {
  return value instanceof DataType || (typeof value === 'function' && value.prototype instanceof DataType);
}

/** The type inside an ARRAY, a RANGE or a VIRTUAL. */
export function innerType(written: unknown): DataType {
  const type = normalizeDataType(written);
  return typeof type === 'string' ? new NamedType(type) : type;
}
