import type { UncorrectedSchema } from '@rowan-orm/core/dialect';

/** What Sequelize 6 does to a schema on SQL Server. A default is a constraint there, so a change leaves it. */
export const UNCORRECTED_SCHEMA: UncorrectedSchema = {
  resetByChange: (_, __, inPrimaryKey) => (inPrimaryKey ? [] : ['nullable', 'collation']),
  besideReference: (present) => present,
  writtenKeys: ({ constraints }) =>
    constraints.map((each) =>
      each.kind === 'foreignKey' && each.onUpdate ? { ...each, onUpdate: undefined } : each,
    ),
};
