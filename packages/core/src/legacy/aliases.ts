import { DataTypes } from '../data-types';
import { literal, where } from '../language/builders';
import { FormerPromise } from './promise';

/** @deprecated Names that Sequelize 4 had on the class and on its instances. */
export const FORMER_NAMES = {
  asIs: literal,
  condition: where,
  NONE: DataTypes.VIRTUAL,
  Promise: FormerPromise,
};

/** @deprecated Sequelize 4 had these, and the error classes, on instances as well as on the class. */
export const FORMERLY_ON_INSTANCES = [
  'Utils',
  'Transaction',
  'Deferrable',
  'Model',
  'Op',
  'Promise',
  'asIs',
  'condition',
];
