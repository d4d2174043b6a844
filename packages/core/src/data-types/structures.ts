import { refusal } from '../errors/refusal';
import { isPlainObject } from '../support/objects';
import { expectValid, missingElement, sizeOf } from './checks';
import { DataType, innerType, type WrittenType } from './data-type';

/** sequelize-typescript tells a type from another function by calling it with `{}`, so no type may throw at that. */
function isProbe(argument: unknown): boolean {
  return isPlainObject(argument) && Object.keys(argument).length === 0;
}

export class JsonType<Document = unknown, Key extends string = 'JSON'> extends DataType {
  declare key: Key;
  /** For the type checker only: what the column holds. */
  declare readonly document?: Document;

  override validate(_value: unknown): true {
    return true;
  }
}

export class JsonbType<Document = unknown> extends JsonType<Document, 'JSONB'> {}

export class HstoreType extends DataType {
  declare key: 'HSTORE';

  override validate(value: unknown): true {
    return expectValid(isPlainObject(value), value, 'hstore');
  }
}

export class ArrayType<Element extends DataType = DataType> extends DataType {
  declare key: 'ARRAY';
  override type: Element;
  override options: { type: Element };
  /** Set where the type was guessed from a value, so that no column tells the database what the array holds. */
  declare inferred?: boolean;

  constructor(element?: WrittenType | string | { type: WrittenType | string }) {
    super();
    const written = isPlainObject(element as unknown) ? (element as { type: unknown }).type : element;
    if (!written && !isProbe(element)) throw missingElement();
    this.type = (written && innerType(written)) as Element;
    this.options = { type: this.type };
  }

  override toSql(): string {
    if (!this.type) throw missingElement();
    return `${this.type.toSql()}[]`;
  }

  override validate(value: unknown): true {
    return expectValid(Array.isArray(value), value, 'array');
  }
}

export interface SpatialOptions<Kind extends string = string> {
  /** `POINT`, `POLYGON` and so on. */
  type?: Kind;
  srid?: number;
}

export class SpatialType<Kind extends string = string, Key extends string = string> extends DataType {
  declare key: Key;
  override options: SpatialOptions<Kind>;

  constructor(shape?: Kind | SpatialOptions<Kind>, srid?: number) {
    super();
    const given = (isPlainObject(shape) ? shape : { type: shape, srid }) as SpatialOptions<Kind>;
    if (given.type && !/^[a-z]+(?: ?[ZM]{1,2})?$/i.test(given.type)) {
      throw refusal(
        'ROWAN_INVALID_DATA_TYPE',
        new TypeError(
          `The shape of ${this.key} must be a name such as POINT, not ${JSON.stringify(given.type)}.`,
        ),
      );
    }
    this.options = { type: given.type || undefined, srid: sizeOf(given.srid, `SRID of ${this.key}`) };
  }

  get srid(): number | undefined {
    return this.options.srid;
  }
}

export class GeometryType<Kind extends string = string> extends SpatialType<Kind, 'GEOMETRY'> {}
export class GeographyType<Kind extends string = string> extends SpatialType<Kind, 'GEOGRAPHY'> {}

/** An attribute without a column. */
export class VirtualType<Returned extends DataType | undefined = DataType | undefined> extends DataType {
  declare key: 'VIRTUAL';
  override returnType: Returned;

  constructor(returnType?: WrittenType | string, fields?: readonly string[]) {
    super();
    this.returnType = (returnType && !isProbe(returnType) ? innerType(returnType) : undefined) as Returned;
    this.fields = fields;
  }
}
