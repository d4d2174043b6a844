// `require('@rowan-orm/core')` is the Sequelize class, carrying every export.
import * as errors from './errors';
import * as everything from './index';
import { FORMER_NAMES, FORMERLY_ON_INSTANCES } from './legacy/aliases';
import { validatorLibrary } from './validation/library';

const { Sequelize, DataTypes } = everything;
// eslint-disable-next-line @typescript-eslint/no-require-imports -- the file is outside the compiler's root
const { version } = require('../package.json') as { version: string };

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

module.exports = Sequelize;
// Tools that read a module without running it, to compare it with its types, see only a plain assignment.
module.exports.default = everything.default;
