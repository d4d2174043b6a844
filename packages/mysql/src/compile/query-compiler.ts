import { UnsupportedFeatureError } from '@rowan-orm/core';
import {
  type AggregateCall,
  type Assignment,
  type Cast,
  clauses,
  type Column,
  type CommonTable,
  type Comparison,
  type CompiledStatement,
  type Converter,
  type DataType,
  type Delete,
  type Excluded,
  type Expression,
  FAILED_GUARD,
  type Fragment,
  type In,
  type Insert,
  type InTuples,
  type InValues,
  isNumericType,
  type Join,
  joined,
  type JsonEditing,
  type JsonPatching,
  type JsonPath,
  type Keyword,
  type Lock,
  type OnConflict,
  operandsOf,
  type OperatorSpellings,
  type OrderTerm,
  type Parameter,
  QueryCompiler,
  type Select,
  someExpression,
  STANDARD_OPERATORS,
  type Statement,
  type Subquery,
  type TableSource,
  text,
  toBoolean,
  type Truncate,
  type Update,
} from '@rowan-orm/core/dialect';
import { type Server, serverOf } from '../server';
import { isNamedZone } from '../types/moment';
import { asSingle, comparableNumber, digitsOf } from '../types/numbers';
import { readersFirst } from './assignment-order';
import { castTarget } from './casts';
import { type ChosenKeys, chosenKeys } from './chosen-keys';
import { COMPUTATIONS } from './computations';
import { DateSites } from './date-sites';
import { movesNulls, withGroupedTerm, withGroupedValues, withoutAggregateAlias } from './grouped-values';
import { joinedText, LONGEST_JOINED_TEXT, selectJoinsText } from './joined-text';
import { comparableJson, JSON_EDITING, jsonPart, jsonPatchingOn } from './json';
import { conditionalAssignments, unionOfRows } from './kept-values';
import { isAmong, selectsSubquery, subqueryOf, windowedColumns } from './merged-subqueries';
import { isRecursive, MARIADB_RECURSION, MYSQL_RECURSION, withRoomForText } from './recursion';
import { gainsByJoining } from './semijoins';

/**
 * The id that an insert reports when it met a stored row and generated no key. Since updates count the rows
 * matched, the count alone cannot tell a new row from one that already had the values.
 */
export const MATCHED_ID = Number.MAX_SAFE_INTEGER;

/** The manual's way to write an offset without a limit. */
const ALL_ROWS = '18446744073709551615';

const MOST_MERGED_TABLES = 6;

/** A subquery reads the written table (1093), or a table that a trigger writes (1442). */
const SUBQUERY_CONFLICTS: readonly unknown[] = [1093, 1442];

const NULL: Expression = { kind: 'keyword', word: 'null' };

const FIRST_ROW = { limit: { kind: 'integer', value: 1 }, offset: { kind: 'integer', value: 0 } } as const;

function isPaged(list: In['list']): list is Subquery {
  return 'kind' in list && list.kind === 'subquery' && !!(list.query.limit ?? list.query.offset);
}

/** A page that the application asked for stays. */
function withOffset(query: Select): Select {
  return { ...query, limit: query.limit ?? FIRST_ROW.limit, offset: query.offset ?? FIRST_ROW.offset };
}

function isDefault(node: Expression): boolean {
  return node.kind === 'keyword' && node.word === 'default';
}

/** What keeps a value of another kind from matching a column of this type, where the server would coerce it. */
function comparable(type: DataType | undefined): Converter | undefined {
  if (type?.key === 'BOOLEAN') return (value) => comparableNumber(toBoolean(value));
  return isNumericType(type) ? comparableNumber : undefined;
}

/**
 * The server compares a FLOAT as a double, so the 4.1 that it stored does not equal 4.1. The number as it was given
 * stays too, since a model's FLOAT may stand for a DOUBLE column.
 */
function withSingles(items: readonly unknown[]): unknown[] {
  return items.flatMap((item) => [item, asSingle(item)]);
}

export class MysqlCompiler extends QueryCompiler {
  override readonly operators: OperatorSpellings = {
    ...STANDARD_OPERATORS,
    regexp: 'REGEXP',
    notRegexp: 'NOT REGEXP',
  };

