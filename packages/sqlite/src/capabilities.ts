import { BASE_CAPABILITIES, type Capabilities } from '@rowan-orm/core/dialect';

export const capabilities: Capabilities = {
  ...BASE_CAPABILITIES,
  maxParameters: 32_766,
  maxIdentifierLength: Infinity,
  nulInText: true,

  sequelizeHabits: ['leftForRight', 'looseLimits', 'looseTypes'],
  rightJoin: true,
  windowFunctions: true,
  setOperators: ['union', 'unionAll', 'intersect', 'except'],
  commonTables: true,
  commonTablesInWrites: true,
  distinctRecursion: true,
  nullSafeEquality: true,
  subqueryForEachKey: 'union',
  existsRunsPerRow: true,
  queryPlans: { estimated: true, measured: false },
  jsonEdits: true,

  writeSubqueries: true,
  returning: { insert: true, upsert: true, update: true, delete: true },
  arrayInsert: true,
  insertSelect: true,
  defaultKeyword: false,
  upsert: true,
  ignoreDuplicates: true,
  lenientInserts: true,
  conflictTarget: true,
  conflictWhere: true,

  transactionalDdl: true,
  nullablePrimaryKeys: true,
  generatedColumns: { stored: true, virtual: true, alterable: true, typed: true },
  namedPrimaryKeys: true,
  forwardReferences: true,
  indexOptions: ['where', 'expression', 'order', 'collate'],
};
