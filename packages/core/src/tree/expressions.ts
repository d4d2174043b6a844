import type { DataType } from '../data-types/data-type';
import type { Computed } from './computed';
import type { JsonPatch } from './json-patch';
import type { OrderTerm, Select } from './statements';

/**
 * The place of a value in a statement. The value itself is `values[index]` when the statement is bound,
 * so one compiled statement serves every call of the same shape.
 */
export interface Slot {
  readonly kind: 'slot';
  readonly index: number;
  /** Chooses the codec. Without it, the codec follows the JavaScript type of the value. */
  readonly type?: DataType;
  /** Escape the value into the text: for places where a database cannot infer a parameter's type. */
  readonly inline?: boolean;
}

export interface Column {
  readonly kind: 'column';
  /** A table's alias. Absent for a bare name, which may also be the alias of a selected column. */
  readonly table?: string;
  readonly name: string;
  readonly type?: DataType;
}

/** `*` or `table.*`. */
export interface Star {
  readonly kind: 'star';
  readonly table?: string;
}

/** A name in the application's SQL that may be a column or a table of the query around it. */
export interface WrittenName {
  /** The parts between dots, in lower case and without quotes. */
  readonly steps: readonly string[];
  /** Whether it is in a subquery that has tables of its own. */
  readonly inSubquery: boolean;
}

/** What the application's SQL does in the query around it. It covers the expressions inside the node too. */
export interface SqlFacts {
  /** Whether it folds rows. It is `possible` for a function that is unknown, and has a name that ends in `_agg`. */
  readonly aggregate: 'certain' | 'possible' | undefined;
  readonly window: boolean;
  /** Whether it starts with `DISTINCT`. */
  readonly distinct: boolean;
  readonly names: readonly WrittenName[];
}

/** SQL that the application wrote with `literal()` or `sql`, around the slots of its placeholders. */
export interface Raw {
  readonly kind: 'raw';
  readonly parts: readonly (string | Expression)[];
  /** It gets no parentheses in its conjunction, which is `sealed`. */
  readonly open?: boolean;
  /** Absent where Rowan wrote the text. */
  readonly facts?: SqlFacts;
}

/** A number that belongs to the statement's shape, such as the 1 in `SELECT 1`. */
export interface Integer {
  readonly kind: 'integer';
  readonly value: number;
}

export interface Keyword {
  readonly kind: 'keyword';
  /** `default` stands only in the rows of an insert. */
  readonly word: 'null' | 'default' | 'random';
}

export interface FunctionCall {
  readonly kind: 'function';
  readonly name: string;
  readonly args: readonly Expression[];
  readonly distinct?: boolean;
  /** Absent where Rowan wrote the call. */
  readonly facts?: SqlFacts;
}

export interface Cast {
  readonly kind: 'cast';
  readonly operand: Expression;
  /** A string has been checked to be a type name and nothing more. */
  readonly to: DataType | string;
}

/** A part of a JSON document. Numbers in the path are array positions. */
export interface JsonPath {
  readonly kind: 'jsonPath';
  readonly operand: Expression;
  readonly path: readonly (string | number)[];
  /**
   * What the part is compared with. `text` is unquoted; `number` and `boolean` must compare rightly with
   * a slot of type DOUBLE or BOOLEAN, `date` with one of type DATE (the part holds ISO 8601 text), and
   * `json` with one of the column's type. But for `json`, a JSON null or a missing part is SQL NULL.
   */
  readonly as: 'text' | 'number' | 'boolean' | 'date' | 'json';
  /** With `number`: any other part, even the string "12", is NULL. Planned only under `jsonNumberOrder`. */
  readonly numbersOnly?: boolean;
}

/** A JSON document with some members replaced. What is neither an object nor an array counts as `{}`. */
export interface JsonEdit {
  readonly kind: 'jsonEdit';
  readonly operand: Column;
  readonly members: readonly JsonMember[];
}

/** A key of digits is a position if the document turns out to be an array. */
export type JsonMember =
  | { readonly key: string; readonly members: readonly JsonMember[] }
  /** With `encoded`, the value is JSON text. Without, it is any SQL value. */
  | { readonly key: string; readonly value: Expression; readonly encoded: boolean };

export interface Arithmetic {
  readonly kind: 'arithmetic';
  readonly operator: '+' | '-';
  readonly left: Expression;
  readonly right: Expression;
}

/** `ROW_NUMBER() OVER (…)`. Planned only where the capability `windowFunctions` holds. */
export interface RowNumber {
  readonly kind: 'rowNumber';
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderTerm[];
  /** `RANK()` instead. */
  readonly sharedByTies?: boolean;
}

export interface Subquery {
  readonly kind: 'subquery';
  readonly query: Select;
}

