import { BASE_CAPABILITIES, type Capabilities } from '@rowan-orm/core/dialect';
import { serverOf } from './server';

export function capabilitiesOf(serverVersion: string | undefined): Capabilities {
  const { since, isMariadb } = serverOf(serverVersion);
  const returns = since(null, '10.5');
  return {
    ...BASE_CAPABILITIES,
    maxParameters: 65_535,
    maxIdentifierLength: 64,
    nulInText: true,
    coercesText: true,
    jsonNumberOrder: true,
    jsonEdits: true,
    jsonPatches: true,
    millisecondsByDefault: false,

    sequelizeHabits: ['wholeJsonKeys', 'looseTypes'],
    rightJoin: true,
    windowFunctions: since('8.0.2', '10.2'),
    setOperators: [
      'union',
      'unionAll',
      ...(since('8.0.31', '10.3') ? (['intersect', 'except'] as const) : []),
    ],
    // Before these, one statement cannot lift the length at which `GROUP_CONCAT` cuts its result.
    textAggregate: since('8.0.3', '10.1.2'),
    commonTables: since('8.0.3', '10.2.2'),
    distinctRecursion: since('8.0.3', '10.2.2'),
    // MariaDB has `WITH TIES`, but sorts every row for it.
    nullSafeEquality: true,
    subqueryForEachKey: 'union',
    indexesForeignKeys: true,
    sortsWholeJoins: true,
    sortsLongValuesByPrefix: true,
    existsRunsPerRow: !since('8.0.16', '10.0'),
    indexHints: true,
    seeksByRanges: true,
    prefersTupleLists: true,
    queryPlans: { estimated: true, measured: since('8.0.18', '10.1') },
    writeSubqueries: true,
    writesNeedJoins: !isMariadb,
    subqueriesAvoidWrittenTable: !since(null, '10.3.2'),
    rowLocks: true,
    lockOf: since('8.0.1', null),
    skipLocked: since('8.0.1', '10.6'),
    noWait: since('8.0.1', '10.3'),

    returning: { insert: returns, upsert: returns, update: false, delete: returns },
    returningHidesCreated: true,
    zeroGeneratesKey: true,
    // Without RETURNING, keys can be counted from the first only if the server made them all.
    mixedIdentityInsert: returns,
    arrayInsert: true,
    insertSelect: true,
    upsert: true,
    guardedConflicts: true,
    conditionalUpsert: true,
    updateFromRows: true,
    // The rows are a union, and the server takes a frame of its stack for each select.
    maxJoinedRows: 1000,
    ignoreDuplicates: true,
    lenientInserts: true,
    sessionVariables: true,

    databases: true,
    comments: true,
    tableOptions: true,
    columnPosition: true,
    enums: true,
    enumsSortAsDeclared: true,
    truncateIsDdl: true,
    checkConstraints: since('8.0.16', '10.2.1'),
    generatedColumns: { stored: true, virtual: true, alterable: true, typed: true },
    namedUniqueKeys: true,
    notValidConstraints: { foreignKey: true, check: false },
    alterClauses: true,
    boundedLockWaits: true,
    objectKinds: [
      ...(since(null, '10.3') ? (['sequence'] as const) : []),
      'partitioning',
      'function',
      'procedure',
      'view',
      'trigger',
    ],
    indexOptions: [
      'length',
      'using',
      'parser',
      ...(since('8.0.1', '10.8') ? (['order'] as const) : []),
      ...(since('8.0.13', null) ? (['expression'] as const) : []),
    ],
    indexTypes: ['FULLTEXT', 'SPATIAL'],
  };
}
