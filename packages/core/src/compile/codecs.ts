import type { DataType } from '../data-types/data-type';
import type { ColumnSite, Converter } from '../dialect/types';
import type { Fragment } from './fragment';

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
  /** The type's `write` and `select` wrappers. Without one, the very same fragment comes back. */
  write(value: Fragment, type: DataType): Fragment;
  select(column: Fragment, type: DataType): Fragment;
  /** An application's value as SQL text. */
  escape(value: unknown, type?: DataType): string;
  /** An encoder's result as SQL text. */
  escapeEncoded(encoded: unknown): string;
}
