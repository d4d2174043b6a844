import { allOf, equal } from '../tree/build';
import type { Column, Expression, InTuples, InValues, Slot } from '../tree/expressions';
import type {
  Assignment,
  CommonTable,
  Delete,
  Insert,
  Join,
  JoinedRows,
  Lock,
  OnConflict,
  Select,
  Selection,
  SetOperation,
  Source,
  Statement,
  TableName,
  TableSource,
  Truncate,
  Update,
} from '../tree/statements';
import { CompiledStatement } from './compiled-statement';
import { ExpressionCompiler } from './expression-compiler';
import { clauses, type Fragment, joined, type Parameter, type Repetition, text } from '../dialect/fragment';

/** The word by which core knows the error of a statement that `failUnless` has stopped. */
export const FAILED_GUARD = 'rowan_outside_filter';

const JOIN_WORDS = { inner: 'INNER JOIN', left: 'LEFT OUTER JOIN', right: 'RIGHT OUTER JOIN' };
const SET_WORDS = { union: 'UNION', unionAll: 'UNION ALL', intersect: 'INTERSECT', except: 'EXCEPT' };

/** Writes statements in standard SQL. A dialect extends it and overrides what its database spells otherwise. */
export class QueryCompiler extends ExpressionCompiler {
  compile(statement: Statement): CompiledStatement {
    return this.finish([this.statement(statement), ';']);
  }

  /** Turns any fragment into something that can be bound. */
  finish(fragment: Fragment): CompiledStatement {
    return new CompiledStatement(fragment, this.context, (position) => this.placeholder(position));
  }

  /** The placeholder of a parameter. Positions count from 1. `name` is what an application's own SQL calls it. */
  placeholder(position: number, _name?: string): string {
    return `$${position}`;
  }

  protected statement(node: Statement): Fragment {
    switch (node.kind) {
      case 'select':
        return this.select(node);
      case 'insert':
        return this.insert(node);
      case 'update':
        return this.update(node);
      case 'delete':
        return this.delete(node);
      case 'truncate':
        return this.truncate(node);
    }
  }

  protected select(node: Select): Fragment {
    return clauses(
      this.withClause(node.with),
      this.selectKeyword(node),
      this.selections(node.columns),
      this.from(node),
      node.where && text`WHERE ${this.condition(node.where)}`,
      !!node.groupBy?.length && text`GROUP BY ${this.list(node.groupBy)}`,
      node.having && text`HAVING ${this.condition(node.having)}`,
      node.setOperation && this.setOperands(node.setOperation),
      this.orderBy(node.orderBy),
      this.page(node),
      node.lock && this.lock(node.lock),
    );
  }

  protected withClause(tables: readonly CommonTable[] | undefined): Fragment | undefined {
    if (!tables?.length) return undefined;
    return clauses(this.withKeyword(tables), joined(tables.map((table) => this.commonTable(table))));
  }

  protected withKeyword(tables: readonly CommonTable[]): string {
    return tables.some(({ recursive }) => recursive) ? 'WITH RECURSIVE' : 'WITH';
  }

  protected commonTable({ name, query }: CommonTable): Fragment {
    return text`${this.quoteIdentifier(name)} AS (${this.select(query)})`;
  }

  /** A whole statement that has a recursive common table, with what keeps the database from ending that early. */
  withoutRecursionLimit(statement: Fragment): Fragment {
    return statement;
  }

  protected setOperands({ operator, operands }: SetOperation): Fragment {
    return clauses(...operands.map((operand) => text`${SET_WORDS[operator]} ${this.select(operand)}`));
  }

  protected selectKeyword(node: Select): Fragment {
    if (node.distinctOn) return text`SELECT DISTINCT ON (${this.list(node.distinctOn)})`;
    return node.distinct ? 'SELECT DISTINCT' : 'SELECT';
  }

  protected selections(selections: readonly Selection[]): Fragment {
    return joined(selections.map((selection) => this.selection(selection)));
  }

  protected selection({ expression, alias, decodeAs }: Selection): Fragment {
    const plain = this.expression(expression);
    const value = decodeAs ? this.context.codecs.select(plain, decodeAs) : plain;
    const ownName = expression.kind === 'column' ? expression.name : undefined;
    const name = alias ?? ownName;
    if (name === undefined || (name === ownName && value === plain)) return value;
    return text`${value} AS ${this.quoteIdentifier(name)}`;
  }

  protected from(node: Select): Fragment {
    return clauses('FROM', this.source(node.from), ...(node.joins ?? []).map((join) => this.join(join)));
  }