  override readonly computations = COMPUTATIONS;

  /** The quoted table of the write that is being compiled, where its subqueries may not read it (error 1093). */
  private avoidedTable: string | undefined;
  /** Whether the condition being written is inside an `EXISTS` or `IN` subquery. */
  private inSubquery = false;
  /** Whether the select being written, or one around it, has groups. */
  private inGroups = false;
  /** On MariaDB, the `windowedColumns` of those selects. */
  private windowed: readonly Column[] = [];
  /** The select of the `IN` being written, if MariaDB or MySQL 5.7 must not merge it. */
  private unmerged: Select | undefined;
  /** How many tables the statement's subqueries have named so far. */
  private subqueryTables = 0;
  /** Whether the statement has had a recursive common table so far. */
  private recurses = false;
  /** Whether it has joined the texts of several rows so far. */
  private joinsText = false;
  /** Present while a statement is written under a named time zone. */
  private dateSites: DateSites | undefined;

  protected get server(): Server {
    return serverOf(this.context.serverVersion);
  }

  override quoteIdentifier(name: string): string {
    return `\`${name.replaceAll('`', '``')}\``;
  }

  override placeholder(): string {
    return '?';
  }

  override compile(statement: Statement): CompiledStatement {
    if (!isNamedZone(this.context.settings.timezone)) return super.compile(statement);
    const sites = (this.dateSites = new DateSites(this.context));
    try {
      return this.finish(sites.marked([this.statement(statement), ';']));
    } finally {
      this.dateSites = undefined;
    }
  }

  protected override statement(node: Statement): Fragment {
    this.subqueryTables = 0;
    const avoids =
      node.kind === 'insert' ? !node.query : this.context.capabilities.subqueriesAvoidWrittenTable;
    this.avoidedTable = node.kind !== 'select' && avoids ? this.quoteTable(node.table) : undefined;
    this.recurses = this.joinsText = false;
    if (node.kind !== 'select') this.dateSites?.noteTable(node.table.name, this.quoteTable(node.table));
    if (node.kind === 'insert') this.dateSites?.noteInsert(node);
    const statement = super.statement(node);
    return this.withLimitsLifted(statement, this.recurses);
  }

  override withoutRecursionLimit(statement: Fragment): Fragment {
    return this.withLimitsLifted(statement, true);
  }

  /** MySQL is told in hints, by `selectKeyword`. */
  private withLimitsLifted(statement: Fragment, recurses: boolean): Fragment {
    const settings = [recurses && MARIADB_RECURSION, this.joinsText && LONGEST_JOINED_TEXT].filter(Boolean);
    if (!this.server.isMariadb || settings.length === 0) return statement;
    return [`SET STATEMENT ${settings.join(', ')} FOR `, statement];
  }

  protected override aggregateCall(node: AggregateCall): Fragment {
    const { operand, joining } = node;
    if (!operand || !joining) return super.aggregateCall(node);
    this.joinsText = true;
    const order = clauses(this.orderBy(joining.orderBy));
    return joinedText(this.expression(operand), this.expression(joining.separator), order);
  }

  protected override commonTable(table: CommonTable): Fragment {
    if (!table.recursive) return super.commonTable(table);
    this.recurses = true;
    return super.commonTable({ ...table, query: withRoomForText(table.query) });
  }

  /** A bound amount may arrive as a double or as text, and would turn an exact sum into a double too. */
  override expression(node: Expression): Fragment {
    if (node.kind === 'subquery' && this.avoidedTable && operandsOf(node).length === 0)
      return text`(${this.readFirst(node.query)})`;
    if (node.kind !== 'arithmetic' || node.right.kind !== 'slot' || node.right.type?.key === 'INTEGER')
      return super.expression(node);
    return text`${this.expression(node.left)} ${node.operator} (${{ slot: node.right, form: 'value', literal: digitsOf }})`;
  }

