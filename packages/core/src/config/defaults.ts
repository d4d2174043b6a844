import type { ResolvedOptions } from '../views/settings';

export function defaultOptions(): Omit<ResolvedOptions, 'dialect'> {
  return {
    dialectModule: null,
    dialectModulePath: null,
    host: 'localhost',
    protocol: 'tcp',
    define: {},
    query: {},
    sync: {},
    timezone: '+00:00',
    standardConformingStrings: true,
    logging: console.log,
    omitNull: false,
    native: false,
    replication: false,
    pool: {},
    quoteIdentifiers: true,
    hooks: {},
    transactionType: 'DEFERRED',
    isolationLevel: null,
    databaseVersion: 0,
    typeValidation: false,
    benchmark: false,
    minifyAliases: false,
    logQueryParameters: false,
    attributeBehavior: 'throw',
  };
}
