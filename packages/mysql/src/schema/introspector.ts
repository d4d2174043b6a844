import {
  type ColumnSchema,
  type Constant,
  type ConstraintSchema,
  DatabaseError,
  foreignKeysOf,
  Introspector,
  type ReferentialAction,
  type SchemaSession,
  type SqlToken,
  type TableName,
  type TableSchema,
} from '@rowan-orm/core/dialect';
import { separateBackingIndexes } from './backing-indexes';
import { mayHideText, withHiddenText } from './hidden-text';
import { parseTable } from './read-table';
import { storedFormulas } from './stored-formulas';
import { StoredSql } from './stored-sql';
import { BINARY_SUFFIX, enumLabels, upperCaseType, withoutSynonyms } from './type-names';

const SYSTEM_SCHEMAS = ['information_schema', 'mysql', 'performance_schema', 'sys'];
/** No such table, and no such database. */
const MISSING = [1146, 1049];
const TABLES = `SELECT TABLE_NAME AS name FROM information_schema.TABLES WHERE TABLE_TYPE IN ('BASE TABLE', 'SYSTEM VERSIONED')`;

/** The names that the servers print functions under. */
const FUNCTION_NAMES: Readonly<Record<string, string | undefined>> = {
  now: 'current_timestamp',
  localtime: 'current_timestamp',
  localtimestamp: 'current_timestamp',
  current_date: 'curdate',
  current_time: 'curtime',
  lower: 'lcase',
  upper: 'ucase',
  length: 'octet_length',
  character_length: 'char_length',
  substring: 'substr',
  true: '1',
  false: '0',
};

/** The tokens without the character sets that MySQL 8 writes before strings. */
function withoutIntroducers(tokens: readonly SqlToken[]): SqlToken[] {
  return tokens.filter(
    ({ kind, value }, index) =>
      !(kind === 'word' && value.startsWith('_') && /^(?:string|number)$/.test(tokens[index + 1]?.kind)),
  );
}

/** A time with every part written out, and no zeros at the end of its fraction. */
function fullTime(text: string, type: string): string {
  const timed = /^DATETIME|^TIMESTAMP/i.test(type) && !text.includes(':') ? `${text} 00:00:00` : text;
  return timed
    .replace(/(?<!:)\b(\d\d:\d\d)$/, '$1:00')
    .replace(/(\.\d*?)0+$/, '$1')
    .replace(/\.$/, '');
}

/** A number as a column of a floating type prints it: to its decimals if it has any, and a FLOAT to six digits. */
function printedFloat(text: string, type: string): number {
  const decimals = /,(\d+)\)/.exec(type)?.[1];
  const number = decimals ? Number(Number(text).toFixed(Number(decimals))) : Number(text);
  if (!type.startsWith('FLOAT')) return number;
  return decimals ? Math.fround(number) : Number(Math.fround(number).toPrecision(6));
}

/** The type to cast to that rounds a value as a column of this type does. */
function roundingCast(type: string): string | undefined {
  if (/^(?:TINY|SMALL|MEDIUM|BIG)?INT\b/.test(type)) return 'DECIMAL(65,0)';
  return /^(?:DECIMAL|DATETIME|DATE|TIME)\b(?:\([\d,]+\))?/.exec(type.replace('TIMESTAMP', 'DATETIME'))?.[0];
}

export class MysqlIntrospector extends Introspector {
  async listTables(session: SchemaSession, schema?: string): Promise<string[]> {
    const rows = await session.read<{ name: string }>(
      `${TABLES} AND TABLE_SCHEMA = ${this.schemaSql(schema)}`,
    );
    return rows.map(({ name }) => String(name)).sort();
  }

  override async tableExists(session: SchemaSession, { name, schema }: TableName): Promise<boolean> {
    const rows = await session.read<{ name: string }>(
      `${TABLES} AND TABLE_SCHEMA = ${this.schemaSql(schema)} AND TABLE_NAME = ?`,
      [name],
    );
    return rows.some((row) => this.foldName(String(row.name), 'table') === this.foldName(name, 'table'));
  }