/** A find inside a statement, as it was resolved. The planner replaces it, so no compiler sees one. */
export interface Nested {
  readonly kind: 'nested';
  /** What it becomes. `target` is the condition of a write that it is aimed at the find's rows. */
  readonly as: 'subquery' | 'exists' | 'target';
  /** A `FindRequest`, which only the resolver and the planner read. */
  readonly request: { readonly kind: 'find' };
  /** The type of its only column, where it stands for a value. */
  readonly type?: DataType;
}

/** The value that a conflicting insert proposed for a column. */
export interface Excluded {
  readonly kind: 'excluded';
  readonly name: string;
  readonly type?: DataType;
}

/** Operators that every database has. */
export type StandardOperator = 'eq' | 'ne' | 'gt' | 'gte' | 'lt' | 'lte' | 'like' | 'notLike';

/** Operators that a dialect's compiler has a spelling for, or else refuses by name. */
export type ExtendedOperator =
  | 'iLike'
  | 'notILike'
  | 'regexp'
  | 'notRegexp'
  | 'iRegexp'
  | 'notIRegexp'
  | 'overlap'
  | 'contains'
  | 'contained'
  | 'adjacent'
  | 'strictLeft'
  | 'strictRight'
  | 'noExtendLeft'
  | 'noExtendRight'
  | 'match'
  | 'anyKeyExists'
  | 'allKeysExist';

export type ComparisonOperator = StandardOperator | ExtendedOperator;

export interface Comparison {
  readonly kind: 'comparison';
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  /** For `contains` on a range, a slot may have the type of the range's elements. */
  readonly right: Expression;
  /** With a quantifier, `right` is an array or a subquery. */
  readonly quantifier?: 'any' | 'all';
  /** With `eq`: NULL equals NULL. Planned only under the capability `nullSafeEquality`. */
  readonly nullSafe?: boolean;
}

/** A search for plain text: no character of the slot's value is a wildcard. */
export interface TextSearch {
  readonly kind: 'textSearch';
  readonly position: 'start' | 'end' | 'anywhere';
  readonly operand: Expression;
  readonly text: Slot;
}

export interface Is {
  readonly kind: 'is';
  readonly operand: Expression;
  readonly value: null | boolean;
  readonly negated: boolean;
}

export interface Between {
  readonly kind: 'between';
  readonly operand: Expression;
  readonly low: Expression;
  readonly high: Expression;
  readonly negated: boolean;
}

/** Membership of a list of values. The slot holds an array, never empty, whose items have the slot's type. */
export interface InValues {
  readonly kind: 'inValues';
  readonly operand: Expression;
  readonly values: Slot;
  readonly negated: boolean;
}

/** Membership of a list of expressions, or of what a subquery or one `raw` gives. Those bring their own parentheses. */
export interface In {
  readonly kind: 'in';
  readonly operand: Expression;
  readonly list: readonly Expression[] | Raw | Subquery | Nested;
  readonly negated: boolean;
}

/** Membership of a composite key. The slot holds an array, never empty, of arrays. */
export interface InTuples {
  readonly kind: 'inTuples';
  readonly columns: readonly Column[];
  readonly tuples: Slot;
}

/**
 * Whether a row's key is among those that a select gives. It is planned only under the capability
 * `writeSubqueries`. As the whole `where` of an update or a delete, its select reads the written table, and may lock
 * and limit.
 */
export interface InSelect {
  readonly kind: 'inSelect';
  readonly columns: readonly Column[];
  /** Each of its columns has an alias that no column of the table has. */
  readonly query: Select;
}

export interface Junction {
  readonly kind: 'and' | 'or';
  readonly operands: readonly Expression[];
  /** It must stay one condition, because an operand is an `open` literal. */
  readonly sealed?: boolean;
}

export interface Not {
  readonly kind: 'not';
  readonly operand: Expression;
}

export interface Exists {
  readonly kind: 'exists';
  readonly query: Select;
  /**
   * A hint that the outer query stops early, so that finding every match first would be a waste. The query then has no
   * clause after its condition.
   */
  readonly perRow?: boolean;
}

/** A condition whose answer is known, such as membership of an empty list. */
export interface Truth {
  readonly kind: 'truth';
  readonly value: boolean;
}

export type Predicate =
  | Comparison
  | TextSearch
  | Is
  | Between
  | InValues
  | In
  | InTuples
  | InSelect
  | Junction
  | Not
  | Exists
  | Truth;

export type Expression =
  | Slot
  | Column
  | Star
  | Raw
  | Integer
  | Keyword
  | FunctionCall
  | Cast
  | JsonPath
  | JsonEdit
  | JsonPatch
  | Arithmetic
  | RowNumber
  | Computed
  | Subquery
  | Nested
  | Excluded
  | Predicate;