  /**
   * MariaDB 10.11 turns `EXISTS` into `IN`, and loses rows if that is inside another subquery or tests a window's
   * column. An offset stops it.
   */
  override condition(node: Expression): Fragment {
    this.dateSites?.noteCondition(node);
    if (node.kind !== 'exists' && node.kind !== 'in') return super.condition(node);
    const { inSubquery } = this;
    const fenced =
      node.kind === 'exists' && this.server.isMariadb && (inSubquery || this.namesWindowed(node));
    this.inSubquery = true;
    try {
      // Both servers plan `EXISTS` as if there were no limit, and find every match first. They leave a scalar subquery alone.
      if (node.kind === 'exists' && node.perRow)
        return text`(${this.select({ ...node.query, limit: FIRST_ROW.limit })}) IS NOT NULL`;
      if (node.kind === 'in') return this.inList(node);
      return super.condition(fenced ? { ...node, query: withOffset(node.query) } : node);
    } finally {
      this.inSubquery = inSubquery;
    }
  }

  private namesWindowed(node: Expression): boolean {
    return this.windowed.length > 0 && operandsOf(node).some((operand) => isAmong(this.windowed, operand));
  }

  /** Inside a call, a window's column is read from its table. */
  private inList(node: In): Fragment {
    const query = subqueryOf(node);
    if (!query) return super.condition(node);
    const operand: Expression = isAmong(this.windowed, node.operand)
      ? { kind: 'function', name: 'COALESCE', args: [node.operand] }
      : node.operand;
    if (isPaged(node.list)) return this.inPage({ ...node, operand }, node.list);
    const { unmerged } = this;
    if (this.inGroups && !this.server.since('8.0.0', null) && selectsSubquery(query)) this.unmerged = query;
    try {
      return super.condition({ ...node, operand });
    } finally {
      this.unmerged = unmerged;
    }
  }

  protected override selectKeyword(node: Select): Fragment {
    // These servers merge no subquery whose tables have a fixed order.
    if (node.columns === this.unmerged?.columns) return clauses(super.selectKeyword(node), 'STRAIGHT_JOIN');
    if (!this.server.since('8.0.0', null)) return super.selectKeyword(node);
    const hints = [
      this.inSubquery && this.semijoinHint(node),
      isRecursive(node) && MYSQL_RECURSION,
      selectJoinsText(node) && `SET_VAR(${LONGEST_JOINED_TEXT})`,
    ];
    if (!hints.some(Boolean)) return super.selectKeyword(node);
    return clauses('SELECT /*+', ...hints, '*/', node.distinct && 'DISTINCT');
  }

  /** `IN` takes no limit, but a table inside it does. Only MySQL 8 lets that table name the outer row. */
  private inPage({ operand, negated }: In, list: Subquery): Fragment {
    if (operandsOf(list).some(({ kind }) => kind === 'column') && !this.server.since('8.0.14', null))
      this.refuse('A subquery under Op.in that has a limit and refers to the outer row');
    return text`${this.expression(operand)} ${negated ? 'NOT ' : ''}IN (${this.readFirst(list.query)})`;
  }

  private readFirst(query: Select): Fragment {
    return text`SELECT * FROM (${this.selectApart(query)}) AS ${this.quoteIdentifier('rowan_apart')}`;
  }

  /** The select of a derived table that is read first and apart, as one with a limit is. It may read any table. */
  private selectApart(query: Select): Fragment {
    const { avoidedTable } = this;
    this.avoidedTable = undefined;
    try {
      if (query.limit || query.offset) return this.select(query);
      const rows = this.select({ ...query, lock: undefined });
      return clauses(rows, `LIMIT ${ALL_ROWS}`, query.lock && this.lock(query.lock));
    } finally {
      this.avoidedTable = avoidedTable;
    }
  }

  /**
   * MySQL 8 merges subqueries into the join. If it materializes one, it can forget that one's conditions (its bug
   * 107607). If it merges many, it spends minutes on choosing their order.
   */
  private semijoinHint(node: Select): string {
    this.subqueryTables += 1 + (node.joins?.length ?? 0);
    return this.subqueryTables > MOST_MERGED_TABLES ? 'NO_SEMIJOIN()' : 'NO_SEMIJOIN(MATERIALIZATION)';
  }

