import type { Dialect } from '../../loaded-dialect/dialect';
import type { Any } from '../../type-helpers/any';
import type { DropIn } from '../../type-helpers/settings';
import type { PoolOptions, Settings } from '../../views/settings';
import type { ModelOptions } from './definition';
import type { HookOptions, SequelizeHooks } from './hooks';
import type { RawQueryOptions, SyncOptions } from './statements';

/** The options of a Sequelize instance. Unknown ones are kept. */
export interface Options extends Settings {
  /** A name such as `'postgres'`, which loads `@rowan-orm/postgres`, or a dialect itself. */
  dialect?: DropIn<Any, string | Dialect>;
  /** Defaults for every model. */
  define?: ModelOptions;
  /** Defaults for every query. */
  query?: RawQueryOptions;
  /** Defaults for `sync`. */
  sync?: SyncOptions;
  /** Hooks of the instance. A model's hook among them runs for every model. */
  hooks?: HookOptions<SequelizeHooks>;
}

/** `sequelize.options`: the options as given, over the defaults. Most are read when used, and so can be changed. */
export interface ResolvedOptions extends Omit<Options, 'dialect' | 'dialectOptions' | 'define' | 'sync'> {
  dialect: string;
  dialectOptions?: Record<string, unknown>;
  define: Record<string, unknown>;
  sync: Record<string, unknown>;
  timezone: string;
  pool: PoolOptions;
  [option: string]: unknown;
}
