import { DataTypes } from '@rowan-orm/core';
import {
  type Assignment,
  checkText,
  type Comparison,
  type CompiledStatement,
  type Delete,
  type Expression,
  type Fragment,
  type InSelect,
  type Insert,
  type InTuples,
  type InValues,
  isComputed,
  joined,
  type JoinedRows,
  type JsonEditing,
  type JsonPatching,
  type JsonPath,
  keyColumns,
  type OnConflict,
  type OperatorSpellings,
  QueryCompiler,
  type Select,
  STANDARD_OPERATORS,
  type Statement,
  type TableName,
  text,
  type Update,
} from '@rowan-orm/core/dialect';
import { COMPUTATIONS } from './computations';
import { jsonPatchingIn } from './json-patching';
import { isPreparable } from './preparable';
import { RESERVED_WORDS } from './reserved-words';
import { arrayText, itemText } from './types/array-text';
import { isSpatial, listEncoder } from './types/containers';
import { escapeString } from './types/escape';

const OPERATORS: OperatorSpellings = {
  ...STANDARD_OPERATORS,
  iLike: 'ILIKE',
  notILike: 'NOT ILIKE',
  regexp: '~',
  notRegexp: '!~',
  iRegexp: '~*',
  notIRegexp: '!~*',
  overlap: '&&',
  contains: '@>',
  contained: '<@',
  adjacent: '-|-',
  strictLeft: '<<',
  strictRight: '>>',
  noExtendLeft: '&>',
  noExtendRight: '&<',
  match: '@@',
  anyKeyExists: '?|',
  allKeysExist: '?&',
};

const JSON_CASTS = { number: 'DOUBLE PRECISION', boolean: 'BOOLEAN', date: 'TIMESTAMPTZ' };

const SPARE_ROWS_FOR_TIES = 100;

const BARE_NAME = /^[a-z_\u0080-\uffff][\w$\u0080-\uffff]*$/i;

export class PostgresCompiler extends QueryCompiler {
  override readonly operators = OPERATORS;
  override readonly computations = COMPUTATIONS;
  /** The tables of the statement that is being compiled. A literal that keeps it from being prepared removes them. */
  private tablesUsed: Set<string> | undefined;

  override compile(statement: Statement): CompiledStatement {
    this.tablesUsed = new Set();
    const compiled = super.compile(statement);
    compiled.tables = this.tablesUsed && [...this.tablesUsed];
    this.tablesUsed = undefined;
    return compiled;
  }

  override quoteTable(table: TableName): string {
    const quoted = super.quoteTable(table);
    this.tablesUsed?.add(quoted);
    return quoted;
  }

  override expression(node: Expression): Fragment {
    if (node.kind === 'raw' && !node.parts.every((part) => typeof part !== 'string' || isPreparable(part)))
      this.tablesUsed = undefined;
    return super.expression(node);
  }

  /**
   * Under a limit, parallel workers read far past the page before their first rows arrive. A correlated subquery that
   * changes no answer keeps the join in one process, and leaves the planner free to start from either table.
   */
  override condition(node: Expression): Fragment {
    if (node.kind !== 'exists' || !node.perRow || !node.query.where) return super.condition(node);
    const { where } = node.query;
    const [link] = where.kind === 'and' ? where.operands : [where];
    if (
      link.kind !== 'comparison' ||
      link.operator !== 'eq' ||
      link.right.kind !== 'column' ||
      link.quantifier
    )
      return super.condition(node);
    const rows = this.select({ ...node.query, where: undefined });
    return text`EXISTS (${rows} WHERE (${this.condition(where)}) AND (SELECT ${this.expression(link.right)}) IS NOT NULL)`;
  }

  override quoteIdentifier(name: string): string {
    const bare =
      this.context.settings.quoteIdentifiers === false &&
      BARE_NAME.test(name) &&
      !RESERVED_WORDS.has(name.toLowerCase());
    return bare ? name : super.quoteIdentifier(checkText(name, this.context));
  }

  protected override jsonPath({ operand, path, as, numbersOnly }: JsonPath): Fragment {
    const steps = arrayText(path, (step) => (/^(?!null$)\w+$/i.test(`${step}`) ? `${step}` : itemText(step)));
    const keys = escapeString(checkText(steps, this.context));
    const document = this.expression(operand);
    // Only JSONB has operators to compare with.
    if (as === 'json') return text`(${document} #> ${keys})::JSONB`;
    const part = text`(${document} #>> ${keys})`;
    if (numbersOnly)
      return text`CASE jsonb_typeof((${document} #> ${keys})::JSONB) WHEN 'number' THEN ${part}::NUMERIC END`;
    return as === 'text' ? part : text`CAST(${part} AS ${JSON_CASTS[as]})`;
  }

