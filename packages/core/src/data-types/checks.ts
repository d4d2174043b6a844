import { format } from '../support/node';
import type validator from 'validator';
import { ValidationError } from '../errors';
import { refusal } from '../errors/refusal';
import { packageValidator } from '../support/validator-package';

/** Passes, or throws the error of `typeValidation`. Programs match on its wording. */
export function expectValid(valid: boolean, value: unknown, description: string): true {
  if (valid) return true;
  throw new ValidationError(
    format('%j is not a valid %s', typeof value === 'bigint' ? String(value) : value, description),
  );
}

/** One function of the validator package, loaded when first needed. */
export function loadValidator<Name extends keyof typeof validator>(name: Name): (typeof validator)[Name] {
  return packageValidator(name) as (typeof validator)[Name];
}

/** A length, precision or SRID. It is written into DDL, so it must be a number and nothing more. */
export function sizeOf(value: unknown, description: string): number | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  if (/^-?\d+$/.test(String(value))) return Number(value);
  throw refusal(
    'ROWAN_INVALID_DATA_TYPE',
    new TypeError(format('The %s must be a whole number, not %j.', description, value)),
  );
}

/** `(10,2)`, `(10)` or nothing. */
export function sizeSuffix(size: number | string | undefined, fraction?: number): string {
  if (size === undefined) return '';
  return fraction === undefined ? `(${size})` : `(${size},${fraction})`;
}

export function missingElement(): TypeError {
  return refusal(
    'ROWAN_INVALID_DATA_TYPE',
    new TypeError('ARRAY is missing type definition for its values. Write ARRAY(DataTypes.TEXT).'),
  );
}
