// `require('sequelize')` is the class, carrying every export.
/* eslint-disable @typescript-eslint/no-require-imports -- these are outside the compiler's root, or wanted whole */
import { Sequelize } from './sequelize';
import { Utils } from './utils';

const core = require('@rowan-orm/core') as object;
const { version } = require('../package.json') as { version: string };

// Tracing tools wait for this file to load, and patch what it exports.
require('../lib/dialects/abstract/connection-manager.js');

Object.assign(Sequelize, core, { Sequelize, default: Sequelize, Utils, version });

export = Sequelize;