  protected source(node: Source): Fragment {
    switch (node.kind) {
      case 'table':
        return this.tableSource(node);
      case 'derived':
        return text`(${node.forEach ? this.selectForEachKey(node.query, node.forEach) : this.select(node.query)}) AS ${this.quoteIdentifier(node.alias)}`;
      case 'group':
        return text`(${clauses(this.source(node.first), ...node.joins.map((join) => this.join(join)))})`;
    }
  }

  /** The rows of a query for each key of a list, as a union. Override it with `lateralSelect` where there is one. */
  protected selectForEachKey(query: Select, keys: InValues | InTuples): Fragment {
    const list = keys.kind === 'inValues' ? keys.values : keys.tuples;
    // Only an equality lets every database read the rest of an index in order.
    const ofKey = keys.kind === 'inValues' ? equal(keys.operand, list) : keys;
    const rows = this.select({ ...query, where: allOf([ofKey, query.where]) });
    const union: Repetition = {
      slot: list,
      form: 'list',
      repeated: text`SELECT * FROM (${rows}) AS ${this.quoteIdentifier('rowan_rows')}`,
      item: keys.kind === 'inValues' ? 'alone' : 'listed',
      separator: ' UNION ALL ',
    };
    return union;
  }

  /** The rows of a query for each row of `keys`, a table of the values that `columns` must have. */
  protected lateralSelect(
    query: Select,
    columns: readonly Column[],
    keys: Fragment,
    joinWords: string,
  ): Fragment {
    const names = columns.map((_column, at) => `rowan_value${at}`);
    const ofKey = columns.map((column, at): Expression =>
      equal(column, { kind: 'column', table: 'rowan_keys', name: names[at] }),
    );
    const rows = this.select({ ...query, where: allOf([...ofKey, query.where]) });
    const [keysAlias, rowsAlias] = ['rowan_keys', 'rowan_rows'].map((name) => this.quoteIdentifier(name));
    return text`SELECT ${rowsAlias}.* FROM ${keys} AS ${keysAlias} (${this.quoteNames(names)}) ${joinWords} (${rows}) AS ${rowsAlias}`;
  }

  protected tableSource(node: TableSource): Fragment {
    const table = node.common ? this.quoteIdentifier(node.table.name) : this.quoteTable(node.table);
    return `${table} AS ${this.quoteIdentifier(node.alias)}`;
  }

  protected join(node: Join): Fragment {
    return text`${JOIN_WORDS[node.type]} ${this.source(node.source)} ON ${this.condition(node.on)}`;
  }

  protected page({ limit, offset, withTies }: Select): Fragment | undefined {
    if (limit && withTies) return text`FETCH FIRST (${this.expression(limit)}) ROWS WITH TIES`;
    if (!limit && !offset) return undefined;
    return clauses(
      limit && text`LIMIT ${this.expression(limit)}`,
      offset && text`OFFSET ${this.expression(offset)}`,
    );
  }

  protected lock({ level, of, skipLocked, noWait }: Lock): Fragment | undefined {
    return clauses(
      `FOR ${level}`,
      of !== undefined && `OF ${this.quoteIdentifier(of)}`,
      skipLocked && 'SKIP LOCKED',
      noWait && 'NOWAIT',
    );
  }

  protected insert(node: Insert): Fragment {
    return clauses(
      `INSERT INTO ${this.quoteTable(node.table)}`,
      node.query ? this.selectedRows(node, node.query) : this.insertedRows(node),
      node.onConflict && this.onConflict(node.onConflict, node),
      this.returning(node),
    );
  }

  protected selectedRows({ columns }: Insert, query: Select): Fragment {
    return text`(${this.quoteNames(columns.map(({ name }) => name))}) ${this.select(query)}`;
  }

  protected insertedRows({ columns, rows, arrays }: Insert): Fragment {
    if (columns.length === 0) return 'DEFAULT VALUES';
    const names = this.quoteNames(columns.map((column) => column.name));
    if (arrays) return text`(${names}) VALUES ${rowsOfArrays(arrays)}`;
    return text`(${names}) VALUES ${this.rowList(rows)}`;
  }

  protected onConflict(conflict: OnConflict, _insert: Insert): Fragment | undefined {
    const { target, targetWhere, update } = conflict;
    const test = this.conflictTest(conflict);
    return clauses(
      'ON CONFLICT',
      target.length > 0 && `(${this.quoteNames(target)})`,
      targetWhere && text`WHERE ${this.condition(targetWhere)}`,
      update.length > 0 ? text`DO UPDATE SET ${this.assignments(update)}` : 'DO NOTHING',
      test && text`WHERE ${test}`,
    );
  }

