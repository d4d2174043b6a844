import type { IndexOptions } from './types';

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
