import type { QueryCompiler } from '../../compile/query-compiler';
import type { DialectContext } from '../../dialect/context';
import type { TableName } from '../../tree/statements';
import type {
  ColumnSchema,
  ConstraintSchema,
  EnumSchema,
  ReferentialAction,
  TableSchema,
} from './descriptions';
import { withoutIdleParentheses } from './grouping';
import type { SchemaSession } from './session';
import { type SqlToken, sqlTokens, tokenIs, withoutOuterParentheses } from './sql-tokens';

/** The value of a default that is a constant. Numbers stay text, so that every digit is kept. */
export interface Constant {
  readonly kind: 'string' | 'number' | 'boolean' | 'null';
  readonly text: string;
}

/**
 * Reads a database's schema, and knows which spellings mean the same there: a catalogue seldom gives back
 * the words that it was given. A table's name without `schema` is in the connection's default schema.
 */
export abstract class Introspector {
  constructor(
    protected readonly context: DialectContext,
    protected readonly compiler: QueryCompiler,
  ) {}

  /** The application's tables in one schema: no views, and none of the system's or an extension's. */
  abstract listTables(session: SchemaSession, schema?: string): Promise<string[]>;

  /** Absent if there is no such table. A view may be given too, with its columns alone. */
  abstract readTable(session: SchemaSession, table: TableName): Promise<TableSchema | undefined>;

  /** The server's version in its own words. */
  abstract readVersion(session: SchemaSession): Promise<string>;

  /** Override it where one small query can tell. */
  async tableExists(session: SchemaSession, table: TableName): Promise<boolean> {
    return (await this.listTables(session, table.schema)).includes(table.name);
  }

  /** Where a name without a schema goes. Needed with the capability `schemas`. */
  async defaultSchema(_session: SchemaSession): Promise<string | undefined> {
    return undefined;
  }

  /**
   * Where the database has a search path: the schema in which queries find a table that is named without one, if
   * that is not the default schema. A new table of that name would hide it.
   */
  async laterSchemaOf(_session: SchemaSession, _table: TableName): Promise<string | undefined> {
    return undefined;
  }

  /** Without the system's schemas and the database's standard one. */
  async listSchemas(_session: SchemaSession): Promise<string[]> {
    return [];
  }

  /** The schemas that are part of this database, beside the default. Empty where a schema is a database. */
  listOwnSchemas(session: SchemaSession): Promise<string[]> {
    return this.listSchemas(session);
  }

  /** Needed with the capability `enumTypes`. */
  async listEnums(_session: SchemaSession, _schema?: string): Promise<EnumSchema[]> {
    return [];
  }

  /** The form in which names are compared. Lower-case it where the database ignores their case. */
  foldName(name: string, _of: 'table' | 'column' | 'index'): string {
    return name;
  }

