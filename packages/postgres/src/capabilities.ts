import { BASE_CAPABILITIES, type Capabilities } from '@rowan-orm/core/dialect';

export const capabilities: Capabilities = {
  ...BASE_CAPABILITIES,
  maxParameters: 65_535,
  maxIdentifierLength: 63,
  schemas: true,
  searchPath: true,
  infiniteDates: true,

  caseSensitiveAliases: true,
  rightJoin: true,
  windowFunctions: true,
  quantifiedArrays: true,
  nullsSort: 'last',
  rowLocks: true,
  keyLocks: true,
  lockOf: true,
  skipLocked: true,

  returning: { insert: true, upsert: true, update: true, delete: true },
  returnsRowsByDefault: true,
  upsert: true,
  ignoreDuplicates: true,
  conflictTarget: true,
  conflictWhere: true,

  errorAbortsTransaction: true,
  deferrableConstraints: true,
  transactionalDdl: true,

  databases: true,
  comments: true,
  enums: true,
  enumTypes: true,
  identityColumns: true,
  routines: true,
  indexOptions: [
    'where',
    'expression',
    'order',
    'nulls',
    'collate',
    'operator',
    'using',
    'include',
    'concurrently',
  ],
};
