import type { Option } from '../type-helpers/any';

/** Errors lie below models and cannot name `Model`. So `model.ts` adds `row: Model` to this interface. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- see above
export interface ValidatedTypes {}

/** The row that a fault was found in. */
export type ValidatedRow = Option<ValidatedTypes, 'row', object>;
