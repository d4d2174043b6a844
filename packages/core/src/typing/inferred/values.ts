// From a data type to the values that are read from it and written to it.
import type { Binary, RangeBound } from '../../data-types';
import type { LongNumber, RangeFormat } from '../../type-helpers/settings';
import type { GeoJson } from './geojson';

export type TextKey =
  'STRING' | 'CHAR' | 'TEXT' | 'CITEXT' | 'TSVECTOR' | 'UUID' | 'CIDR' | 'INET' | 'MACADDR';
export type NumberKey =
  'TINYINT' | 'SMALLINT' | 'MEDIUMINT' | 'INTEGER' | 'FLOAT' | 'REAL' | 'DOUBLE PRECISION';

interface Read
  extends
    Record<TextKey | 'DATEONLY' | 'TIME', string>,
    Record<NumberKey, number>,
    Record<'BIGINT' | 'DECIMAL', LongNumber> {
  BOOLEAN: boolean;
  DATE: Date;
  BLOB: Buffer;
  VECTOR: number[];
  HSTORE: Record<string, string | null>;
}

/** The types that take more than they give. */
interface Written
  extends Record<'BIGINT' | 'DECIMAL', string | number | bigint>, Record<'DATE' | 'DATEONLY', Date | string> {
  BLOB: Buffer | string;
  VECTOR: readonly number[] | Float32Array | Float64Array;
}

/** A range as it is read. One that is empty has no bounds, and a bound of `null` is open. */
export type RangeValue<Bound> = RangeFormat extends 'bounds'
  ? [] | [RangeBound<Bound>, RangeBound<Bound>]
  : ([] | [Bound | null, Bound | null]) & { inclusive: boolean[] };

type WrittenBound<Bound> = Bound | null | { value: Bound | null; inclusive?: boolean };

/** A range in any of its written forms. */
export type RangeInput<Bound> = readonly WrittenBound<Bound>[] & { inclusive?: boolean | readonly boolean[] };

/** A date's bound can be `Infinity`. */
export type BoundInput<Type> = InputOf<Type> | (Type extends { key: 'DATE' | 'DATEONLY' } ? number : never);

/** What a column of a data type gives. */
export type ValueOf<Type> = Type extends Binary
  ? string | Buffer
  : Type extends { key: infer Key extends keyof Read }
    ? Read[Key]
    : Type extends { key: 'ARRAY'; type: infer Element }
      ? ValueOf<Element>[]
      : Type extends { key: 'RANGE'; subtype: infer Bound }
        ? RangeValue<ValueOf<Bound>>
        : Type extends { key: 'VIRTUAL'; returnType: infer Returned }
          ? ValueOf<Returned>
          : StatedValue<Type>;

/** The types whose arguments say what they hold. */
type StatedValue<Type> = Type extends { key: 'ENUM'; values: readonly (infer Label)[] }
  ? Label
  : Type extends { key: 'JSON' | 'JSONB' | 'custom'; document?: infer Document }
    ? Document
    : Type extends { key: 'GEOMETRY' | 'GEOGRAPHY'; options: { type?: infer ModelSpec extends string } }
      ? GeoJson<ModelSpec>
      : unknown;

/** What a column of a data type takes. */
export type InputOf<Type> = Type extends { key: infer Key extends keyof Written }
  ? Written[Key]
  : Type extends { key: 'ARRAY'; type: infer Element }
    ? readonly InputOf<Element>[]
    : Type extends { key: 'RANGE'; subtype: infer Bound }
      ? RangeInput<BoundInput<Bound>>
      : ValueOf<Type>;
