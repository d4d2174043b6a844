import {
  type ColumnSchema,
  type ConstraintSchema,
  type DatabaseOptions,
  DdlCompiler,
  type FunctionDefinition,
  type FunctionSignature,
  type RenameConstraint,
  type RenameLabel,
  type RenameTable,
  type SchemaChange,
  type TableName,
  type TableSchema,
  type TriggerDefinition,
  words,
} from '@rowan-orm/core/dialect';
import { canonicalTypeName, typeParts } from './type-names';
import { castsThroughText } from './value-risks';

const SERIAL_TYPES: Readonly<Record<string, string | undefined>> = {
  SMALLINT: 'SMALLSERIAL',
  INTEGER: 'SERIAL',
  BIGINT: 'BIGSERIAL',
};
const FUNCTION_NAME = /^(\w+|"([^"]|"")+")(\.(\w+|"([^"]|"")+"))?$/;

/** The type of an enum column's labels, without the brackets of an array. */
export function enumTypeOf({ type }: ColumnSchema): string {
  return typeParts(type).name;
}

/** The integer type of a counter's sequence. */
export function counterType({ type }: ColumnSchema): string {
  const canonical = canonicalTypeName(type.toUpperCase());
  return canonical in SERIAL_TYPES ? canonical : 'INTEGER';
}

function newConstraints(change: SchemaChange): readonly ConstraintSchema[] {
  if (change.kind === 'createTable') return change.definition.constraints;
  return change.kind === 'addConstraint' ? [change.constraint] : [];
}

export class PostgresDdlCompiler extends DdlCompiler {
  override compile(change: SchemaChange): string[] {
    if (change.kind === 'addConstraint' && change.usingIndex !== undefined)
      return [this.keyFromIndex(change.table, change.constraint, change.usingIndex)];
    const comments = newConstraints(change).flatMap((each) =>
      each.kind === 'foreignKey' && each.name !== undefined && each.comment !== undefined
        ? `COMMENT ON CONSTRAINT ${this.name(each.name)} ON ${this.table(change.table)} IS ${this.text(each.comment)}`
        : [],
    );
    return [...super.compile(change), ...comments];
  }

  override createDatabase(name: string, { encoding, collate, ctype, template }: DatabaseOptions): string {
    const settings = Object.entries({
      ENCODING: encoding,
      LC_COLLATE: collate,
      LC_CTYPE: ctype,
      TEMPLATE: template,
    });
    return words(
      `CREATE DATABASE ${this.name(name)}`,
      ...settings.map(([setting, value]) => value && `${setting} = ${this.text(value)}`),
    );
  }

  createEnum(type: string, labels: readonly string[]): string {
    return `CREATE TYPE ${type} AS ENUM (${labels.map((label) => this.text(label)).join(', ')})`;
  }

  /** Adds the labels that a type lacks, each after the one before it in `wanted`. */
  addLabels(type: string, present: readonly string[], wanted: readonly string[]): string[] {
    return wanted.flatMap((label, index) => {
      if (present.includes(label)) return [];
      const neighbour = wanted[index - 1] ?? wanted.find((each) => present.includes(each));
      const place = neighbour !== undefined && `${index > 0 ? 'AFTER' : 'BEFORE'} ${this.text(neighbour)}`;
      return words(`ALTER TYPE ${type} ADD VALUE IF NOT EXISTS ${this.text(label)}`, place);
    });
  }

  /** Gives a column a sequence of its own, unless it is an identity, and counts on from its highest value. */
  startCounter(table: TableName, column: ColumnSchema, sequence: TableName): string[] {
    const name = this.name(column.name);
    const own = `pg_get_serial_sequence(${this.text(this.table(table))}, ${this.text(column.name)})`;
    const serial = [
      `CREATE SEQUENCE ${this.table(sequence)} AS ${counterType(column)} OWNED BY ${this.table(table)}.${name}`,
      this.alter(table, `ALTER COLUMN ${name} SET DEFAULT nextval(${this.text(this.table(sequence))})`),
    ];
    return [
      ...(column.identity ? [] : serial),
      `SELECT setval(${own}, max(${name})) FROM ${this.table(table)} HAVING max(${name}) > 0`,
    ];
  }

