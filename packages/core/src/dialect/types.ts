import type { Fragment } from './fragment';
import type { DataType } from '../data-types/data-type';
import type { TableName } from '../tree/statements';
import type { CorrectionName } from '../corrections/table';

/** Turns one value into another. It is never given `null` or `undefined`. */
export type Converter = (value: unknown) => unknown;

/** The column that a type is declared for. Some databases name an enum's type after it. */
export interface ColumnSite {
  readonly table: TableName;
  readonly column: string;
}

/** How Sequelize 6 reads a type, and a find too while the correction is off. */
export interface UncorrectedReading {
  /** `decodedRows` concerns only raw rows and aliases. Any other concerns attributes too. */
  readonly correction: CorrectionName;
  /** Stands in for the type's decoder. Without it, the value is the driver's. */
  readonly decode?: Converter;
}

/** How one data type is declared, written and read. The converters are asked for once per query shape. */
export interface TypeMapping<Type extends DataType = DataType> {
  columnType(type: Type, site?: ColumnSite): string;
  /**
   * From the application's value to what the driver binds. Core has sanitized and checked the value, so:
   *
   * - text types, ENUM, UUID and TIME get a string, or a Buffer if the application gave one;
   * - numeric types get a number, a bigint or a string;
   * - BOOLEAN gets a boolean, or a string or number that is no known spelling of one;
   * - DATE gets a valid Date and DATEONLY gets `YYYY-MM-DD`, or either gets ±Infinity under `infiniteDates`;
   * - BLOB gets a Buffer, ARRAY an array, and GEOMETRY an object with a `type`;
   * - JSON gets a value without cycles.
   *
   * Without an encoder that value is bound as it is, and JSON as its text.
   */
  encoder?(type: Type): Converter | undefined;
  /** Whether text that core would refuse is a value that the column can hold, such as a zero date. It is bound as it is. */
  holds?(text: string): boolean;
  /** From what the driver reads to the application's value. */
  decoder?(type: Type): Converter | undefined;
  /** Present if Sequelize 6 reads the type otherwise. */
  uncorrected?(type: Type): UncorrectedReading | undefined;
  /** Wraps a placeholder or an escaped value, for a type that needs a cast or a constructor. */
  write?(value: Fragment, type: Type): Fragment;
  /** Wraps a selected column, for a type that the driver cannot read exactly. */
  select?(column: Fragment, type: Type): Fragment;
}

/** A type that is declared by a fixed name, and whose values the driver handles by itself. */
export function declaredAs(name: string): TypeMapping {
  return { columnType: () => name };
}

/** A dialect's data types. */
export interface DialectTypes {
  /** By the type's `key`. A type without an entry is refused by name. */
  readonly mappings: Readonly<Record<string, TypeMapping | undefined>>;
  /** The one function that writes an encoded value, never null, as SQL text, for places where it cannot be bound. */
  escape(encoded: unknown): string;
}

/** The one way that values meet a database: models, `where`, the query interface and replacements all use it. */
export interface Codecs {
  /** Whether the database has a type. */
  supports(type: DataType | string): boolean;
  /** Throws, naming the type and the database, if it has not. A string is returned as it is. */
  columnType(type: DataType | string, site?: ColumnSite): string;
  /**
   * Sanitizes and encodes. `null` and `undefined` give `null`. An object or array where the type wants a
   * scalar is an error. Without a type, the codec follows each value's JavaScript type.
   */
  encoder(type: DataType | undefined): Converter;
  /** Absent where the driver's value is already right. The converter must not be given `null`. */
  decoder(type: DataType | undefined): Converter | undefined;
  /** How Sequelize 6 reads the type, if that differs. */
  uncorrected(type: DataType): UncorrectedReading | undefined;
  /** The type's `write` and `select` wrappers. Without one, the very same fragment comes back. */
  write(value: Fragment, type: DataType): Fragment;
  select(column: Fragment, type: DataType): Fragment;
  /** An application's value as SQL text. */
  escape(value: unknown, type?: DataType): string;
  /** An encoder's result as SQL text. */
  escapeEncoded(encoded: unknown): string;
}

/** What a database's column holds, where its data type does not say. */
export interface ColumnLimits {
  /** The most bytes of a `TEXT` or a `BLOB`. */
  readonly bytes?: number;
  /** The most characters of a `TEXT`. */
  readonly characters?: number;
  /** The digits of a `DECIMAL` that is declared without a size. None of them is after the point. */
  readonly precision?: number;
  /** Whether a whole number's column is unsigned, whatever its type declares. */
  readonly unsigned?: boolean;
  /** Whether a floating number has 32 bits, and not 64. */
  readonly singlePrecision?: boolean;
}