  /**
   * MariaDB drops an order that an index gives to the groups, and then sorts them for a window. With the window as
   * its last term, the order stays.
   */
  private withOrderKept(node: Select): Select {
    const { groupBy, orderBy, columns } = node;
    const atRisk = this.server.isMariadb && groupBy?.length && orderBy?.length;
    const isWindow = ({ kind }: Expression): boolean => kind === 'over';
    const window = atRisk && columns.find(({ expression }) => someExpression(expression, isWindow));
    if (!window) return node;
    const expression: Expression = window.alias ? { kind: 'column', name: window.alias } : window.expression;
    return { ...node, orderBy: [...orderBy, { expression }] };
  }

  protected override select(node: Select): Fragment {
    const { inGroups, windowed } = this;
    this.inGroups ||= !!node.groupBy?.length;
    if (this.server.isMariadb) this.windowed = [...windowed, ...windowedColumns(node)];
    try {
      return super.select(this.withKnownGroups(this.withKnownAliases(node)));
    } finally {
      this.inGroups = inGroups;
      this.windowed = windowed;
    }
  }

  private withKnownAliases(node: Select): Select {
    if (!node.orderBy?.some(movesNulls) || this.server.since('8.0.0', null)) return node;
    return { ...node, orderBy: node.orderBy.map((term) => withoutAggregateAlias(term, node.columns)) };
  }

  private withKnownGroups(node: Select): Select {
    if (!node.groupBy?.length) return node;
    const [having, orderBy] = [withGroupedValues(node.having), node.orderBy?.map(withGroupedTerm)];
    return this.withOrderKept({ ...node, having, orderBy });
  }

  protected override keyword(node: Keyword): Fragment {
    return node.word === 'random' ? 'RAND()' : super.keyword(node);
  }

  protected override cast({ operand, to }: Cast): Fragment {
    const target = castTarget(this.context.codecs.columnType(to), this.server);
    return text`CAST(${this.expression(operand)} AS ${target})`;
  }

  protected override jsonPath(node: JsonPath): Fragment {
    return jsonPart(this.expression(node.operand), node);
  }

  protected override jsonEditing(): JsonEditing {
    return JSON_EDITING;
  }

  protected override jsonPatching(): JsonPatching {
    return jsonPatchingOn(this.server, (feature) => this.refuse(feature));
  }

  protected override comparison(node: Comparison): Fragment {
    const { operator, left, right, quantifier } = node;
    if (
      right.kind === 'slot' &&
      right.type?.key === 'FLOAT' &&
      !quantifier &&
      (operator === 'eq' || operator === 'ne')
    ) {
      const single: Parameter = {
        slot: right,
        form: 'value',
        prepare: (value) => asSingle(comparableNumber(value)),
      };
      return text`${this.expression(left)} ${operator === 'ne' ? 'NOT ' : ''}IN (${this.comparand(right)}, ${single})`;
    }
    const documents = right.kind === 'slot' && right.type?.key === 'JSON' && !quantifier;
    if (!documents || (operator !== 'eq' && operator !== 'ne')) return super.comparison(node);
    const sides = [left, right].map((side) => comparableJson(this.expression(side), this.server));
    return joined(sides, ` ${this.operators[operator]} `);
  }

  protected override nullSafeEquality({ left, right }: Comparison): Fragment {
    return text`${this.expression(left)} <=> ${this.expression(right)}`;
  }

  protected override comparand(node: Expression): Fragment {
    const prepare = node.kind === 'slot' && comparable(node.type);
    return prepare ? { slot: node, form: 'value', prepare } : super.comparand(node);
  }

  protected override inValues(node: InValues): Fragment {
    const { operand, values: slot, negated } = node;
    const each = comparable(slot.type);
    if (!each) return super.inValues(node);
    const prepare = (items: unknown): unknown[] =>
      (slot.type?.key === 'FLOAT' ? withSingles(items as unknown[]) : (items as unknown[])).map(each);
    return text`${this.expression(operand)} ${negated ? 'NOT ' : ''}IN (${{ slot, form: 'list', prepare }})`;
  }