  async readTable(session: SchemaSession, table: TableName): Promise<TableSchema | undefined> {
    const shown = await this.showCreate(session, table);
    if (!shown) return undefined;
    const defaultSchema = table.schema ? await this.defaultSchema(session) : undefined;
    const name =
      table.schema && table.schema !== defaultSchema
        ? { name: table.name, schema: table.schema }
        : { name: table.name };
    const definition = shown['Create Table'];
    if (definition === undefined) return this.readView(session, name);
    const parsed = parseTable(name, String(definition), defaultSchema);
    const columns: ColumnSchema[] = [];
    for (const column of parsed.columns) {
      const source = `SELECT ${this.compiler.quoteIdentifier(column.name)} FROM ${this.compiler.quoteTable(name)}`;
      const whole = mayHideText(column) ? await withHiddenText(session, column, source) : column;
      columns.push(await this.withLocalSequences(session, whole));
    }
    return separateBackingIndexes({ ...parsed, columns });
  }

  async readVersion(session: SchemaSession): Promise<string> {
    return (await session.read<{ version: string }>('SELECT VERSION() AS version'))[0].version;
  }

  override async defaultSchema(session: SchemaSession): Promise<string | undefined> {
    return (await session.read<{ name: string | null }>('SELECT DATABASE() AS name'))[0].name ?? undefined;
  }

  /** As in Sequelize, the connection's own database is among them. */
  override async listSchemas(session: SchemaSession): Promise<string[]> {
    const rows = await session.read<{ name: string }>(
      'SELECT SCHEMA_NAME AS name FROM information_schema.SCHEMATA',
    );
    return rows
      .map(({ name }) => String(name))
      .filter((name) => !SYSTEM_SCHEMAS.includes(name.toLowerCase()))
      .sort();
  }

  override async listOwnSchemas(): Promise<string[]> {
    return [];
  }

  /** One setting of the server decides on the case of both tables and aliases. */
  override foldName(name: string, of: 'table' | 'column' | 'index'): string {
    return of === 'table' && this.context.capabilities.caseSensitiveAliases ? name : name.toLowerCase();
  }

  override canonicalType(type: string): string {
    const labels = enumLabels(type);
    // The server drops the spaces at the end of a label.
    if (labels) return `ENUM(${JSON.stringify(labels.map((label) => label.replace(/ +$/, '')))})`;
    return withoutSynonyms(super.canonicalType(type.replace(BINARY_SUFFIX, '')));
  }

  override sameType(actual: ColumnSchema, wanted: ColumnSchema, table?: TableSchema): boolean {
    if (!super.sameType(actual, wanted)) return false;
    if (!BINARY_SUFFIX.test(wanted.type) || BINARY_SUFFIX.test(actual.type)) return true;
    return /_bin$/.test(actual.collation ?? (actual.charset ? undefined : table?.options.collation) ?? '');
  }

  /** Both are checked at once, and each server prints only one of them. */
  override canonicalAction(action: ReferentialAction | undefined): ReferentialAction {
    return action === 'RESTRICT' ? 'NO ACTION' : super.canonicalAction(action);
  }

  override constant(sql: string): Constant | undefined {
    const stored = new StoredSql(sql);
    const tokens = withoutIntroducers(stored.tokens).filter(
      ({ kind, value }) => kind !== 'symbol' || !'()'.includes(value),
    );
    const plain = stored.textOf(tokens);
    const hex = /^(?:x'([\da-f]*)'|0x([\da-f]+))$/i.exec(plain);
    if (hex) return { kind: 'string', text: Buffer.from(hex[1] ?? hex[2], 'hex').toString() };
    const bits = /^b'([01]+)'$/i.exec(plain);
    if (bits) return { kind: 'number', text: String(BigInt(`0b${bits[1]}`)) };
    return tokens.length === 1 && tokens[0].kind === 'string'
      ? { kind: 'string', text: tokens[0].value }
      : super.constant(sql);
  }

