import type { Added } from '../type-helpers/settings';
import type { UpdateValues } from './calls';
import type { InstanceUpdateOptions } from './declared/options';

/** The methods that rows had in Sequelize 4. */
export interface FormerRowMethods<Values> {
  /** @deprecated Call `update`. */
  updateAttributes(
    ...args: Added<[values: UpdateValues<Values>, options?: InstanceUpdateOptions<Values>]>
  ): Added<Promise<this>>;
}