  override createFunction(definition: FunctionDefinition): string {
    const declarations = definition.variables.map(
      ({ name, type, default: initial }) =>
        words('DECLARE', name, type, initial !== undefined && `:= ${String(initial)}`) + ';',
    );
    const body = words(...declarations, 'BEGIN', definition.body, '\nEND;');
    return words(
      `CREATE ${definition.replace ? 'OR REPLACE ' : ''}FUNCTION ${this.signature(definition)}`,
      `RETURNS ${definition.returnType} AS ${this.text(body)} LANGUAGE ${this.text(definition.language)}`,
      ...definition.options,
    );
  }

  override dropFunction(signature: FunctionSignature): string {
    return `DROP FUNCTION ${this.signature(signature)} RESTRICT`;
  }

  override renameFunction(signature: FunctionSignature, to: string): string {
    return `ALTER FUNCTION ${this.signature(signature)} RENAME TO ${this.functionName(to)}`;
  }

  override createTrigger({
    name,
    table,
    timing,
    isConstraint,
    events,
    calls,
    options,
  }: TriggerDefinition): string {
    const when = events.map(({ event, columns }) =>
      words(event, columns.length > 0 && `OF ${this.compiler.quoteNames(columns)}`),
    );
    return words(
      `CREATE ${isConstraint ? 'CONSTRAINT ' : ''}TRIGGER ${this.name(name)}`,
      `${timing} ${when.join(' OR ')} ON ${this.table(table)}`,
      ...options,
      `EXECUTE PROCEDURE ${this.signature(calls)}`,
    );
  }

  override dropTrigger(table: TableName, name: string): string {
    return `DROP TRIGGER ${this.name(name)} ON ${this.table(table)} RESTRICT`;
  }

  override renameTrigger(table: TableName, name: string, to: string): string {
    return `ALTER TRIGGER ${this.name(name)} ON ${this.table(table)} RENAME TO ${this.name(to)}`;
  }

  protected override tableSuffix(table: TableSchema): string | undefined {
    const settings = this.settings(table.options);
    return words(super.tableSuffix(table), settings && `WITH (${settings})`) || undefined;
  }

  protected override changeTable(change: Extract<SchemaChange, { kind: 'changeTable' }>): string[] {
    const { table, from, to } = change;
    const gone = Object.keys(from.storageParameters ?? {}).filter(
      (name) => to.storageParameters?.[name] === undefined,
    );
    const settings = this.settings(to);
    return [
      ...super.changeTable(change),
      ...(gone.length > 0 ? [this.alter(table, `RESET (${gone.join(', ')})`)] : []),
      ...(settings && settings !== this.settings(from) ? [this.alter(table, `SET (${settings})`)] : []),
    ];
  }

  protected override columnType(column: ColumnSchema): string {
    const serial = column.autoIncrement && !column.identity && column.default === undefined;
    return serial ? SERIAL_TYPES[counterType(column)]! : super.columnType(column);
  }

  protected override autoIncrement(column: ColumnSchema): string | undefined {
    return column.identity && super.autoIncrement(column);
  }

  protected override constraint(constraint: ConstraintSchema): string {
    if (constraint.kind === 'check')
      return words(super.constraint(constraint), constraint.notValid && 'NOT VALID');
    if (constraint.kind !== 'foreignKey') return super.constraint(constraint);
    const { notValid, notEnforced } = constraint;
    return words(super.constraint(constraint), notEnforced ? 'NOT ENFORCED' : notValid && 'NOT VALID');
  }

