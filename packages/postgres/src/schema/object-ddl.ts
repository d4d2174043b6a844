import { isDeepStrictEqual } from 'node:util';
import {
  DatabaseError,
  isOnTable,
  isRoutine,
  objectLabel,
  objectName,
  ObjectSupport,
  type SchemaObject,
  type SchemaSession,
  type TableName,
  words,
} from '@rowan-orm/core/dialect';
import * as catalog from './object-catalog';
import { isStandardBody, parametersOf } from './routine-text';
import { typeParts } from './type-names';

type Named = Readonly<Record<string, string>> | undefined;

/** No such table, function, type or column. */
const NOT_YET_THERE = ['42P01', '42883', '42704', '42703'];
const TRIGGER_STATES = { DISABLED: 'DISABLE', ALWAYS: 'ENABLE ALWAYS', REPLICA: 'ENABLE REPLICA' };

const lacking = (these: Named, others: Named): [string, string][] =>
  Object.entries(these ?? {}).filter(([name, sql]) => others?.[name] !== sql);

/** The statements that make, change and drop objects. */
export abstract class PostgresObjectDdl extends ObjectSupport {
  override readonly tracksDependents = true;

  override signature({ parameters }: SchemaObject): string {
    return parametersOf(parameters)
      .filter(({ mode }) => mode !== 'OUT')
      .map(({ type }) => this.unsizedType(type))
      .join(', ');
  }

  override create(object: SchemaObject): string[] {
    const [name, on] = [this.own(object), object.table && this.table(object.table)];
    switch (object.kind) {
      case 'extension':
        return [
          words(
            `CREATE EXTENSION IF NOT EXISTS ${this.name(object.name)}`,
            object.schema && `SCHEMA ${this.name(object.schema)}`,
          ),
        ];
      case 'sequence':
        return [words(super.create(object)[0], this.owner(object))];
      case 'domain':
        return [this.createDomain(object)];
      case 'partition':
        return [
          words(
            `CREATE TABLE ${name} PARTITION OF ${on}`,
            object.bound,
            object.partitionBy && `PARTITION BY ${object.partitionBy}`,
          ),
          ...this.changeParts({ ...object, indexes: [], constraints: {} }, object),
        ];
      case 'inheritance':
        return [`ALTER TABLE ${name} INHERIT ${on}`];
      case 'function':
      case 'procedure':
        return [`CREATE ${this.routine(object)}`];
      case 'aggregate':
        return [`CREATE AGGREGATE ${name}(${object.parameters}) (${object.body}\n)`];
      case 'view':
      case 'materializedView':
        return [this.createView(object), ...this.changeParts({ ...object, indexes: [] }, object)];
      default:
        return this.createOnTable(object);
    }
  }

  override drop(object: SchemaObject): string[] {
    const { kind, table } = object;
    const name = this.own(object);
    if (isOnTable(kind))
      return [`DROP ${this.keyword(kind)} IF EXISTS ${this.name(object.name)} ON ${this.table(table!)}`];
    if (isRoutine(kind)) return [`DROP ${this.keyword(kind)} IF EXISTS ${this.called(object)}`];
    if (kind === 'extension') return [`DROP EXTENSION IF EXISTS ${this.name(object.name)}`];
    if (kind === 'partition') return [`DROP TABLE IF EXISTS ${name}`];
    if (kind === 'partitioning') return this.refuseNewKey(object);
    if (kind === 'inheritance') return [`ALTER TABLE IF EXISTS ${name} NO INHERIT ${this.table(table!)}`];
    if (kind !== 'rowSecurity') return super.drop(object);
    return [`ALTER TABLE IF EXISTS ${name} DISABLE ROW LEVEL SECURITY, NO FORCE ROW LEVEL SECURITY`];
  }

  override changesInPlace(from: SchemaObject, to: SchemaObject): boolean {
    const keeps = (...details: (keyof SchemaObject)[]): boolean =>
      details.every((detail) => isDeepStrictEqual(from[detail], to[detail]));
    if (to.kind === 'view' || to.kind === 'materializedView') return keeps('query', 'columns');
    return isRoutine(to.kind) ? to.kind !== 'aggregate' && keeps('parameters', 'returns') : true;
  }

