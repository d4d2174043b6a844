import { isDeepStrictEqual } from '../../support/node';
import type { QueryCompiler } from '../../compile/query-compiler';
import type { DialectContext } from '../../dialect/context';
import type { Syntax } from '../../dialect/syntax';
import { type SqlToken, tokenize } from '../../dialect/tokens';
import { UnsupportedFeatureError } from '../../errors';
import type { TableName } from '../../tree/statements';
import { type DdlCompiler, words } from './ddl-compiler';
import type { Introspector } from './introspector';
import { kindLabel, objectName } from './object-names';
import type { ObjectDetail, ObjectKind, SchemaObject } from './objects';
import type { SchemaSession } from './session';
import { closingParenthesis, splitAtCommas, splitBefore, tokenIs } from './sql-tokens';

/** What `ObjectSupport` is made from. */
export interface ObjectParts {
  readonly context: DialectContext;
  readonly compiler: QueryCompiler;
  readonly ddl: DdlCompiler;
  readonly introspector: Introspector;
  readonly syntax: Syntax;
}

export type SequenceNumbers = Required<Pick<SchemaObject, 'start' | 'increment' | 'min' | 'max' | 'cache'>>;

export const SEQUENCE_NUMBERS = ['start', 'increment', 'min', 'max', 'cache'] as const;

/**
 * A dialect's part in what stands beside tables: it reads objects, says whether two spellings agree, and writes their
 * DDL. The defaults are standard SQL, for a database that keeps a definition's text as it was given. The capability
 * `objectKinds` says which kinds there are.
 */
export abstract class ObjectSupport {
  /** The details that this database has no words for. Core refuses them by name. */
  readonly missingDetails: readonly ObjectDetail[] = [];
  /** Whether the database refuses to drop an object while another needs it. */
  readonly tracksDependents: boolean = false;
  protected readonly context: DialectContext;
  protected readonly compiler: QueryCompiler;
  protected readonly ddl: DdlCompiler;
  protected readonly introspector: Introspector;
  protected readonly syntax: Syntax;

  constructor({ context, compiler, ddl, introspector, syntax }: ObjectParts) {
    this.context = context;
    this.compiler = compiler;
    this.ddl = ddl;
    this.introspector = introspector;
    this.syntax = syntax;
  }

  /** The objects of every schema, without those of the system and of extensions. Core finds `partitioning` itself. */
  abstract read(session: SchemaSession): Promise<SchemaObject[]>;

  /** Names what the database has and neither a table nor an object describes, such as `the event trigger audit`. */
  async listUndescribed(_session: SchemaSession): Promise<string[]> {
    return [];
  }

  /** What tells a routine from others of its name, where the database allows several. */
  signature(_routine: SchemaObject): string {
    return '';
  }

  /** Whether a stored object has what is wanted in one detail. It may ask the server, but only by reading. */
  async sameDetail(
    _session: SchemaSession,
    detail: ObjectDetail,
    actual: SchemaObject,
    wanted: SchemaObject,
  ): Promise<boolean> {
    if (actual.kind === 'sequence' && SEQUENCE_NUMBERS.some((each) => each === detail)) {
      const [has, wants] = [actual, wanted].map((each) => this.numbersOf(each)[detail as 'start']);
      return has === wants;
    }
    const [left, right] = [actual[detail], wanted[detail]];
    if (detail === 'type') return this.typeOf(actual) === this.typeOf(wanted);
    if (typeof left !== 'string' || typeof right !== 'string') return isDeepStrictEqual(left, right);
    return this.plain(left) === this.plain(right);
  }

  create(object: SchemaObject): string[] {
    const name = this.own(object);
    switch (object.kind) {
      case 'view':
        return [
          `CREATE VIEW ${name}${this.columnList(object)} AS ${object.query}${this.checkOption(object)}`,
        ];
      case 'sequence':
        return [words(`CREATE SEQUENCE ${name}`, object.type && `AS ${object.type}`, this.counting(object))];
      case 'trigger':
        return [`CREATE TRIGGER ${name} ${object.fires} ON ${this.table(object.table!)} ${object.action}`];
      default:
        return this.refuse(`A ${kindLabel(object.kind)}`);
    }
  }

  /** Does nothing if the object is missing, and never takes another object with it. */
  drop(object: SchemaObject): string[] {
    return [`DROP ${this.keyword(object.kind)} IF EXISTS ${this.own(object)}`];
  }

  /**
   * Whether `change` is the way from one to the other, and back. If not, the object is dropped and made again. Say
   * yes for what must never be dropped, and have `change` refuse what it cannot do.
   */
  changesInPlace(from: SchemaObject, _to: SchemaObject): boolean {
    return from.kind === 'sequence';
  }

  /** The two differ only in the details that change. */
  change(from: SchemaObject, to: SchemaObject): string[] {
    if (to.kind !== 'sequence') return [...this.drop(from), ...this.create(to)];
    const type = this.typeOf(from) !== this.typeOf(to) && `AS ${this.typeOf(to)}`;
    return [words(`ALTER SEQUENCE ${this.own(to)}`, type, this.counting(to))];
  }

