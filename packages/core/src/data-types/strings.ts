import { refusal } from '../errors/refusal';
import { isPlainObject } from '../support/objects';
import { expectValid, loadValidator, sizeOf } from './checks';
import { DataType } from './data-type';

export interface StringOptions {
  /** The default is 255. `'MAX'` is for databases that have such a length. */
  length?: number | 'MAX';
  binary?: boolean;
}

/** For the type checker only: some databases give such a column as a Buffer. */
export interface Binary {
  readonly '~binary': true;
}

export type StorageSize = 'tiny' | 'medium' | 'long';

export interface StorageOptions {
  length?: StorageSize;
}

/** The base of the types whose values are text to the database. */
export class TextualType<Key extends string = string> extends DataType {
  declare key: Key;

  override validate(value: unknown): true {
    return expectValid(typeof value === 'string', value, 'string');
  }
}

export class StringType<Key extends string = 'STRING'> extends TextualType<Key> {
  override options: StringOptions;

  constructor(length?: StringOptions['length'] | StringOptions, binary?: boolean) {
    super();
    const given = (isPlainObject(length) ? length : { length, binary }) as StringOptions;
    const unlimited = String(given.length).toUpperCase() === 'MAX';
    this.options = {
      length: unlimited ? 'MAX' : sizeOf(given.length, `length of ${this.key}`),
      binary: given.binary,
    };
  }

  static get BINARY(): DataType {
    return new this().BINARY;
  }

  get BINARY(): this & Binary {
    return this.copyWith({ options: { ...this.options, binary: true } }) as this & Binary;
  }

  /** The length that the column is declared with. */
  get length(): number | 'MAX' {
    return this.options.length || 255;
  }

  override toSql(): string {
    return `${this instanceof CharType ? 'CHAR' : 'VARCHAR'}(${this.length})${this.options.binary ? ' BINARY' : ''}`;
  }

  override validate(value: unknown): true {
    const bytes = Boolean(this.options.binary) && Buffer.isBuffer(value);
    return expectValid(typeof value === 'string' || typeof value === 'number' || bytes, value, 'string');
  }
}

export class CharType extends StringType<'CHAR'> {}

/** A length in characters, which older programs pass, asks for the ordinary size. */
function storageOptions(length: StorageSize | StorageOptions | undefined): StorageOptions {
  const size = String(isPlainObject(length) ? length.length : length).toLowerCase();
  return { length: size === 'tiny' || size === 'medium' || size === 'long' ? size : undefined };
}

export class TextType extends TextualType<'TEXT'> {
  override options: StorageOptions;

  constructor(length?: StorageSize | StorageOptions) {
    super();
    this.options = storageOptions(length);
  }

  override toSql(): string {
    return `${this.options.length?.toUpperCase() ?? ''}TEXT`;
  }
}

export class BlobType extends DataType {
  declare key: 'BLOB';
  override options: StorageOptions;

  constructor(length?: StorageSize | StorageOptions) {
    super();
    this.options = storageOptions(length);
  }

  override toSql(): string {
    return `${this.options.length?.toUpperCase() ?? ''}BLOB`;
  }

  override validate(value: unknown): true {
    return expectValid(typeof value === 'string' || ArrayBuffer.isView(value), value, 'blob');
  }
}

export class CitextType extends TextualType<'CITEXT'> {}

export class TsvectorType extends TextualType<'TSVECTOR'> {}

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function isUuid(value: unknown): value is string {
  return typeof value === 'string' && UUID.test(value);
}

export class UuidType extends TextualType<'UUID'> {
  override validate(value: unknown): true {
    return expectValid(isUuid(value), value, 'uuid');
  }
}

function isNetwork(value: unknown): boolean {
  return typeof value === 'string' && loadValidator(value.includes('/') ? 'isIPRange' : 'isIP')(value);
}

export class CidrType extends TextualType<'CIDR'> {
  override validate(value: unknown): true {
    return expectValid(isNetwork(value), value, 'CIDR');
  }
}

export class InetType extends TextualType<'INET'> {
  override validate(value: unknown): true {
    return expectValid(isNetwork(value), value, 'INET');
  }
}

export class MacaddrType extends TextualType<'MACADDR'> {
  override validate(value: unknown): true {
    return expectValid(typeof value === 'string' && loadValidator('isMACAddress')(value), value, 'MACADDR');
  }
}

export interface EnumOptions<Label extends string = string> {
  values: readonly Label[];
  /** Where an enum is a type: its name. Columns that give the same one share the type. */
  typeName?: string;
  /** The schema of a type that has a `typeName`, if it is not the default one. */
  schema?: string;
}

export class EnumType<Label extends string = string> extends TextualType<'ENUM'> {
  override values: readonly Label[];
  override options: EnumOptions<Label>;

  constructor(...labels: readonly (Label | readonly Label[] | EnumOptions<Label>)[]) {
    super();
    const [first] = labels;
    const given = isPlainObject(first) ? ((first as EnumOptions<Label>).values ?? []) : labels.flat();
    if (!Array.isArray(given))
      throw refusal(
        'ROWAN_INVALID_DATA_TYPE',
        new TypeError("The values of an ENUM must be a list: ENUM('a', 'b')."),
      );
    this.values = [...(given as Label[])];
    const { typeName, schema } = (isPlainObject(first) ? first : {}) as Partial<EnumOptions>;
    if (typeName !== undefined && (typeof typeName !== 'string' || typeName === ''))
      throw refusal(
        'ROWAN_INVALID_DATA_TYPE',
        new TypeError("The typeName of an ENUM must be a name, such as 'mood'."),
      );
    this.options = { values: this.values, ...(typeName && { typeName, schema }) };
  }

  override validate(value: unknown): true {
    return expectValid(
      this.values.includes(value as Label),
      value,
      `choice in ${JSON.stringify(this.values)}`,
    );
  }
}
