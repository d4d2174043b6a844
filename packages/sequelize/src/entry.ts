// `require('sequelize')` is the class, carrying every export.
/* eslint-disable @typescript-eslint/no-require-imports -- these are outside the compiler's root, or wanted whole */
import { Sequelize } from './sequelize';

const compat = require('@rowan-orm/compat') as object;
const { version } = require('../package.json') as { version: string };

// Tracing tools wait for this file to load, and patch what it exports.
require('../lib/dialects/abstract/connection-manager.js');

Object.assign(Sequelize, compat, { Sequelize, default: Sequelize, version });

// Plugins take a `Promise` here as the sign of a version before 6.
for (const owner of [Sequelize, Sequelize.prototype]) Reflect.set(owner, 'Promise', undefined);

export = Sequelize;
