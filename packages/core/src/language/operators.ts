/** @inline */
export interface Operators {
  /** Equal. With `null` it is `IS NULL`. */
  readonly eq: unique symbol;
  /** Not equal. With `null` it is `IS NOT NULL`. */
  readonly ne: unique symbol;
  /** Greater or equal. */
  readonly gte: unique symbol;
  /** Greater. */
  readonly gt: unique symbol;
  /** Less or equal. */
  readonly lte: unique symbol;
  /** Less. */
  readonly lt: unique symbol;
  /** Negates a condition, or a test of one attribute. */
  readonly not: unique symbol;
  /** `IS NULL`, `IS TRUE` or `IS FALSE`. */
  readonly is: unique symbol;
  /** Among a list. An empty list matches nothing. */
  readonly in: unique symbol;
  /** Not among a list. An empty list matches everything. */
  readonly notIn: unique symbol;
  /** Matches a pattern with `%` and `_`. */
  readonly like: unique symbol;
  /** Does not match a pattern. */
  readonly notLike: unique symbol;
  /** `like`, without regard to case. */
  readonly iLike: unique symbol;
  /** `notLike`, without regard to case. */
  readonly notILike: unique symbol;
  /** Starts with a text, in which `%` and `_` are plain characters. */
  readonly startsWith: unique symbol;
  /** Ends with a text, in which `%` and `_` are plain characters. */
  readonly endsWith: unique symbol;
  /** Contains a text, in which `%` and `_` are plain characters. */
  readonly substring: unique symbol;
  /** Matches a regular expression. */
  readonly regexp: unique symbol;
  /** Does not match a regular expression. */
  readonly notRegexp: unique symbol;
  /** `regexp`, without regard to case. */
  readonly iRegexp: unique symbol;
  /** `notRegexp`, without regard to case. */
  readonly notIRegexp: unique symbol;
  /** Within `[low, high]`, both included. */
  readonly between: unique symbol;
  /** Outside `[low, high]`. */
  readonly notBetween: unique symbol;
  /** An array or a range that shares a value with this one. */
  readonly overlap: unique symbol;
  /** An array, a range or a JSONB document that holds this. */
  readonly contains: unique symbol;
  /** An array, a range or a JSONB document that lies within this. */
  readonly contained: unique symbol;
  /** A range that touches this one, and shares no value with it. */
  readonly adjacent: unique symbol;
  /** A range that lies wholly below this one. */
  readonly strictLeft: unique symbol;
  /** A range that lies wholly above this one. */
  readonly strictRight: unique symbol;
  /** A range that ends no later than this one. */
  readonly noExtendRight: unique symbol;
  /** A range that starts no earlier than this one. */
  readonly noExtendLeft: unique symbol;
  /** All of these conditions hold. */
  readonly and: unique symbol;
  /** One of these conditions holds. */
  readonly or: unique symbol;
  /** The comparison holds for some item of a list. */
  readonly any: unique symbol;
  /** The comparison holds for every item of a list. */
  readonly all: unique symbol;
  /** A `VALUES` list, inside `any` or `all`. */
  readonly values: unique symbol;
  /** Compares with a column, given by name. */
  readonly col: unique symbol;
  /** Exists because Sequelize has it. A condition refuses it. */
  readonly placeholder: unique symbol;
  /** Exists because Sequelize has it. A condition refuses it. */
  readonly join: unique symbol;
  /** A `TSVECTOR` that matches a text search query. */
  readonly match: unique symbol;
  /** A JSONB document that has one of these keys. */
  readonly anyKeyExists: unique symbol;
  /** A JSONB document that has all of these keys. */
  readonly allKeysExist: unique symbol;
}

const NAMES: readonly (keyof Operators)[] = [
  'eq',
  'ne',
  'gte',
  'gt',
  'lte',
  'lt',
  'not',
  'is',
  'in',
  'notIn',
  'like',
  'notLike',
  'iLike',
  'notILike',
  'startsWith',
  'endsWith',
  'substring',
  'regexp',
  'notRegexp',
  'iRegexp',
  'notIRegexp',
  'between',
  'notBetween',
  'overlap',
  'contains',
  'contained',
  'adjacent',
  'strictLeft',
  'strictRight',
  'noExtendRight',
  'noExtendLeft',
  'and',
  'or',
  'any',
  'all',
  'values',
  'col',
  'placeholder',
  'join',
  'match',
  'anyKeyExists',
  'allKeysExist',
];

/** The operators of `where`. They are symbols, so that data from a request cannot name one. */
export const Op = Object.fromEntries(NAMES.map((name) => [name, Symbol.for(name)])) as unknown as Operators;
