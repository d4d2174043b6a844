import { BASE_CAPABILITIES, type Capabilities } from '@rowan-orm/core/dialect';

export const CAPABILITIES: Capabilities = {
  ...BASE_CAPABILITIES,
  // A request has room for 2,100, of which `sp_executesql` takes two.
  maxParameters: 2098,
  maxInsertRows: 1000,
  maxIdentifierLength: 128,
  schemas: true,
  nulInText: true,
  rightJoin: true,
  windowFunctions: true,
  tableHints: true,
  rowLocks: true,
  lockOf: true,
  skipLocked: true,
  returning: { insert: true, upsert: true, update: true, delete: true },
  returnsRowsByDefault: true,
  // Several rows are inserted through a `SELECT`, where `DEFAULT` cannot stand.
  defaultKeyword: false,
  mixedIdentityInsert: false,
  upsert: true,
  ignoreDuplicates: true,
  conflictTarget: true,
  transactionalDdl: true,
  databases: true,
  comments: true,
  enums: true,
  defaultConstraints: true,
  namedUniqueKeys: true,
  indexOptions: ['where', 'order', 'include'],
  indexTypes: ['CLUSTERED', 'NONCLUSTERED'],
};