  /** Runs the statements that make or change an object. */
  run(session: SchemaSession, _object: SchemaObject, statements: readonly string[]): Promise<void> {
    return session.run(...statements);
  }

  /** The statements that give an object its owner and its grants again, after it has been dropped and made anew. */
  async readRights(_session: SchemaSession, _object: SchemaObject): Promise<string[]> {
    return [];
  }

  refresh(_view: TableName, _concurrently: boolean): string {
    return this.refuse('Refreshing a materialized view');
  }

  /** SQL for a sequence's next value. */
  nextValue(sequence: TableName): string {
    return `NEXT VALUE FOR ${this.table(sequence)}`;
  }

  /** What a sequence has where its definition says nothing. */
  protected sequenceDefaults(sequence: SchemaObject): SequenceNumbers {
    const bits = { SMALLINT: 15n, INTEGER: 31n, INT: 31n }[this.typeOf(sequence)] ?? 63n;
    const falls = sequence.increment?.startsWith('-');
    const [min, max] = (falls ? [-(2n ** bits), -1n] : [1n, 2n ** bits - 1n]).map(String);
    const start = falls ? (sequence.max ?? max) : (sequence.min ?? min);
    return { start, increment: '1', min, max, cache: '1' };
  }

  /** A sequence that was read, without the numbers that go without saying. */
  protected withoutDefaults(sequence: SchemaObject): SchemaObject {
    const defaults = this.sequenceDefaults(sequence);
    const unsaid = SEQUENCE_NUMBERS.filter((each) => sequence[each] === defaults[each]);
    return { ...sequence, ...Object.fromEntries(unsaid.map((each) => [each, undefined])) };
  }

  protected numbersOf(sequence: SchemaObject): SequenceNumbers {
    const defaults = this.sequenceDefaults(sequence);
    const entries = SEQUENCE_NUMBERS.map((each) => [each, sequence[each] ?? defaults[each]]);
    return Object.fromEntries(entries) as SequenceNumbers;
  }

  protected counting(sequence: SchemaObject): string {
    const { start, increment, min, max, cache } = this.numbersOf(sequence);
    return `START WITH ${start} INCREMENT BY ${increment} MINVALUE ${min} MAXVALUE ${max} CACHE ${cache} ${sequence.cycle ? 'CYCLE' : 'NO CYCLE'}`;
  }

  protected typeOf({ type = 'BIGINT' }: SchemaObject): string {
    return this.introspector.canonicalType(type);
  }

  protected columnList({ columns }: SchemaObject): string {
    return columns ? ` (${this.compiler.quoteNames(columns)})` : '';
  }

  /** On a line of its own, since a query may end in a comment. */
  protected checkOption({ checkOption }: SchemaObject): string {
    return checkOption ? `\nWITH ${checkOption} CHECK OPTION` : '';
  }

  /** The parts of a `CREATE VIEW` that was kept as it was written. */
  protected parseView(sql: string): Pick<SchemaObject, 'query' | 'columns' | 'checkOption'> {
    const [head] = splitBefore(this.tokens(sql), (token) => tokenIs(token, 'AS'));
    const open = head.findIndex((token) => tokenIs(token, '('));
    const columns =
      open < 0 ? undefined : splitAtCommas(head.slice(open + 1, closingParenthesis(head, open)));
    const rest = this.textFrom(sql, this.tokens(sql)[head.length + 1]);
    const check = /\s+WITH\s+CHECK\s+OPTION$/i.exec(rest);
    return {
      query: rest.slice(0, check?.index),
      columns: columns?.map(([name]) => name.value),
      checkOption: check ? 'CASCADED' : undefined,
    };
  }

  /** The text from a token to the end of the statement. */
  protected textFrom(sql: string, token: SqlToken): string {
    return sql.slice(token.start).replace(/[\s;]+$/, '');
  }

  protected keyword(kind: ObjectKind): string {
    return kindLabel(kind).toUpperCase();
  }

  protected own(object: SchemaObject): string {
    return this.table(objectName(object));
  }

  protected table(table: TableName): string {
    return this.compiler.quoteTable(table);
  }

  protected name(identifier: string): string {
    return this.compiler.quoteIdentifier(identifier);
  }

  protected tokens(sql: string | undefined): SqlToken[] {
    return tokenize(sql ?? '', this.syntax);
  }

  /** SQL without what cannot change its meaning: space, comments and the case of bare words. */
  protected plain(sql: string | readonly SqlToken[] | undefined): string {
    const tokens = typeof sql === 'object' ? sql : this.tokens(sql);
    const stated = tokenIs(tokens.at(-1), ';') ? tokens.slice(0, -1) : tokens;
    return stated.map((token) => this.plainToken(token)).join(' ');
  }

  protected plainToken({ kind, value }: SqlToken): string {
    if (kind === 'string') return `'${value.replaceAll("'", "''")}'`;
    if (kind !== 'name') return value.toLowerCase();
    return /^[a-z_][a-z\d_]*$/.test(value) ? value : JSON.stringify(value);
  }

  protected refuse(feature: string, remedy?: string): never {
    throw new UnsupportedFeatureError(feature, this.context.title, remedy);
  }
}
