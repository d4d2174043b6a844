// What tools import from `@rowan-orm/core/schema`.
export type { Capabilities } from '../dialect/capabilities';
export { OWN_DIALECTS } from '../dialect/package-names';
export type { TableName } from '../tree/statements';
export type * from './contract/changes';
export type * from './contract/descriptions';
export type { DiffOptions, RenameHints } from './diff';
export type { Kept } from './diff-table';
export { type CollectedStatement, collectSql } from './dry-run';
export { type LockOptions, withLock } from './lock';
export { tableLabel } from './names';
export type { MatchedType } from './reverse';
export { type ReadOptions, SchemaEngine } from './schema-engine';
export { dataLossOf, summarizeChange } from './summary';
export { invertChanges } from './transform';
