import { correctionsOf } from '../loaded-dialect/engine';
import type { Sequelize } from '../views/sequelize';

/** Whether a call gives Rowan's result, and not what Sequelize 6 passes on. One that is `declared` is reported. */
export function givesPlainResults(sequelize: Sequelize, declared = false): boolean {
  const corrections = correctionsOf(sequelize);
  return declared ? corrections.decide('plainResults') : corrections.isOn('plainResults');
}
