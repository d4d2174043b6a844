import type { Instance } from '../definition';
import { refusal } from '../errors/refusal';
import { previousValue } from '../instance/changes';
import {
  type Check,
  knownValidators,
  packageValidator,
  validatorPackage,
} from '../support/validator-package';
import { equalDeep } from '../support/values';

export type { Check };
export type ValidatorLibrary = Record<string, Check> & {
  extend(name: string, check: Check): ValidatorLibrary;
};

const passes = (name: string, text: string, ...args: unknown[]): unknown =>
  packageValidator(name)!(text, ...(args as never[]));
const matches = (text: string, pattern: string | RegExp, flags?: string): boolean =>
  text.search(pattern instanceof RegExp ? pattern : new RegExp(pattern, flags)) !== -1;
const misses = (text: string, pattern: string | RegExp, flags?: string): boolean =>
  !matches(text, pattern, flags);
const contains = (text: string, part: string): boolean => !!part && text.includes(part);

/** What Sequelize adds to validator.js, or changes in it. */
const ADDITIONS: Record<string, Check> = {
  is: matches,
  regex: matches,
  not: misses,
  notRegex: misses,
  contains,
  notContains: (text: string, part: string) => !contains(text, part),
  notEmpty: (text: string) => text.trim() !== '',
  notNull: (value: unknown) => value !== null && value !== undefined,
  isNull: (text: string, options?: unknown) => passes('isEmpty', text, options),
  notIn: (text: string, values: unknown[]) => !passes('isIn', text, values),
  len: (text: string, min?: number, max?: number) => passes('isLength', text, { min, max }),
  min: (text: string, least: number) => !(parseFloat(text) < least),
  max: (text: string, most: number) => !(parseFloat(text) > most),
  isUrl: (text: string, options?: unknown) => passes('isURL', text, options),
  isIPv4: (text: string) => passes('isIP', text, 4),
  isIPv6: (text: string) => passes('isIP', text, 6),
  isDecimal: (text: string) => /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text),
  isDate: (text: string) => !Number.isNaN(Date.parse(text)),
  isImmutable: (_text: string, _options: unknown, name: string, instance: Instance) =>
    instance.isNewRecord || equalDeep(instance.dataValues[name], previousValue(instance, name)),
};

let library: ValidatorLibrary | undefined;

/** `Sequelize.Validator`: all of validator.js, with Sequelize's additions. */
export function validatorLibrary(): ValidatorLibrary {
  return (library ??= {
    ...validatorPackage.for('Sequelize.Validator').whole(),
    ...Object.fromEntries(knownValidators),
    ...ADDITIONS,
    extend(this: ValidatorLibrary, name: string, check: Check) {
      this[name] = check;
      return this;
    },
  } as unknown as ValidatorLibrary);
}

/** The built-in validator of a name. Once the application has seen the library, it may have changed it. */
export function builtInValidator(name: string): Check | undefined {
  if (!library) return Object.hasOwn(ADDITIONS, name) ? ADDITIONS[name] : packageValidator(name);
  return Object.hasOwn(library, name) && typeof library[name] === 'function'
    ? library[name].bind(library)
    : undefined;
}

/**
 * Gives `@rowan-orm/core/lean` the functions of validator.js that the models name, as in
 * `useValidators({ isEmail })`. The main entry point has them all already.
 */
export function useValidators(validators: Record<string, (text: string, ...args: never[]) => unknown>): void {
  for (const [name, check] of Object.entries(validators)) {
    if (typeof check !== 'function')
      throw refusal(
        'ROWAN_INVALID_ARGUMENT',
        new TypeError(
          `useValidators takes functions, and ${name} is none. Import it from 'validator/es/lib/${name}'.`,
        ),
      );
    knownValidators.set(name, check);
    if (library && !Object.hasOwn(ADDITIONS, name)) library[name] = check;
  }
}
