import type { ModelClass } from '../definition';
import type { DriverResult } from '../dialect/driver';
import type { Converter } from '../dialect/types';
import type { BuildOptions } from '../definition/build-options';
import type { CorrectionName } from '../corrections/table';

/** A value of a row, by position. */
export interface Field {
  readonly name: string;
  readonly position: number;
  readonly decode?: Converter;
  /** How it would be read under a correction that is being reported. */
  readonly corrected?: { readonly name: CorrectionName; readonly decode?: Converter };
}

/** A key to note beside each instance, for a further statement that loads more of it. */
export interface KeyLayout {
  /** Which of the load's lists it goes to. */
  readonly target: number;
  readonly fields: readonly Field[];
}

/** Where one table's values are in a statement's rows. It depends on the query's shape alone. */
export interface RowLayout {
  /** Which of the load's targets it builds. */
  readonly target: number;
  /** The property of its parent. */
  readonly name: string;
  readonly many: boolean;
  readonly fields: readonly Field[];
  /** The positions that tell its rows apart. All are NULL where an outer join found none. */
  readonly identity: readonly number[];
  readonly optional: boolean;
  /** Whether rows that differ in its identity, or that repeat it, can come for one parent. */
  readonly repeated: boolean;
  readonly children: readonly RowLayout[];
  readonly keys: readonly KeyLayout[];
  /** Its virtual attributes, which a column that the database names can fill. */
  readonly virtuals?: readonly string[];
  /** Plain objects instead of instances. */
  readonly plain?: boolean;
  /** A collection that a further statement fills. */
  readonly detached?: boolean;
  /** At the root, while `pagesOfRoots` is off: each joined row gives an instance, even if it repeats a root. */
  readonly keepsRepeats?: boolean;
  /** Of a to-one include, while `pagesOfRoots` is off: the last of several rows is the one. */
  readonly takesLast?: boolean;
}

/** What a call builds from one table's values. */
export interface Target {
  readonly model: ModelClass;
  readonly options: BuildOptions;
}

/** A loaded row that waits for more. */
export interface Waiting {
  readonly owner: object;
  readonly key: readonly unknown[];
}

/** The state of one call, across its statements. */
export interface Load {
  readonly targets: readonly Target[];
  readonly waiting: (Waiting[] | undefined)[];
  /** A result that is not read until the database has said whose rows are whose. */
  unread?: DriverResult;
  /** The rows whose required include came back empty from a further statement. */
  emptied?: Set<unknown>;
  /** The rows for which a hook may be the cause instead, each with a name that it has in any attempt at the find. */
  mayBeHidden?: Map<unknown, string>;
}
