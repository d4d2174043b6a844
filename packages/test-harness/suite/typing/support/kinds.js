// Each kind is a type and a check of values at once. `agree` compiles only if its value has exactly the kind's type,
// and returns only if the value passes the kind's check.
const { inspect } = require('node:util');

/**
 * @template T
 * @typedef {(value: unknown) => value is T} Kind
 */

/**
 * @template Left, Right
 * @typedef {0 extends 1 & Left ? false : [Left, Right] extends [Right, Left] ? true : false} Same
 */

/**
 * @template T
 * @param {(value: any) => boolean} check
 */
function kind(check) {
  return /** @type {Kind<T>} */ (check);
}

/** @type {Kind<string>} */
const text = kind((value) => typeof value === 'string');
/** @type {Kind<number>} */
const number = kind((value) => typeof value === 'number');
/** @type {Kind<boolean>} */
const boolean = kind((value) => typeof value === 'boolean');
/** @type {Kind<null>} */
const nothing = kind((value) => value === null);
/** @type {Kind<Date>} */
const date = kind((value) => value instanceof Date);
/** @type {Kind<Buffer>} */
const bytes = kind(Buffer.isBuffer);

/**
 * @template {string} Label
 * @param {Label[]} labels
 * @returns {Kind<Label>}
 */
function oneOf(...labels) {
  return kind((value) => labels.includes(value));
}

/**
 * @template Left, Right
 * @param {Kind<Left>} left
 * @param {Kind<Right>} right
 * @returns {Kind<Left | Right>}
 */
function either(left, right) {
  return kind((value) => left(value) || right(value));
}

/**
 * @template T
 * @param {Kind<T>} present
 */
function nullable(present) {
  return either(present, nothing);
}

/**
 * A list of at least one item, since an empty one would show nothing.
 *
 * @template T
 * @param {Kind<T>} item
 * @returns {Kind<T[]>}
 */
function listOf(item) {
  return kind((value) => Array.isArray(value) && value.length > 0 && value.every(item));
}

/**
 * An object of these fields and no others.
 *
 * @template Fields
 * @param {{ [Name in keyof Fields]: Kind<Fields[Name]> }} fields
 * @returns {Kind<Fields>}
 */
function record(fields) {
  /** @type {[string, Kind<unknown>][]} */
  const checks = Object.entries(fields);
  return kind(
    (value) =>
      Object.keys(value ?? {}).length === checks.length &&
      checks.every(([name, check]) => check(value[name])),
  );
}

/**
 * @template Actual, Expected
 * @param {Actual} value
 * @param {Kind<Expected>} expected
 * @param {Same<Actual, Expected> extends true ? [] : [actual: Actual]} _mismatch
 */
function agree(value, expected, ..._mismatch) {
  if (!expected(value)) throw new Error(`This is not of its inferred type: ${inspect(value, { depth: 5 })}`);
}

module.exports = { agree, boolean, bytes, date, either, listOf, nullable, number, oneOf, record, text };
