import type { IndexOptions } from '../definition/types';

/** The names that an index's options had in Sequelize 4. */
export interface FormerIndexOptions {
  /** @deprecated Use `name`. */
  indexName?: string;
  /** @deprecated Use `type`. */
  indicesType?: string;
  /** @deprecated Use `using`. */
  indexType?: string;
  /** @deprecated Use `using`. */
  method?: string;
}

export function currentIndexOptions(written: IndexOptions): IndexOptions {
  const { indexName, indicesType, indexType, method } = written as FormerIndexOptions;
  return {
    ...written,
    name: written.name ?? indexName,
    type: written.type ?? indicesType,
    using: written.using ?? method ?? indexType,
  };
}

/** Sequelize 4 took a constraint's fields before its options: `addConstraint(table, fields, options)`. */
export function currentConstraintOptions<Options extends object>(
  fieldsOrOptions: readonly unknown[] | Options,
  options: object | undefined,
): Options {
  return (
    Array.isArray(fieldsOrOptions) ? { ...options, fields: fieldsOrOptions } : fieldsOrOptions
  ) as Options;
}
