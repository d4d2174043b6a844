import type { ModelDefinition, Values } from '../definition';
import type { Options } from '../views/operation-options';

/** A column that shares its name with one of these cannot be set the old way. */
const OPTION_NAMES = new Set(
  `attributes benchmark fields force hooks include individualHooks limit lock logging order paranoid raw retry
  returning schema scope searchPath signal silent timeout transaction type useMaster validate where`.split(
    /\s+/,
  ),
);

/** @deprecated `add(row, { status })`, for `add(row, { through: { status } })`. */
export function formerThroughValues({ attributes, primaryKey }: ModelDefinition, options: Options): Values {
  const isValue = ([name]: [string, unknown]): boolean =>
    attributes.has(name) && !OPTION_NAMES.has(name) && !primaryKey.some((key) => key.name === name);
  return Object.fromEntries(Object.entries(options).filter(isValue));
}
