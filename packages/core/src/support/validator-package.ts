// The package validator.js is large. Node loads it when a model first needs it, and a lean bundle has only the
// functions that it is given.
import { refusal } from '../errors/refusal';
import { OptionalPart } from './optional-part';

export type Check = (text: string, ...args: never[]) => unknown;

export interface ValidatorPackage {
  whole(): Readonly<Record<string, unknown>>;
  /** Functions that can be had without loading the rest. */
  readonly alone?: Readonly<Record<string, () => Check>>;
}

export const validatorPackage = new OptionalPart<ValidatorPackage>();

/** The functions that the application has given, and those that have been loaded. */
export const knownValidators = new Map<string, Check>();

/** A function of the package, if it has one of that name. */
export function packageValidator(name: string): Check | undefined {
  if (knownValidators.has(name)) return knownValidators.get(name);
  const { whole, alone = {} } = validatorPackage.supplied ?? missing(name);
  const found = Object.hasOwn(alone, name) ? alone[name]() : Object.hasOwn(whole(), name) && whole()[name];
  if (typeof found === 'function') knownValidators.set(name, found as Check);
  return knownValidators.get(name);
}

function missing(name: string): never {
  throw refusal(
    'ROWAN_NOT_IN_BUNDLE',
    new Error(
      `The validator ${name} is not a part of '@rowan-orm/core/lean'. Import it from 'validator/es/lib/${name}', and call useValidators({ ${name} }).`,
    ),
  );
}
