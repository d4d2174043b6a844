/** An object literal or a null-prototype object, from this realm or another (Jest runs tests in its own). */
export function isPlainObject(value: unknown): value is Record<PropertyKey, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Sets an own property, even one named `__proto__`. */
export function put(target: Record<PropertyKey, unknown>, key: PropertyKey, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, writable: true, enumerable: true, configurable: true });
}

/** Own enumerable keys, strings and then symbols. */
export function keysOf(object: object): (string | symbol)[] {
  const symbols = Object.getOwnPropertySymbols(object);
  return symbols.length === 0 ? Object.keys(object) : [...Object.keys(object), ...symbols];
}

/** One item, a list or nothing, as a list. */
export function listOf<Item>(value: Item | readonly Item[] | null | undefined): readonly Item[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value as Item];
}

/**
 * `{ ...first, ...second }` for the paths that every query takes. A literal that starts with a spread and then grows
 * gets a new hidden class each time in Node 20, which costs microseconds; one that names its prototype does not.
 */
export function merged<First extends object | undefined, Second extends object | undefined>(
  first: First,
  second: Second,
): NonNullable<First> & NonNullable<Second> {
  return { __proto__: Object.prototype, ...first, ...second } as NonNullable<First> & NonNullable<Second>;
}
