import { isPlainObject } from './objects';

// The call option `filters`. An application may have one of its own by that name, so it is left alone until a model
// has filters, and even then only `false` and the members that are `false` mean anything to Rowan.

const instancesWithFilters = new WeakSet<object>();
let anyModelHasFilters = false;

export function noteFilters(sequelize: object): void {
  instancesWithFilters.add(sequelize);
  anyModelHasFilters = true;
}

/** Whether any model of an instance has filters. */
export function usesFilters(sequelize: object | undefined): boolean {
  return anyModelHasFilters && !!sequelize && instancesWithFilters.has(sequelize);
}

export function liftsFilter(option: unknown, name: string): boolean {
  return option === false || (isPlainObject(option) && Object.hasOwn(option, name) && option[name] === false);
}

export function mayLiftFilters(option: unknown): boolean {
  return anyModelHasFilters && (option === false || namesLifted(option).length > 0);
}

/** Options that lift some filters besides those that they lift already. */
export function withLifted<Given extends object>(options: Given, names: readonly string[]): Given {
  if (names.length === 0) return options;
  const { filters } = options as { filters?: unknown };
  const held = isPlainObject(filters) ? filters : undefined;
  return { ...options, filters: { ...held, ...Object.fromEntries(names.map((name) => [name, false])) } };
}

function namesLifted(option: unknown): string[] {
  return isPlainObject(option) ? Object.keys(option).filter((name) => option[name] === false) : [];
}

/** Gives a function that undoes whatever has been done since to make these options lift more filters. */
export function holdFilters(options: unknown): (() => void) | undefined {
  if (!isPlainObject(options) || options.filters === false) return undefined;
  const given = options.filters;
  const held = isPlainObject(given) ? { ...given } : undefined;
  const added = (option: unknown): string[] => namesLifted(option).filter((name) => !liftsFilter(held, name));
  return () => {
    // The caller's own object is shared with every copy of the options.
    for (const name of added(given)) {
      if (Object.hasOwn(held!, name)) Reflect.set(given as object, name, held![name]);
      else Reflect.deleteProperty(given as object, name);
    }
    if (options.filters === false || added(options.filters).length > 0) options.filters = given;
  };
}
