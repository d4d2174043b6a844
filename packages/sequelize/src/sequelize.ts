import { Sequelize as Compat } from '@rowan-orm/compat';

/** Compat's class, which gives Sequelize 6's answers until the option `corrections` says otherwise. */
export class Sequelize extends Compat {
  static override defaultCorrections = false;
}

Sequelize.prototype.Sequelize = Sequelize;
