import type {
  ColumnSchema,
  ConstraintSchema,
  Deferral,
  ForeignKeyConstraint,
  IndexKey,
  IndexSchema,
  SchemaEngine,
  TableName,
  TableOptions,
  TableSchema,
} from '@rowan-orm/core/schema';
import { Call, Code, quoted } from './source';

// The parts of a schema as the options that models and the query interface share.

export type Written = Record<string, unknown>;

export const literal = (sql: string): Call => new Call('literal', sql);

export function sameTable(left: TableName, right: TableName): boolean {
  return left.name === right.name && left.schema === right.schema;
}

export function tableReference({ name, schema }: TableName): unknown {
  return schema ? { tableName: name, schema } : name;
}

export function deferrable(deferral: Deferral | undefined): Code | undefined {
  return deferral && new Code(`Deferrable.INITIALLY_${deferral}`);
}

export function isForeignKey(constraint: ConstraintSchema): constraint is ForeignKeyConstraint {
  return constraint.kind === 'foreignKey';
}

export function primaryKeyOf(constraints: readonly ConstraintSchema[]): readonly string[] {
  return constraints.flatMap((each) => (each.kind === 'primaryKey' ? each.columns : []));
}

/** An attribute's options for a foreign key of that one column. */
export function references(holder: TableName, key: ForeignKeyConstraint): Written {
  const { name, schema } = key.referencedTable;
  // A bare name would mean a table in the holder's schema.
  const model = holder.schema && !schema ? { tableName: name } : tableReference(key.referencedTable);
  return {
    references: {
      model,
      key: key.referencedColumns[0],
      deferrable: deferrable(key.deferrable),
      notValid: key.notValid,
    },
    onDelete: key.onDelete,
    onUpdate: key.onUpdate,
  };
}

/** Both actions. A model has to state them, since an association fills in others for those that it does not. */
export function actionsOf({ onDelete = 'NO ACTION', onUpdate = 'NO ACTION' }: ForeignKeyConstraint): Written {
  return { onDelete, onUpdate };
}

/** The words after a table's columns that are not its partitioning, and that partitioning. */
export function splitOptions({ extra = '' }: TableOptions): { extra?: string; partitionBy?: string } {
  const [others, partitionBy] = extra.split(/(?:^|\s)PARTITION BY (.*)/s);
  return { extra: others || undefined, partitionBy };
}

/** A column that draws on a sequence which is not its own is written with that default, and not as a counter. */
export function hasOwnCounter(column: ColumnSchema): boolean {
  return !!column.autoIncrement && column.default === undefined;
}

/** A number is written as one, if that reads the same. */
function settingsCode(settings: Readonly<Record<string, string>> | undefined): Written | undefined {
  const written = (value: string): unknown => (String(Number(value)) === value ? Number(value) : value);
  return (
    settings && Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, written(value)]))
  );
}

export function tableOptions(options: TableOptions): Written {
  const { comment, engine, charset, collation, rowFormat } = options;
  return {
    comment,
    engine,
    charset,
    collate: collation,
    rowFormat,
    storageParameters: settingsCode(options.storageParameters),
    partitionBy: splitOptions(options).partitionBy,
  };
}

/** The engine writes labels with double quotes. */
function typeCode(code: string): Code {
  return new Code(code.replace(/"(?:[^"\\]|\\.)*"/g, (text) => quoted(JSON.parse(text) as string)));
}

export class SchemaCode {
  constructor(readonly engine: SchemaEngine) {}

  /** For a migration. Where no data type gives the column, the type is in the database's own words. */
  declaredType(table: TableName, column: ColumnSchema): Written {
    const { columnType, ...others } = this.valueType(table, column);
    return columnType === undefined || column.enumValues
      ? { ...others, columnType }
      : { ...others, type: columnType };
  }

  /** For a model, which also needs to know what the values are like. */
  valueType(table: TableName, column: ColumnSchema): Written {
    const { generated } = column;
    if (generated && this.engine.readsDeclarations) {
      const { type, columnType } = this.valueType(table, { ...column, generated: undefined });
      const generatedColumn = generated.stored ? undefined : 'VIRTUAL';
      return { type, columnType, generatedAs: literal(generated.expression), generatedColumn };
    }
    const named = !generated && this.engine.namedEnumOf(table, column);
    if (named) {
      const labels = new Call('DataTypes.ENUM', {
        values: column.enumValues,
        typeName: named.name,
        schema: named.schema,
      });
      return { type: column.type.endsWith(']') ? new Call('DataTypes.ARRAY', labels) : labels };
    }
    const columnType = this.engine.columnTypeOf(table, column);
    const match = this.engine.dataTypeOf(column) ?? this.engine.similarDataType(column);
    return match ? { type: typeCode(match.code), columnType } : { type: columnType };
  }

  defaultValue(column: ColumnSchema): unknown {
    // A default of NULL overrides a domain's, so it is not the same as none.
    const hasDomains = this.engine.capabilities.objectKinds.includes('domain');
    if (hasDomains && column.default === 'NULL' && column.nullable) return null;
    const value = this.engine.defaultValueOf(column);
    return typeof value === 'object' ? literal(column.default!) : value;
  }

  /** All that an attribute says of its column, but for its type and keys. */
  details(column: ColumnSchema): Written {
    return {
      autoIncrement: hasOwnCounter(column) || undefined,
      autoIncrementIdentity: column.identity,
      allowNull: column.nullable ? undefined : false,
      defaultValue: this.defaultValue(column),
      comment: column.comment || undefined,
    };
  }

  /** The options of an exclusion constraint. Absent for another kind, and for one that they cannot say in full. */
  exclusion(constraint: ConstraintSchema): Written | undefined {
    const exclusion = this.engine.exclusionOf(constraint);
    if (!exclusion || exclusion.extra || exclusion.elements.some(({ operator }) => /\w/.test(operator)))
      return undefined;
    const { using, elements, where } = exclusion;
    return {
      name: constraint.name,
      using: using === 'gist' ? undefined : using,
      fields: elements.map(({ column, sql, operator }) => [column ?? literal(sql), operator]),
      where: where && literal(where),
      deferrable: deferrable(constraint.deferrable),
    };
  }

  /** The option `primaryKeyOrder`, where the key is not in the order of the columns. */
  primaryKeyOrder({ columns, constraints }: TableSchema): readonly string[] | undefined {
    const key = primaryKeyOf(constraints);
    const natural = columns.filter(({ name }) => key.includes(name));
    return natural.every(({ name }, at) => name === key[at]) ? undefined : key;
  }

  index(index: IndexSchema): Written {
    const { name, keys, unique, type, using, parser, include, where } = index;
    const { parameters, nullsNotDistinct } = this.engine.indexParametersOf(index);
    return {
      name,
      fields: keys.map((key) => this.indexField(key)),
      unique: unique || undefined,
      type,
      using,
      parser,
      include,
      nullsNotDistinct,
      with: settingsCode(parameters),
      where: where && literal(where),
    };
  }

  private indexField(key: IndexKey): unknown {
    if (key.column === undefined) return literal(this.engine.indexKeySql(key));
    const { column: name, collation: collate, length, operator, nulls } = key;
    const order = [key.order, nulls && `NULLS ${nulls}`].filter(Boolean).join(' ') || undefined;
    return (order ?? collate ?? length ?? operator) ? { name, order, collate, length, operator } : name;
  }
}

/** An attribute of nothing but a type is written as that type. */
export function shortest(attribute: Written): unknown {
  const { type, ...rest } = attribute;
  return Object.values(rest).every((value) => value === undefined) ? type : attribute;
}
