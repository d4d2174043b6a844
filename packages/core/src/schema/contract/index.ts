import type { DdlCompiler } from './ddl-compiler';
import type { SchemaEditor } from './editor';
import type { Introspector } from './introspector';
import type { LiveSupport } from './live';
import type { ObjectSupport } from './object-support';
import type { SchemaReports } from './reports';
import type { UncorrectedSchema } from './uncorrected';

export { clipName } from './names';
export * from './altered-values';
export type * from './changes';
export * from './constraints';
export * from './ddl-compiler';
export type * from './descriptions';
export * from './editor';
export * from './introspector';
export * from './live';
export * from './object-names';
export * from './object-support';
export type * from './objects';
export * from './reports';
export type * from './routines';
export type * from './session';
export * from './sql-tokens';
export * from './stored-parts';
export * from './uncorrected';

/** A dialect's part in schema work. */
export interface SchemaSupport {
  readonly ddl: DdlCompiler;
  readonly introspector: Introspector;
  readonly editor: SchemaEditor;
  readonly reports: SchemaReports;
  /** For the capability `objectKinds`. */
  readonly objects?: ObjectSupport;
  readonly live?: LiveSupport;
  /** Only for a database that Sequelize 6 supports. */
  readonly uncorrected?: UncorrectedSchema;
}