  protected override tuples(node: InTuples): Parameter {
    const converters = node.columns.map(({ type }) => comparable(type));
    const floats = node.columns.map(({ type }) => type?.key === 'FLOAT');
    const spellings = (tuple: unknown[]): unknown[][] => [
      tuple,
      tuple.map((item, at) => (floats[at] ? asSingle(item) : item)),
    ];
    const prepare = (tuples: unknown): unknown[][] =>
      (floats.includes(true) ? (tuples as unknown[][]).flatMap(spellings) : (tuples as unknown[][])).map(
        (tuple) => tuple.map((item, at) => (converters[at] ? converters[at](item) : item)),
      );
    return { ...super.tuples(node), prepare };
  }

  /** NULL is the lowest value. Putting it elsewhere takes a term of its own. */
  protected override orderTerm({ expression, direction, nulls }: OrderTerm): Fragment {
    const term = super.orderTerm({ expression, direction });
    if (!movesNulls({ expression, direction, nulls })) return term;
    return text`(${this.expression(expression)}) IS NULL${nulls === 'first' ? ' DESC' : ''}, ${term}`;
  }

  protected override join(node: Join): Fragment {
    if (!node.ordered) return super.join(node);
    return text`STRAIGHT_JOIN ${this.source(node.source)} ON ${this.condition(node.on)}`;
  }

  protected override tableSource(node: TableSource): Fragment {
    if (!node.common) this.dateSites?.noteTable(node.alias, this.quoteTable(node.table));
    const hints = (node.indexHints ?? []).map(
      ({ type, indexes }) => `${type} INDEX (${this.quoteNames(indexes)})`,
    );
    const table = this.quoteTable(node.table);
    if (table !== this.avoidedTable) return clauses(super.tableSource(node), ...hints);
    // A subquery that names the written row cannot be read first, so it reads a copy of the table.
    return `(SELECT * FROM ${table} LIMIT ${ALL_ROWS}) AS ${this.quoteIdentifier(node.alias)}`;
  }

  protected override page(node: Select): Fragment | undefined {
    if (node.limit || !node.offset) return super.page(node);
    return text`LIMIT ${ALL_ROWS} OFFSET ${this.expression(node.offset)}`;
  }

  protected override lock(node: Lock): Fragment | undefined {
    if (node.level !== 'SHARE' || this.server.since('8.0.1', null)) return super.lock(node);
    return clauses('LOCK IN SHARE MODE', node.skipLocked && 'SKIP LOCKED', node.noWait && 'NOWAIT');
  }

  protected override insert(node: Insert): Fragment {
    if (!node.onConflict?.lenient) return super.insert(node);
    return clauses(
      `INSERT IGNORE INTO ${this.quoteTable(node.table)}`,
      this.insertedRows(node),
      this.returning(node),
    );
  }

  /** Under `NO_AUTO_VALUE_ON_ZERO` a counted column's `DEFAULT` is 0, whereas NULL always counts. */
  protected override insertedRows(node: Insert): Fragment {
    const { columns } = node;
    if (columns.length === 0) return '() VALUES ()';
    const counted = columns.findIndex((column) => column.autoIncrement);
    if (counted < 0) return super.insertedRows(node);
    const rows = node.rows.map((row) => (isDefault(row[counted]) ? row.with(counted, NULL) : row));
    return super.insertedRows({ ...node, rows });
  }

  /** A row is skipped by setting a column to itself. `INSERT IGNORE` would also cut or zero whatever does not fit. */
  protected override onConflict(conflict: OnConflict, { columns }: Insert): Fragment {
    const { uniqueKeys, guard, updateWhere } = conflict;
    this.dateSites?.noteAssignments(conflict.update);
    const update = updateWhere ? conditionalAssignments(conflict.update, updateWhere) : conflict.update;
    const name = uniqueKeys[0]?.[0] ?? columns[0].name;
    const unchanged: Assignment = { column: { name }, value: { kind: 'column', name } };
    const [first = unchanged, ...others] = update;
    const marked: Expression = {
      kind: 'raw',
      parts: [`IF(LAST_INSERT_ID(${MATCHED_ID}), `, first.value, ', NULL)'],
    };
    const assignments = this.assignments([{ ...first, value: marked }, ...others]);
    // Only the first assignment sees the row as it was.
    const key = this.quoteIdentifier(name);
    const test = guard && text`${key} = IF(${this.failUnless(guard)}, ${key}, NULL),`;
    return clauses('ON DUPLICATE KEY UPDATE', test, assignments);
  }

