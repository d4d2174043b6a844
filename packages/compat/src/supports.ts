import { DataTypes, type Sequelize } from '@rowan-orm/core';
import { engineOf, normalizeDataType } from '@rowan-orm/core/dialect';

/** `dialect.supports`: the database's capabilities under Sequelize's names for them. */
export function supportsOf(sequelize: Sequelize): Record<string, unknown> {
  const { capabilities, codecs, compiler } = engineOf(sequelize);
  const types = ['JSON', 'JSONB', 'HSTORE', 'TSVECTOR', 'GEOMETRY', 'GEOGRAPHY', 'CITEXT'] as const;
  const indexes = (option: string): boolean =>
    (capabilities.indexOptions as readonly string[]).includes(option);
  return {
    ...Object.fromEntries(types.map((name) => [name, codecs.supports(normalizeDataType(DataTypes[name]))])),
    ARRAY: codecs.supports(DataTypes.ARRAY(DataTypes.INTEGER)),
    RANGE: codecs.supports(DataTypes.RANGE(DataTypes.INTEGER)),
    NUMERIC: true,
    REGEXP: 'regexp' in compiler.operators,
    'RIGHT JOIN': capabilities.rightJoin,
    'UNION ALL': true,
    'ORDER NULLS': true,
    'LIMIT ON UPDATE': true,
    DEFAULT: capabilities.defaultKeyword,
    transactions: true,
    migrations: true,
    groupedLimit: true,
    schemas: capabilities.schemas,
    searchPath: capabilities.searchPath,
    upserts: capabilities.upsert,
    lock: capabilities.rowLocks,
    lockOf: capabilities.lockOf,
    lockKey: capabilities.keyLocks,
    skipLocked: capabilities.skipLocked,
    deferrableConstraints: capabilities.deferrableConstraints,
    indexHints: capabilities.indexHints,
    returnValues: capabilities.returnsRowsByDefault && { returning: true },
    constraints: {
      unique: true,
      foreignKey: true,
      primaryKey: true,
      check: capabilities.checkConstraints,
      default: capabilities.defaultConstraints,
    },
    index: Object.fromEntries(
      ['collate', 'length', 'parser', 'concurrently', 'using', 'where', 'operator'].map((option) => [
        option,
        indexes(option),
      ]),
    ),
    inserts: {
      ignoreDuplicates: capabilities.ignoreDuplicates,
      updateOnDuplicate: capabilities.upsert,
      conflictFields: capabilities.conflictTarget,
      onConflictWhere: capabilities.conflictWhere,
    },
  };
}
