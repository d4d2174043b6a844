// `require('@rowan-orm/core')` is the Sequelize class, carrying every export.
/* eslint-disable @typescript-eslint/no-require-imports -- the manifest is outside the compiler's root, and validators load late */
import { Sequelize } from './sequelize';
import { makeWhole } from './whole';

makeWhole((require('../package.json') as { version: string }).version, {
  whole: () => require('validator'),
  // The package is a hundred files. Most models need only these, and each path is written out for bundlers.
  alone: {
    isAlphanumeric: () => require('validator/lib/isAlphanumeric').default,
    isEmail: () => require('validator/lib/isEmail').default,
    isFloat: () => require('validator/lib/isFloat').default,
    isIn: () => require('validator/lib/isIn').default,
    isInt: () => require('validator/lib/isInt').default,
    isIP: () => require('validator/lib/isIP').default,
    isLength: () => require('validator/lib/isLength').default,
    isLowercase: () => require('validator/lib/isLowercase').default,
    isNumeric: () => require('validator/lib/isNumeric').default,
    isURL: () => require('validator/lib/isURL').default,
    isUUID: () => require('validator/lib/isUUID').default,
  },
});

module.exports = Sequelize;
// Tools that read a module without running it, to compare it with its types, see only a plain assignment.
module.exports.default = Sequelize;
