import * as loaded from './loaded-dialect/engine';
import type { Sequelize } from './sequelize';
import type { ResolvedOptions } from './typing/declared/sequelize-options';

/** The parts of a dialect, made for one Sequelize instance. */
interface Engine extends loaded.Engine {
  readonly sequelize: Sequelize;
  readonly settings: ResolvedOptions;
}

/** The dialect's parts and the capabilities behind an instance. */
export const engineOf = loaded.engineOf as unknown as (sequelize: Sequelize) => Engine;
