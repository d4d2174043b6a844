import type { AttributeInfo, ModelDefinition } from '../definition';
import type { Nested } from '../tree/expressions';
import type { Delete, Insert, Truncate, Update } from '../tree/statements';

/** What a write reads back: attributes, columns by name, and `*` for whatever else the table has. */
export type Returned = readonly (AttributeInfo | string)[];

export interface WriteRequest {
  readonly statement: Insert | Update | Delete | Truncate;
  /** The nested find whose rows an insert takes. */
  readonly selected?: Nested;
  readonly returned?: Returned;
  /** Names the columns of `*`. */
  readonly definition?: ModelDefinition;
  /** Whether it holds a nested find. Searching a large insert for one would be slow. */
  readonly nests?: boolean;
}
