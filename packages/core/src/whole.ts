// What the main entry point has and the lean one has not.
import { rememberSitesOfMethods } from './corrections/call-site';
import { CORRECTIONS } from './corrections/table';
import { defineDomain, defineSequence, defineView } from './define-objects';
import * as errors from './errors';
import * as everything from './index';
import { FORMER_NAMES, FORMERLY_ON_INSTANCES } from './legacy/aliases';
import { listen, notify } from './notifications/channels';
import { extras } from './extras';
import { dropAll, dropModel, truncateAll } from './schema/apply/drop';
import { withNamedLock } from './schema/apply/lock';
import { syncAll, syncModel } from './schema/apply/sync';
import { modelsInDependencyOrder } from './schema/describe/model-tables';
import { declareObject } from './schema/objects/declared';
import { correctionSentences } from './statement/correction-reports';
import { type ValidatorPackage, validatorPackage } from './support/validator-package';
import { TestTransaction } from './testing/test-transaction';
import { validatorLibrary } from './validation/library';

/** Supplies the optional parts, and hangs every export on the class. */
export function makeWhole(version: string, validators: ValidatorPackage): void {
  const { Sequelize, DataTypes, QueryInterface } = everything;
  validatorPackage.supplied = validators;
  correctionSentences.supplied = CORRECTIONS;
  extras.supplied = {
    ...{ QueryInterface, declareObject, defineDomain, defineSequence, defineView },
    ...{ dropAll, dropModel, modelsInDependencyOrder, syncAll, syncModel, truncateAll },
    ...{ TestTransaction, listen, notify, withNamedLock },
  };
  rememberSitesOfMethods(QueryInterface.prototype);

  Object.assign(Sequelize, DataTypes, FORMER_NAMES, everything, { version });
  for (const name of ['Association', ...FORMERLY_ON_INSTANCES, 'Error', ...Object.keys(errors)]) {
    Object.defineProperty(Sequelize.prototype, name, {
      value: Reflect.get(Sequelize, name),
      writable: true,
      configurable: true,
    });
  }
  // The library is large, so it is loaded when first asked for.
  for (const owner of [Sequelize, Sequelize.prototype]) {
    Object.defineProperty(owner, 'Validator', { get: validatorLibrary, configurable: true });
  }
}
