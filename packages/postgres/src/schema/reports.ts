import { Deferrable } from '@rowan-orm/core';
import {
  type ColumnDescription,
  type ColumnSchema,
  type ForeignKeyConstraint,
  type ForeignKeyDescription,
  type IndexDescription,
  type ReportContext,
  SchemaReports,
  type TableSchema,
} from '@rowan-orm/core/dialect';
import { typeParts } from './type-names';

/** The types that Sequelize reports as `USER-DEFINED`, beside enums. */
const FROM_EXTENSIONS = /^(CITEXT|GEOMETRY|GEOGRAPHY)$/;

export class PostgresReports extends SchemaReports {
  override column(column: ColumnSchema, table: TableSchema): ColumnDescription {
    const { allowNull, defaultValue, comment, primaryKey } = super.column(column, table);
    const { name, size, isArray } = typeParts(this.introspector.canonicalType(column.type));
    const plain = /^(CHARACTER|BIT)/.test(name) && size ? `${name}(${size})` : name;
    const userDefined = column.enumValues || FROM_EXTENSIONS.test(name);
    return {
      type: isArray ? 'ARRAY' : userDefined ? 'USER-DEFINED' : plain,
      allowNull,
      defaultValue: column.counterDefault?.replaceAll("'", '') ?? defaultValue,
      comment,
      special: isArray ? [] : [...(column.enumValues ?? [])],
      primaryKey,
    };
  }

  override foreignKey(
    key: ForeignKeyConstraint,
    table: TableSchema,
    context: ReportContext,
  ): ForeignKeyDescription[] {
    const deferrable = key.deferrable ? Deferrable[`INITIALLY_${key.deferrable}`] : Deferrable.NOT;
    return super.foreignKey(key, table, context).map((column) => ({ ...column, deferrable }));
  }

  override indexes(table: TableSchema): IndexDescription[] {
    return super.indexes(table).sort((left, right) => (left.name < right.name ? -1 : 1));
  }
}