  override change(from: SchemaObject, to: SchemaObject): string[] {
    switch (to.kind) {
      case 'sequence':
        return [words(super.change(from, to)[0], this.owner(to) ?? (from.ownedBy && 'OWNED BY NONE'))];
      case 'domain':
        return this.changeDomain(from, to);
      case 'partitioning':
        return this.refuseNewKey(to);
      case 'partition':
        return [...this.movePartition(from, to), ...this.changeParts(from, to)];
      case 'function':
      case 'procedure':
        return [`CREATE OR REPLACE ${this.routine(to)}`];
      case 'view':
        return [this.createView(to).replace('CREATE', 'CREATE OR REPLACE')];
      case 'materializedView':
        return this.changeParts(from, to);
      default:
        return to.kind === 'rowSecurity' ? this.create(to) : super.change(from, to);
    }
  }

  /**
   * A routine's code may name what is made after it, such as the table whose default calls it. It is then made
   * unchecked, as a dump makes it. Trying first keeps the server's report of any other mistake.
   */
  override async run(
    session: SchemaSession,
    object: SchemaObject,
    statements: readonly string[],
  ): Promise<void> {
    if (!isRoutine(object.kind) || session.dryRun) return session.run(...statements);
    try {
      await session.atomically((inner) => inner.run(...statements));
    } catch (error) {
      const code = error instanceof DatabaseError && (error.parent as { code?: string }).code;
      if (!code || !NOT_YET_THERE.includes(code)) throw error;
      const setting = 'SET LOCAL check_function_bodies TO';
      await session.atomically((inner) => inner.run(`${setting} off`, ...statements, `${setting} DEFAULT`));
    }
  }

  override async readRights(session: SchemaSession, object: SchemaObject): Promise<string[]> {
    const { kind, parameters = '' } = object;
    const name = this.own(object);
    const read = async (sql: string, ...names: string[]): Promise<string[]> =>
      (await session.read<{ sql: string }>(sql, names)).map((row) => row.sql);
    if (kind === 'view' || kind === 'materializedView')
      return read(catalog.VIEW_RIGHTS, name, `${this.keyword(kind)} ${name}`, name);
    if (!isRoutine(kind) || /\*|\bORDER BY\b/i.test(parameters)) return [];
    const types = parametersOf(parameters).flatMap(({ mode, type }) => (mode === 'OUT' ? [] : type));
    const called = `${name}(${types.join(', ')})`;
    return read(catalog.ROUTINE_RIGHTS, called, `ROUTINE ${called}`, `ROUTINE ${called}`);
  }

  override refresh(view: TableName, concurrently: boolean): string {
    return words('REFRESH MATERIALIZED VIEW', concurrently && 'CONCURRENTLY', this.table(view));
  }

  override nextValue(sequence: TableName): string {
    return `nextval(${this.text(this.table(sequence))})`;
  }

  /** A routine keeps no length or precision with a type. */
  protected unsizedType(type: string): string {
    const { name, isArray } = typeParts(this.introspector.canonicalType(type));
    return name + (isArray ? '[]' : '');
  }

  private text(value: string): string {
    return this.context.codecs.escapeEncoded(value);
  }

  private owner({ ownedBy, schema }: SchemaObject): string | undefined {
    return ownedBy && `OWNED BY ${this.table({ name: ownedBy.table, schema })}.${this.name(ownedBy.column)}`;
  }

  private called(routine: SchemaObject): string {
    const list = parametersOf(routine.parameters).map(({ mode, type }) => `${mode} ${type}`);
    return `${this.own(routine)}(${routine.kind === 'aggregate' ? routine.parameters : list.join(', ')})`;
  }

  private routine(routine: SchemaObject): string {
    const { kind, parameters = '', returns, language = 'sql', characteristics, body = '' } = routine;
    let tag = '$body$';
    while (`${body}$`.includes(tag.slice(0, -1))) tag = `${tag.slice(0, -1)}_$`;
    return words(
      `${this.keyword(kind)} ${this.own(routine)}(${parameters})`,
      returns && `RETURNS ${returns}`,
      `LANGUAGE ${this.name(language.toLowerCase())}`,
      characteristics,
      isStandardBody(routine) ? body : `AS ${tag}${body}${tag}`,
    );
  }

  private createView(view: SchemaObject): string {
    const settings = [view.securityInvoker && 'security_invoker', view.securityBarrier && 'security_barrier'];
    const stated = settings.filter(Boolean).join(', ');
    const name = `${this.own(view)}${this.columnList(view)}${stated && ` WITH (${stated})`}`;
    const empty = view.withData === false ? '\nWITH NO DATA' : '';
    return `CREATE ${this.keyword(view.kind)} ${name} AS ${view.query}${this.checkOption(view)}${empty}`;
  }

