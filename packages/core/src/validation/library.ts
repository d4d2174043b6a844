import type { Instance } from '../definition';
import { previousValue } from '../instance/changes';
import { equalDeep } from '../support/values';

export type Check = (text: string, ...args: never[]) => unknown;
export type ValidatorLibrary = Record<string, Check> & {
  extend(name: string, check: Check): ValidatorLibrary;
};

let library: ValidatorLibrary | undefined;

/** validator.js with Sequelize's additions. It is large, so it loads when first needed. */
export function validatorLibrary(): ValidatorLibrary {
  return (library ??= loadLibrary());
}

function loadLibrary(): ValidatorLibrary {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded late, and synchronously
  const base = require('validator') as typeof import('validator');
  const matches = (text: string, pattern: string | RegExp, flags?: string): boolean =>
    text.search(pattern instanceof RegExp ? pattern : new RegExp(pattern, flags)) !== -1;
  const misses = (text: string, pattern: string | RegExp, flags?: string): boolean =>
    !matches(text, pattern, flags);
  const contains = (text: string, part: string): boolean => !!part && text.includes(part);

  const additions = {
    is: matches,
    regex: matches,
    not: misses,
    notRegex: misses,
    contains,
    notContains: (text: string, part: string) => !contains(text, part),
    notEmpty: (text: string) => text.trim() !== '',
    notNull: (value: unknown) => value !== null && value !== undefined,
    isNull: base.isEmpty,
    notIn: (text: string, values: unknown[]) => !base.isIn(text, values),
    len: (text: string, min?: number, max?: number) => base.isLength(text, { min, max }),
    min: (text: string, least: number) => !(parseFloat(text) < least),
    max: (text: string, most: number) => !(parseFloat(text) > most),
    isUrl: base.isURL,
    isIPv4: (text: string) => base.isIP(text, 4),
    isIPv6: (text: string) => base.isIP(text, 6),
    isDecimal: (text: string) => /^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text),
    isDate: (text: string) => !Number.isNaN(Date.parse(text)),
    isImmutable: (_text: string, _options: unknown, name: string, instance: Instance) =>
      instance.isNewRecord || equalDeep(instance.dataValues[name], previousValue(instance, name)),
    extend(this: ValidatorLibrary, name: string, check: Check) {
      this[name] = check;
      return this;
    },
  };
  return { ...base, ...additions } as unknown as ValidatorLibrary;
}
