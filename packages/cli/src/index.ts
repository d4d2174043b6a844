export type { HistoryOptions } from './migrate/history';
export { Migrator, type MigratorOptions, type Preview } from './migrate/migrator';
export { MigrationError, type Progress, type RunOptions } from './migrate/runner';
export type { Migration } from './migrate/scripts';
export type { DownOptions, Status, UpOptions } from './migrate/selection';
export type { MigrationReview } from './live/lint';
export type { LiveProgress } from './live/running';