  private createOnTable(object: SchemaObject): string[] {
    const { kind, table, fires, action, state } = object;
    if (kind === 'partitioning') return this.refuseNewKey(object);
    if (kind === 'rowSecurity')
      return [
        `ALTER TABLE ${this.own(object)} ENABLE ROW LEVEL SECURITY, ${object.force ? '' : 'NO '}FORCE ROW LEVEL SECURITY`,
      ];
    const [name, on] = [this.name(object.name), this.table(table!)];
    if (kind === 'rule') return [`CREATE RULE ${name} AS ON ${fires} TO ${on} ${action}`];
    if (kind === 'policy') return [`CREATE POLICY ${name} ON ${on} ${this.policy(object)}`];
    return [
      `CREATE ${object.constraint ? 'CONSTRAINT ' : ''}TRIGGER ${name} ${fires} ON ${on} ${action}`,
      ...(state ? [`ALTER TABLE ${on} ${TRIGGER_STATES[state]} TRIGGER ${name}`] : []),
    ];
  }

  private policy({ restrictive, command, roles, using, withCheck }: SchemaObject): string {
    return words(
      restrictive && 'AS RESTRICTIVE',
      `FOR ${command ?? 'ALL'}`,
      roles && `TO ${this.compiler.quoteNames(roles)}`,
      using && `USING (${using})`,
      withCheck && `WITH CHECK (${withCheck})`,
    );
  }

  private createDomain(domain: SchemaObject): string {
    return words(
      `CREATE DOMAIN ${this.own(domain)} AS ${domain.type}`,
      domain.collation && `COLLATE ${this.name(domain.collation)}`,
      domain.default !== undefined && `DEFAULT ${domain.default}`,
      domain.notNull && 'NOT NULL',
      ...lacking(domain.checks, {}).map(([name, sql]) => `CONSTRAINT ${this.name(name)} CHECK (${sql})`),
    );
  }

  private changeDomain(from: SchemaObject, to: SchemaObject): string[] {
    if (this.typeOf(from) !== this.typeOf(to) || from.collation !== to.collation)
      this.refuse(
        `Changing the type or the collation of the ${objectLabel(to)}`,
        'Define a domain of another name, and give that to the attributes.',
      );
    const actions = [
      from.default !== to.default &&
        (to.default === undefined ? 'DROP DEFAULT' : `SET DEFAULT ${to.default}`),
      from.notNull !== to.notNull && `${to.notNull ? 'SET' : 'DROP'} NOT NULL`,
      ...lacking(from.checks, to.checks).map(([name]) => `DROP CONSTRAINT ${this.name(name)}`),
      ...lacking(to.checks, from.checks).map(
        ([name, sql]) => `ADD CONSTRAINT ${this.name(name)} CHECK (${sql})`,
      ),
    ];
    return actions.flatMap((action) => (action ? `ALTER DOMAIN ${this.own(to)} ${action}` : []));
  }

  /** The rows stay where they are, and the server refuses a bound that one of them does not fit. */
  private movePartition(from: SchemaObject, to: SchemaObject): string[] {
    if (from.partitionBy !== to.partitionBy) this.refuseNewKey(to);
    if (from.bound === to.bound && isDeepStrictEqual(from.table, to.table)) return [];
    return [
      `ALTER TABLE ${this.table(from.table!)} DETACH PARTITION ${this.own(from)}`,
      `ALTER TABLE ${this.table(to.table!)} ATTACH PARTITION ${this.own(to)} ${to.bound}`,
    ];
  }

  /** The indexes and constraints of a partition or a materialized view. */
  private changeParts(from: SchemaObject, to: SchemaObject): string[] {
    const table = objectName(to);
    const indexes = (kind: 'addIndex' | 'dropIndex', these: SchemaObject, others: SchemaObject): string[] =>
      (these.indexes ?? [])
        .filter((index) => !others.indexes?.some((other) => isDeepStrictEqual(index, other)))
        .flatMap((index) => this.ddl.compile({ kind, table, index }));
    const alter = `ALTER TABLE ${this.own(to)}`;
    return [
      ...lacking(from.constraints, to.constraints).map(
        ([name]) => `${alter} DROP CONSTRAINT ${this.name(name)}`,
      ),
      ...indexes('dropIndex', from, to),
      ...indexes('addIndex', to, from),
      ...lacking(to.constraints, from.constraints).map(
        ([name, sql]) => `${alter} ADD CONSTRAINT ${this.name(name)} ${sql}`,
      ),
    ];
  }

  private refuseNewKey({ name }: SchemaObject): never {
    return this.refuse(
      `Changing how the table ${name} is partitioned`,
      'Make a table of another name, copy the rows into it, and then rename it.',
    );
  }
}