  /** A bad cast only warns. An overflow fails in every SQL mode, and its message quotes the start of the sum. */
  override failUnless(condition: Expression): Fragment {
    return text`(~0 - LENGTH('${FAILED_GUARD}')) + IF(${this.condition(condition)}, 0, 99) > 0`;
  }

  protected override assignments(assignments: readonly Assignment[]): Fragment {
    this.dateSites?.noteAssignments(assignments);
    const ordered = readersFirst(assignments);
    if (ordered) return super.assignments(ordered);
    throw new UnsupportedFeatureError(
      'An update in which attributes are computed from one another',
      this.context.title,
      'Find the rows with a lock in a transaction, and write their new values.',
    );
  }

  protected override excluded({ name }: Excluded): Fragment {
    return `VALUES(${this.quoteIdentifier(name)})`;
  }

  protected override update(node: Update): Fragment {
    if (node.from) {
      this.dateSites?.noteJoinedRows(node.from);
      const table = this.quoteTable(node.table);
      const tables = text`${unionOfRows(this, table, node.from)} STRAIGHT_JOIN ${table}`;
      return clauses(text`UPDATE ${tables} SET ${this.assignments(node.set)}`, this.writeFilter(node));
    }
    const chosen = chosenKeys(node);
    if (!chosen?.rest && this.server.isMariadb && gainsByJoining(node)) {
      const tables = `${this.quoteTable(node.table)}, (SELECT 1) AS ${this.quoteIdentifier('rowan_one')}`;
      return clauses(text`UPDATE ${tables} SET ${this.assignments(node.set)}`, this.writeFilter(node));
    }
    if (!chosen) return super.update(node);
    return text`UPDATE ${this.joinedToKeys(node, chosen)} SET ${this.assignments(node.set)}`;
  }

  protected override delete(node: Delete): Fragment {
    const table = node.alias === undefined ? this.quoteTable(node.table) : this.quoteIdentifier(node.alias);
    const chosen = chosenKeys(node);
    if (chosen) return text`DELETE ${table} FROM ${this.joinedToKeys(node, chosen)}`;
    const joins = this.server.isMariadb && gainsByJoining(node);
    if (node.alias === undefined && !joins) return super.delete(node);
    return clauses(`DELETE ${table} FROM ${this.writtenTable(node)}`, this.writeFilter(node));
  }

  /**
   * With `IN`, a write would scan and lock its whole table, and could not name that table in the subquery. A derived
   * table with a limit is read first and apart, which spares both.
   */
  private joinedToKeys(node: Update | Delete, { keys: { columns, query }, rest }: ChosenKeys): Fragment {
    const chosen = this.selectApart(query);
    const sameKey = columns.map(
      (column, at) =>
        text`${this.column(column)} = ${this.column({ kind: 'column', table: 'rowan_chosen', name: query.columns[at].alias ?? column.name })}`,
    );
    return text`(${chosen}) AS ${this.quoteIdentifier('rowan_chosen')} STRAIGHT_JOIN ${this.writtenTable(node)} ON ${joined([...sameKey, rest && this.condition(rest)], ' AND ')}`;
  }

  override isSubqueryConflict(driverError: unknown): boolean {
    return SUBQUERY_CONFLICTS.includes((driverError as { errno?: unknown } | undefined)?.errno);
  }

  protected override writeFilter({ where, limit }: Update | Delete): Fragment | undefined {
    if (!where && !limit) return undefined;
    return clauses(
      where && text`WHERE ${this.condition(where)}`,
      limit && text`LIMIT ${this.expression(limit)}`,
    );
  }

  /** It always restarts the counter, and it has no `CASCADE`. */
  protected override truncate({ table }: Truncate): Fragment {
    return `TRUNCATE TABLE ${this.quoteTable(table)}`;
  }
}