  /** A JSON column takes the JSONB that this gives. */
  protected override jsonEditing(): JsonEditing {
    const pathTo = (key: string): string => escapeString(checkText(arrayText([key], itemText), this.context));
    return {
      member: (document, key) => text`(${document}::JSONB #> ${pathTo(key)})`,
      // To JSONB_SET, a member that is NULL makes the whole document NULL.
      toJson: (value, encoded) =>
        encoded ? text`CAST(${value} AS JSONB)` : text`COALESCE(TO_JSONB(${value}), 'null')`,
      withMembers: (document, members) =>
        members.reduce<Fragment>(
          (edited, { key, json }) => text`JSONB_SET(${edited}, ${pathTo(key)}, ${json})`,
          text`CASE WHEN JSONB_TYPEOF(${document}::JSONB) IN ('object', 'array') THEN ${document}::JSONB ELSE '{}' END`,
        ),
    };
  }

  protected override jsonPatching(): JsonPatching {
    return jsonPatchingIn(this.context);
  }

  /** Without a cast, a single value that a range should contain would be read as another range. */
  protected override comparison(node: Comparison): Fragment {
    const { operator, left, right } = node;
    const element = operator === 'contains' && left.kind === 'column' ? left.type?.subtype : undefined;
    if (!element || right.kind !== 'slot' || right.type?.subtype) return super.comparison(node);
    // A scale would round the value.
    const to = this.context.codecs.columnType(element).replace(/\([\d,]+\)$/, '');
    return super.comparison({ ...node, right: { kind: 'cast', operand: right, to } });
  }

  /** The whole list is one array, so its length changes neither the text nor the number of parameters. */
  protected override inValues(node: InValues): Fragment {
    const { operand, values, negated } = node;
    const { type } = values;
    // An array of arrays is a flat list to ANY.
    if (!type || type instanceof DataTypes.ARRAY || (values.inline && !isSpatial(type)))
      return super.inValues(node);

    const prepare = listEncoder(type, this.context);
    const list: Fragment = { slot: { ...values, type: undefined }, form: 'value', prepare };
    return text`${this.expression(operand)} ${negated ? '!= ALL' : '= ANY'} (${list})`;
  }

  /**
   * Without an index, `WITH TIES` sorts every row, whereas a plain limit keeps only the best few. So a somewhat larger
   * plain limit comes first, and `WITH TIES` runs only if the ties reach its last row.
   */
  protected override select(node: Select): Fragment {
    const { columns, orderBy = [], limit } = node;
    if (!node.withTies || !node.unindexed || !limit) return super.select(node);
    const count = text`CAST(${this.expression(limit)} AS BIGINT)`;
    const size = text`${count} + ${String(SPARE_ROWS_FOR_TIES)}`;
    const values = orderBy.map(({ expression }, at) => ({ expression, alias: `rowan_sorted${at}` }));
    const order = this.orderBy(
      orderBy.map((term, at) => ({ ...term, expression: { kind: 'column', name: values[at].alias } })),
    )!;
    const best = super.select({
      ...node,
      columns: [...columns, ...values],
      limit: undefined,
      withTies: false,
    });
    const ranked = text`SELECT *, RANK() OVER (${order}) AS rank, COUNT(*) OVER (${order}) AS reach FROM (${best} LIMIT ${size}) AS best`;
    const cutShort = text`EXISTS (SELECT 1 FROM rowan_ranked WHERE rank <= ${count} AND reach = ${size})`;
    const names = this.quoteNames(columns.map(({ alias }) => alias!));
    return joined(
      [
        text`WITH rowan_ranked AS (${ranked}) SELECT ${names} FROM rowan_ranked WHERE rank <= ${count} AND NOT ${cutShort}`,
        text`SELECT * FROM (${super.select(node)}) AS tied WHERE ${cutShort}`,
      ],
      ' UNION ALL ',
    );
  }

  /** Each array of keys takes its type from its column, which need not be the one that the model declares. */
  protected override selectForEachKey(query: Select, keys: InValues | InTuples): Fragment {
    const columns = keyColumns(keys);
    const tables = [query.from, ...(query.joins ?? []).map(({ source }) => source)];
    const source = tables.find(
      (each) => each.kind === 'table' && !each.common && each.alias === columns[0].table,
    );
    if (!source || columns.some(({ type }) => !type || type instanceof DataTypes.ARRAY))
      return super.selectForEachKey(query, keys);
    const slot = { ...(keys.kind === 'inValues' ? keys.values : keys.tuples), type: undefined };
    const arrays = columns.map((column, at) => {
      const encode = listEncoder(column.type!, this.context);
      const prepare = (items: unknown): unknown =>
        encode(keys.kind === 'inValues' ? items : (items as unknown[][]).map((key) => key[at]));
      return text`COALESCE(${{ slot, form: 'value', prepare }}, ARRAY(SELECT ${this.expression(column)} FROM ${this.source(source)} LIMIT 0))`;
    });
    return this.lateralSelect(query, columns, text`UNNEST(${joined(arrays)})`, 'CROSS JOIN LATERAL');
  }

