import { ENGINE } from '../support/engine-key';
import type { Corrections } from './corrections';

/** Which of Rowan's differences from Sequelize 6 are in force for an instance. */
export function correctionsOf(sequelize: object): Corrections {
  return (sequelize as { [ENGINE]: { corrections: Corrections } })[ENGINE].corrections;
}