  override async sameDefault(
    session: SchemaSession,
    left: string,
    right: string,
    column: ColumnSchema,
  ): Promise<boolean> {
    const [first, second] = [left, right].map((sql) => this.constant(sql)?.text);
    if (first === undefined || second === undefined) return super.sameDefault(session, left, right, column);
    const type = this.canonicalType(column.type);
    if (/^(?:FLOAT|DOUBLE)/.test(type)) return printedFloat(first, type) === printedFloat(second, type);
    const same = /^(?:DATE)?TIME/.test(type)
      ? fullTime(first, type) === fullTime(second, type)
      : await super.sameDefault(session, left, right, column);
    const rounding = roundingCast(type);
    if (same || !rounding || ![first, second].every((text) => /^[-+.\d]/.test(text))) return same;
    // The server keeps a default as the column would, and the two servers round times differently.
    const [row] = await session.read<{ same: unknown }>(
      `SELECT CAST(? AS ${rounding}) = CAST(? AS ${rounding}) AS same`,
      [first, second],
    );
    return Number(row.same) === 1;
  }

  override async sameFormula(
    session: SchemaSession,
    left: string,
    right: string,
    table: TableSchema,
  ): Promise<boolean> {
    const quote = (name: string): string => this.compiler.quoteIdentifier(name);
    const stored = await storedFormulas(session, [left, right], table, quote);
    const [first, second] = (stored ?? [left, right]).map((sql) => {
      const parsed = new StoredSql(sql);
      return parsed.textOf(withoutIntroducers(parsed.tokens));
    });
    return super.sameFormula(session, first, second, table);
  }

  override hasDefaultName(constraint: ConstraintSchema, table: TableSchema): boolean {
    if (constraint.kind === 'unique') return constraint.name === constraint.columns[0];
    // Several foreign keys are numbered in the order in which they were made.
    if (constraint.kind === 'foreignKey')
      return foreignKeysOf(table).length === 1 && constraint.name === `${table.name.name}_ibfk_1`;
    return constraint.kind === 'primaryKey';
  }

  protected override canonicalExpression(sql: string): string {
    const stored = new StoredSql(sql);
    // MariaDB adds the column's precision to a current time that states none.
    return super
      .canonicalExpression(stored.textOf(withoutIntroducers(stored.tokens)))
      .replace(/^(current_timestamp) \d$/, '$1')
      .replace('next value for ', 'nextval ');
  }

  protected override canonicalToken(token: SqlToken): string {
    const word = super.canonicalToken(token);
    return token.kind === 'word' && Object.hasOwn(FUNCTION_NAMES, word) ? FUNCTION_NAMES[word]! : word;
  }

  /** The server puts the database's name before a sequence's, which would tie a copy of the table to this database. */
  private async withLocalSequences(session: SchemaSession, column: ColumnSchema): Promise<ColumnSchema> {
    if (!column.default?.includes('nextval(`')) return column;
    const database = this.compiler.quoteIdentifier((await this.defaultSchema(session)) ?? '');
    return { ...column, default: column.default.replaceAll(`nextval(${database}.`, 'nextval(') };
  }

  private schemaSql(schema: string | undefined): string {
    return schema ? this.context.codecs.escapeEncoded(schema) : 'DATABASE()';
  }

  private async showCreate(
    session: SchemaSession,
    table: TableName,
  ): Promise<Record<string, unknown> | undefined> {
    try {
      return (
        await session.read<Record<string, unknown>>(`SHOW CREATE TABLE ${this.compiler.quoteTable(table)}`)
      )[0];
    } catch (error) {
      if (error instanceof DatabaseError && MISSING.includes((error.parent as { errno?: number }).errno ?? 0))
        return undefined;
      throw error;
    }
  }

  private async readView(session: SchemaSession, name: TableName): Promise<TableSchema> {
    const rows = await session.read<Record<'Field' | 'Type' | 'Null', string>>(
      `SHOW COLUMNS FROM ${this.compiler.quoteTable(name)}`,
    );
    const columns = rows.map((row) => ({
      name: row.Field,
      type: upperCaseType(String(row.Type)),
      nullable: row.Null === 'YES',
    }));
    return { name, columns, constraints: [], indexes: [], options: {} };
  }
}