  /**
   * The planner takes a recursion to give many rows, and may hash a whole table to join a few. Where the common table
   * is to be read first, each of its rows is looked up. The offset keeps that from becoming a plain join again.
   */
  protected override from(node: Select): Fragment {
    const { from, joins } = node;
    if (from.kind !== 'table' || !from.common || joins?.length !== 1) return super.from(node);
    const [{ source, on, ordered }] = joins;
    if (!ordered || source.kind !== 'table' || !source.alias) return super.from(node);
    const rows = text`SELECT * FROM ${this.source(source)} WHERE ${this.condition(on)} OFFSET 0`;
    return text`FROM ${this.source(from)} CROSS JOIN LATERAL (${rows}) AS ${this.quoteIdentifier(source.alias)}`;
  }

  /**
   * A select that locks waits for a row that is being written, and takes the next if that one no longer matches.
   * `WITH` has it run once: a second run would find further rows, beyond the limit.
   */
  protected override limitedFilter(node: Update | Delete, key: string, chosen: Fragment): Fragment {
    const level = node.kind === 'update' ? 'NO KEY UPDATE' : 'UPDATE';
    return text`WHERE (${key}) IN (WITH chosen AS (${chosen} FOR ${level}) SELECT * FROM chosen)`;
  }

  /** `WITH` has the select run once, as in `limitedFilter`. */
  protected override inSelect({ columns, query }: InSelect): Fragment {
    return text`(${this.list(columns)}) IN (WITH rowan_chosen AS (${this.select(query)}) SELECT * FROM rowan_chosen)`;
  }

  protected override update(node: Update): Fragment {
    return super.update({ ...node, set: this.withTextCast(node.set, node.table) });
  }

  protected override onConflict(conflict: OnConflict, insert: Insert): Fragment | undefined {
    return super.onConflict(
      { ...conflict, update: this.withTextCast(conflict.update, insert.table) },
      insert,
    );
  }

  /** A first row, which matches nothing, gives each column the type that the table's has, whatever the model declares. */
  override joinedRows(node: JoinedRows, table: TableName): Fragment {
    const samples = node.columns.map(({ role, target }): Expression => {
      const sample = `(SELECT ${this.quoteIdentifier(target.name)} FROM ${this.quoteTable(table)} LIMIT 0)`;
      return { kind: 'raw', parts: [role === 'flag' ? '0' : sample] };
    });
    return super.joinedRows({ ...node, rows: [samples, ...node.rows] }, table);
  }

  /** Computed text is not taken for a label or a UUID, as a bare parameter would be. */
  private withTextCast(assignments: readonly Assignment[], table: TableName): Assignment[] {
    return assignments.map(({ column, value }) => {
      const { type, name } = column;
      const needsCast =
        isComputed(value) && value.type?.key === 'TEXT' && (type?.key === 'ENUM' || type?.key === 'UUID');
      if (!needsCast) return { column, value };
      const to = this.context.codecs.columnType(type, { table, column: name });
      return { column, value: { kind: 'cast', operand: value, to } as const };
    });
  }

  /** A row's place is unique only within one partition. */
  protected override rowIdentity(node: Update | Delete): string {
    return node.key.length > 0 ? super.rowIdentity(node) : 'tableoid, ctid';
  }

  /** Each enum is a type of its own, and takes no other without a cast. The table's row type makes one without its name. */
  protected override selectedRows(node: Insert, query: Select): Fragment {
    const row = `NULL::${this.quoteTable(node.table)}`;
    const columns = query.columns.map((selection, at) => {
      const { name, type } = node.columns[at];
      const { expression } = selection;
      const held = type instanceof DataTypes.ARRAY ? type.type : type;
      if (!(held instanceof DataTypes.ENUM) || expression.kind === 'slot') return selection;
      const member = `(JSONB_POPULATE_RECORD(${row}, JSONB_BUILD_OBJECT(${escapeString(name)}, `;
      const parts = [member, expression, `))).${this.quoteIdentifier(name)}`];
      return { ...selection, expression: { kind: 'raw', parts } as const };
    });
    return super.selectedRows(node, { ...query, columns });
  }

  /** Each array takes its type from its column, which need not be the one that the model declares. */
  protected override insertedRows(node: Insert): Fragment {
    const { arrays, columns, table } = node;
    // Reading a column's type takes the right to select, which only `RETURNING` shows that the role has.
    if (!arrays || !node.returning) return super.insertedRows(node);
    const lists = arrays.map((slot, at) => {
      const values: Fragment = {
        slot: { ...slot, type: undefined },
        form: 'value',
        prepare: listEncoder(slot.type!, this.context),
      };
      return text`COALESCE(${values}, ARRAY(SELECT ${this.quoteIdentifier(columns[at].name)} FROM ${this.quoteTable(table)} LIMIT 0))`;
    });
    return text`(${this.quoteNames(columns.map(({ name }) => name))}) SELECT * FROM UNNEST(${joined(lists)})`;
  }
}
