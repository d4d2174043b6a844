// `@rowan-orm/core/lean` in the ES build. It supplies no optional part, only the two small validators behind `len`,
// `isIn` and `notIn`. Elsewhere that name stands for the main entry point.
import isIn from 'validator/lib/isIn.js';
import isLength from 'validator/lib/isLength.js';
import { useValidators } from './validation/library';

useValidators({ isIn, isLength });

export * from './index';
export { default } from './index';
