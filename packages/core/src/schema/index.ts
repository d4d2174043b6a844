// What tools import from `@rowan-orm/core/schema`.
export type { Capabilities } from '../dialect/capabilities';
export { OWN_DIALECTS } from '../support/dialect-names';
export type { TableName } from '../tree/statements';
export type * from './contract/changes';
export type * from './contract/descriptions';
export type { DiffOptions, RenameHints } from './diff/diff-database';
export type { Kept } from './diff/diff-table';
export { type CollectedStatement, collectSql } from './apply/dry-run';
export { type LockOptions, withLock } from './apply/lock';
export { tableLabel } from './contract/names';
export type { MatchedType } from './describe/reverse';
export { type ReadOptions, SchemaEngine } from '../schema-engine';
export { dataLossOf, summarizeChange } from './diff/summary';
export { invertChanges } from './diff/transform';