  /** What a stored row must meet to be updated. Only a `CASE` promises that the guard comes first. */
  conflictTest({ guard, updateWhere }: OnConflict): Fragment | undefined {
    if (!guard || !updateWhere)
      return guard ? this.failUnless(guard) : updateWhere && this.condition(updateWhere);
    const wanted = text`CASE WHEN ${this.condition(updateWhere)} THEN 1 ELSE 0 END`;
    return text`CASE WHEN ${this.failUnless(guard)} THEN ${wanted} END = 1`;
  }

  /** A test that holds where a condition does, and otherwise fails the statement with `FAILED_GUARD` in the message. */
  failUnless(condition: Expression): Fragment {
    return text`CAST(CASE WHEN ${this.condition(condition)} THEN '1' ELSE '${FAILED_GUARD}' END AS INTEGER) = 1`;
  }

  protected assignments(assignments: readonly Assignment[]): Fragment {
    return joined(
      assignments.map(
        ({ column, value }) => text`${this.quoteIdentifier(column.name)} = ${this.expression(value)}`,
      ),
    );
  }

  protected returning({ returning }: Insert | Update | Delete): Fragment | undefined {
    return returning?.length ? text`RETURNING ${this.selections(returning)}` : undefined;
  }

  protected update(node: Update): Fragment {
    return clauses(
      this.withClause(node.with),
      text`UPDATE ${this.writtenTable(node)} SET ${this.assignments(node.set)}`,
      node.from && text`FROM ${this.joinedRows(node.from, node.table)}`,
      this.writeFilter(node),
      this.returning(node),
    );
  }

  /** The rows that an update of a table is joined to, with their alias. */
  joinedRows({ alias, columns, rows }: JoinedRows, _table: TableName): Fragment {
    const names = this.quoteNames(columns.map(({ name }) => name));
    return text`(VALUES ${this.rowList(rows)}) AS ${this.quoteIdentifier(alias)} (${names})`;
  }

  /** `(a, b), (c, d)`. */
  protected rowList(rows: JoinedRows['rows']): Fragment {
    return joined(rows.map((row) => ['(', this.list(row), ')']));
  }

  protected delete(node: Delete): Fragment {
    return clauses(
      this.withClause(node.with),
      `DELETE FROM ${this.writtenTable(node)}`,
      this.writeFilter(node),
      this.returning(node),
    );
  }

  protected writtenTable({ table, alias }: Update | Delete): string {
    return this.quoteTable(table) + (alias === undefined ? '' : ` AS ${this.quoteIdentifier(alias)}`);
  }

  /** Whether a write failed, and changed nothing, only because of what its subqueries read. Core then selects first. */
  isSubqueryConflict(_driverError: unknown): boolean {
    return false;
  }

  /** The `WHERE` of a write. Standard SQL has no limit there, so a limit goes through the rows' keys. */
  protected writeFilter(node: Update | Delete): Fragment | undefined {
    const where = node.where && text`WHERE ${this.condition(node.where)}`;
    if (!node.limit) return where;
    const key = this.rowIdentity(node);
    const chosen = clauses(`SELECT ${key} FROM ${this.quoteTable(node.table)}`, where);
    return this.limitedFilter(node, key, text`${chosen} LIMIT ${this.expression(node.limit)}`);
  }

  /** Another session may write a row between the subquery and the write, so the write tests the condition too. */
  protected limitedFilter({ where }: Update | Delete, key: string, chosen: Fragment): Fragment {
    return clauses(text`WHERE (${key}) IN (${chosen})`, where && text`AND (${this.condition(where)})`);
  }

  /**
   * For a database whose `truncate` cannot restart the keys: the statement that does, and a select that finds a
   * row if it is to be run.
   */
  keyRestart(_table: TableName): { readonly needed: Fragment; readonly restart: Fragment } | undefined {
    return undefined;
  }

  /** The columns that tell a table's rows apart. */
  protected rowIdentity({ key }: Update | Delete): string {
    return key.length > 0
      ? this.quoteNames(key)
      : this.refuse('A limit on a write to a table without a primary key');
  }

  protected truncate({ table, restartIdentity, cascade }: Truncate): Fragment {
    return clauses(
      `TRUNCATE TABLE ${this.quoteTable(table)}`,
      restartIdentity && 'RESTART IDENTITY',
      cascade && 'CASCADE',
    );
  }
}

/** One gap for all of the rows, which spares a node, a fragment and a plan for each value. */
function rowsOfArrays(arrays: readonly Slot[]): Parameter {
  const prepare = (first: unknown, values: readonly unknown[]): unknown[][] => {
    const columns = arrays.map(({ index }) => values[index] as unknown[]);
    return (first as unknown[]).map((_value, row) => columns.map((column) => column[row]));
  };
  return { slot: arrays[0], form: 'tuples', tupleTypes: arrays.map(({ type }) => type), prepare };
}