  protected override constraintBody(key: ConstraintSchema): string {
    if (key.kind !== 'foreignKey') return super.constraintBody(key);
    const list = (columns: readonly string[]): string => {
      const names = columns.map((column) => this.name(column));
      if (key.period) names.push(`PERIOD ${names.pop()}`);
      return `(${names.join(', ')})`;
    };
    return words(
      `FOREIGN KEY ${list(key.columns)} REFERENCES ${this.table(key.referencedTable)}`,
      key.referencedColumns.length > 0 && list(key.referencedColumns),
      key.extra,
      key.onDelete && `ON DELETE ${key.onDelete}`,
      key.onDeleteColumns && this.names(key.onDeleteColumns),
      key.onUpdate && `ON UPDATE ${key.onUpdate}`,
    );
  }

  protected override renameTable({ table, to }: RenameTable): string[] {
    const moves = to.schema !== undefined && to.schema !== table.schema;
    const moved = moves ? { ...table, schema: to.schema } : table;
    return [
      ...(moves ? [this.alter(table, `SET SCHEMA ${this.name(to.schema)}`)] : []),
      ...(moves && to.name === table.name ? [] : [this.alter(moved, `RENAME TO ${this.name(to.name)}`)]),
    ];
  }

  protected override renameConstraint({ table, constraint, to }: RenameConstraint): string[] {
    if (constraint.name === undefined || to === undefined) return this.refuse('A constraint without a name');
    return [this.alter(table, `RENAME CONSTRAINT ${this.name(constraint.name)} TO ${this.name(to)}`)];
  }

  protected override renameLabel({ column, from, to }: RenameLabel): string {
    return `ALTER TYPE ${enumTypeOf(column)} RENAME VALUE ${this.text(from)} TO ${this.text(to)}`;
  }

  protected override columnActions(from: ColumnSchema, to: ColumnSchema): string[] {
    const actions = super.columnActions(from, to);
    if (from.identity && to.identity && from.identity !== to.identity)
      actions.push(`SET GENERATED ${to.identity}`);
    if (from.generated?.expression === to.generated?.expression) return actions;
    return [to.generated ? `SET EXPRESSION AS (${to.generated.expression})` : 'DROP EXPRESSION', ...actions];
  }

  /** A cast to text of a set length would cut values in silence, where an assignment refuses them. */
  protected override setType(from: ColumnSchema, to: ColumnSchema): string {
    const target = typeParts(canonicalTypeName(to.type.toUpperCase()));
    const asText = `${this.name(from.name)}::text${target.isArray ? '[]' : ''}`;
    const throughText = from.enumValues || to.enumValues || castsThroughText(from.type, to.type);
    const source = throughText ? asText : this.name(from.name);
    const assigned = /^(CHARACTER|BIT|TEXT)/.test(target.name) || !!to.generated;
    const conversion = to.conversion ?? (assigned ? undefined : `${source}::${to.type}`);
    return words(`TYPE ${super.columnType(to)}`, conversion && `USING ${conversion}`);
  }

  protected override startCounting(column: ColumnSchema): string | undefined {
    return column.identity && super.startCounting(column);
  }

  protected override stopCounting(column: ColumnSchema): string {
    return column.identity ? super.stopCounting(column) : 'DROP DEFAULT';
  }

  private settings({ storageParameters = {} }: TableSchema['options']): string {
    return Object.entries(storageParameters)
      .map(([name, value]) => `${name} = ${this.text(value)}`)
      .join(', ');
  }

  /** The index takes the constraint's name. */
  private keyFromIndex(
    table: TableName,
    { kind, name, deferrable }: ConstraintSchema,
    index: string,
  ): string {
    const definition = `${kind === 'unique' ? 'UNIQUE' : 'PRIMARY KEY'} USING INDEX ${this.name(index)}`;
    return this.alter(table, `ADD ${this.constraint({ kind: 'other', name, deferrable, definition })}`);
  }

  /** A plain name stays unquoted, as Sequelize leaves it, so that the server folds its case. */
  private functionName(name: string): string {
    return FUNCTION_NAME.test(name) ? name : this.name(name);
  }

  private signature({ name, parameters }: FunctionSignature): string {
    const list = parameters.map((parameter) => words(parameter.direction, parameter.name, parameter.type));
    return `${this.functionName(name)}(${list.join(', ')})`;
  }
}
