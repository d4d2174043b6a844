// Sequelize 6's names for what the query interface takes and gives.
import type * as Core from '@rowan-orm/core';

export type TableNameWithSchema = {
  tableName: string;
  schema?: string;
  delimiter?: string;
  as?: string;
  name?: string;
};
export type TableName = string | TableNameWithSchema;
export type CollateCharsetOptions = Pick<Core.QueryInterfaceCreateTableOptions, 'collate' | 'charset'>;
export type CreateDatabaseOptions = Core.QueryOptions & CollateCharsetOptions & { encoding?: string };
export type ColumnsDescription = Record<string, Core.ColumnDescription>;
export type FunctionParam = { type: string; name?: string; direction?: string };

export type IndexType = 'UNIQUE' | 'FULLTEXT' | 'SPATIAL';
export type IndexMethod = string;
export type IndexesOptions = Core.QueryInterfaceIndexOptions;

export type BaseConstraintOptions = Pick<Core.AddConstraintOptions, 'name' | 'fields'>;
type Constraint<Type> = Core.AddConstraintOptions & { type: Type };
export type AddUniqueConstraintOptions = Constraint<'unique'>;
export type AddDefaultConstraintOptions = Constraint<'default'>;
export type AddCheckConstraintOptions = Constraint<'check'>;
export type AddPrimaryKeyConstraintOptions = Constraint<'primary key'>;
export type AddForeignKeyConstraintOptions = Constraint<'foreign key'>;

export {};
