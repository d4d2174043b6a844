import type { DataType } from '../data-types';
import { ValidationError, ValidationErrorItem } from '../errors';
import { checkNesting } from '../support/limits';

/** The check that the option `typeValidation` turns on. */
export function checkType(type: DataType, name: string, value: unknown): void {
  // A type's message prints the value.
  checkNesting(value);
  try {
    type.validate?.(value);
  } catch (error) {
    if (error instanceof ValidationError) {
      error.errors.push(
        new ValidationErrorItem(
          error.message,
          'Validation error',
          name,
          value,
          undefined,
          `${type.key} validator`,
        ),
      );
    }
    throw error;
  }
}