  /** One spelling for all the names of a type, such as `INT` and `INTEGER`. An unknown type is only tidied. */
  canonicalType(type: string): string {
    return sqlTokens(type, false)
      .map((token) =>
        token.kind === 'word' ? token.value.toUpperCase() : type.slice(token.start, token.end),
      )
      .reduce((text, next) => text + (/[\w)]$/.test(text) && /^\w/.test(next) ? ' ' : '') + next, '');
  }

  /** Override it where a type also implies a collation or a character set. */
  sameType(left: ColumnSchema, right: ColumnSchema, _table?: TableSchema): boolean {
    return this.canonicalType(left.type) === this.canonicalType(right.type);
  }

  canonicalAction(action: ReferentialAction | undefined): ReferentialAction {
    return action ?? 'NO ACTION';
  }

  /** The value of a default, if it is a constant. */
  constant(sql: string): Constant | undefined {
    const tokens = withoutOuterParentheses(sqlTokens(sql));
    const last = tokens.at(-1);
    if (tokens.length === 2 && tokenIs(tokens[0], '-') && last?.kind === 'number')
      return { kind: 'number', text: `-${last.value}` };
    if (tokens.length === 2 && tokenIs(tokens[0], 'N') && last?.kind === 'string')
      return { kind: 'string', text: last.value };
    if (tokens.length !== 1 || !last) return undefined;
    if (last.kind === 'string' || last.kind === 'number') return { kind: last.kind, text: last.value };
    if (tokenIs(last, 'NULL')) return { kind: 'null', text: 'NULL' };
    if (tokenIs(last, 'TRUE') || tokenIs(last, 'FALSE'))
      return { kind: 'boolean', text: last.value.toLowerCase() };
    return undefined;
  }

  /** Whether two defaults give `column` the same value. It may ask the server. */
  async sameDefault(
    _session: SchemaSession,
    left: string,
    right: string,
    column: ColumnSchema,
  ): Promise<boolean> {
    const [first, second] = [this.constant(left), this.constant(right)];
    if (!first || !second) return this.canonicalExpression(left) === this.canonicalExpression(right);
    if (first.kind === 'null' || second.kind === 'null') return first.kind === second.kind;
    if (/char|text|clob|enum/i.test(column.type)) return first.text === second.text;
    return plainNumber(first.text) === plainNumber(second.text);
  }

  /** Whether two checks, index expressions or index predicates of `table` mean the same. It may ask the server. */
  async sameExpression(
    _session: SchemaSession,
    left: string,
    right: string,
    _table: TableSchema,
  ): Promise<boolean> {
    return this.canonicalExpression(left) === this.canonicalExpression(right);
  }

  /**
   * As `sameExpression`, for a check or a generated column, where `(a OR b) AND c` must not pass for `a OR (b AND c)`.
   * Override it where the server can be asked how it would store an expression.
   */
  async sameFormula(
    session: SchemaSession,
    left: string,
    right: string,
    table: TableSchema,
  ): Promise<boolean> {
    const [first, second] = [left, right].map((sql) =>
      withoutIdleParentheses(sqlTokens(sql)).map((token) => this.canonicalToken(token)),
    );
    const bare = (words: string[]): string => words.filter((word) => word !== '(' && word !== ')').join(' ');
    if (bare(first) === bare(second)) return first.join(' ') === second.join(' ');
    return this.sameExpression(session, left, right, table);
  }

  /** Whether an index that names no operator class can have this one. It may ask the server. */
  async isDefaultOperator(
    _session: SchemaSession,
    _operator: string,
    _using: string | undefined,
  ): Promise<boolean> {
    return true;
  }

  /** Whether a key has the name that the database gives when it is told none. */
  hasDefaultName(constraint: ConstraintSchema, _table: TableSchema): boolean {
    return constraint.name === undefined;
  }

  /** Whether the database numbers new rows in a column that does not say `autoIncrement`. */
  countsUnasked(_column: ColumnSchema, _table: TableSchema): boolean {
    return false;
  }

  /** Without the quoting, case and parentheses that catalogues add. It errs toward "the same". */
  protected canonicalExpression(sql: string): string {
    return sqlTokens(sql)
      .filter((token) => !tokenIs(token, '(') && !tokenIs(token, ')'))
      .map((token) => this.canonicalToken(token))
      .join(' ');
  }

  protected canonicalToken({ kind, value }: SqlToken): string {
    if (kind === 'string') return JSON.stringify(value);
    if (value === '==') return '=';
    return value === '!=' ? '<>' : value.toLowerCase();
  }
}

/** `1.50`, `1.5` and `+1.5` alike, and a truth as 1 or 0. Other text comes back as it is. */
function plainNumber(text: string): string {
  if (text === 'true' || text === 'false') return text === 'true' ? '1' : '0';
  const parts = /^(?:\+|(-))?0*(\d+)(?:\.(\d*?)0*)?$/.exec(text);
  return parts ? `${parts[1] ?? ''}${parts[2]}${parts[3] ? `.${parts[3]}` : ''}` : text;
}
