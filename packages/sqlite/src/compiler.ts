import { DataTypes, type DataType } from '@rowan-orm/core';
import {
  type Cast,
  clauses,
  type Comparison,
  type Delete,
  type Expression,
  FAILED_GUARD,
  type Fragment,
  type Insert,
  type InTuples,
  type InValues,
  isComputed,
  isIntegerType,
  type Join,
  joined,
  type JoinedRows,
  type JsonEditing,
  type JsonPatching,
  type JsonPath,
  operandsOf,
  QueryCompiler,
  refusal,
  type Select,
  someExpression,
  type Source,
  type TableName,
  text,
  type Truncate,
  type Update,
} from '@rowan-orm/core/dialect';
import { COMPUTATIONS, keptExact } from './computations';
import { JSON_PATCHING, pathStep } from './json';
import { type Names, withJoinedChains } from './long-chains';
import { escapeString } from './types';

/** SQLite compares each parameter with all before it as it prepares a statement, which shows beyond this many terms. */
const LONGEST_BARE_CHAIN = 1000;

const TEXT_KEYS = new Set(['STRING', 'CHAR', 'TEXT', 'CITEXT', 'UUID', 'ENUM']);

/** The path of a document's member. Digits are a position in an array, and a key in anything else. */
function pathTo(document: Fragment, key: string): Fragment {
  const named = escapeString(`$${pathStep(key)}`);
  return /^\d+$/.test(key) ? text`iif(json_type(${document}) = 'array', '$[${key}]', ${named})` : named;
}

/** What each item of a JSON list stands for, where JSON carries the type's values exactly. */
function listItem(type: DataType): string | undefined {
  // The sign makes it a mere value, which is converted for a column of text. A column, as `value` is, would not be.
  if (isIntegerType(type)) return '+value';
  if (!TEXT_KEYS.has(type.key)) return undefined;
  return "CASE type WHEN 'array' THEN unhex(value ->> 0) WHEN 'object' THEN CAST(unhex(value ->> 'text') AS TEXT) ELSE value END";
}

/** The stored tables of a source, by alias. */
function tablesOf(source: Source): [string, TableName][] {
  if (source.kind === 'table') return [[source.alias, source.table]];
  return source.kind === 'group'
    ? [source.first, ...source.joins.map((join) => join.source)].flatMap(tablesOf)
    : [];
}

function isCorrelated(node: Expression): boolean {
  return (node.kind === 'subquery' || node.kind === 'exists') && operandsOf(node).length > 0;
}

export class SqliteCompiler extends QueryCompiler {
  override readonly computations = COMPUTATIONS;
  /** SQLite refuses an expression that is 1,000 levels deep. */
  protected readonly longestChain: number = 100;
  private inLongChain = false;

  /** In double quotes, the name of a missing column would be taken for a string. */
  override quoteIdentifier(name: string): string {
    if (name.includes('\0'))
      throw refusal(
        'ROWAN_INVALID_ARGUMENT',
        new TypeError('A name cannot hold the character NUL (U+0000). Remove it.'),
      );
    return `\`${name.replaceAll('`', '``')}\``;
  }

  /** SQLite has named parameters, so the log can show them as they were written. */
  override placeholder(position: number, name?: string): string {
    return name !== undefined && /^\D/.test(name) ? `$${name}` : `$${position}`;
  }

  override expression(node: Expression): Fragment {
    return isComputed(node) ? keptExact(super.expression(node), node.type) : super.expression(node);
  }

  /** A chain of `AND` or `OR` is as deep to SQLite as it is long, so a long one is put in groups. */
  override condition(node: Expression): Fragment {
    // SQLite 3.51 began to turn EXISTS into a join, and 3.52.0 then spends OFFSET on the joined rows. A limit stops it.
    if (node.kind === 'exists' && !node.query.limit)
      return super.condition({ ...node, query: { ...node.query, limit: { kind: 'integer', value: 1 } } });
    if ((node.kind !== 'and' && node.kind !== 'or') || node.operands.length <= this.longestChain)
      return super.condition(node);
    const groups: Expression[] = [];
    for (let start = 0; start < node.operands.length; start += this.longestChain) {
      groups.push({ kind: node.kind, operands: node.operands.slice(start, start + this.longestChain) });
    }
    const { inLongChain } = this;
    this.inLongChain ||= node.operands.length > LONGEST_BARE_CHAIN;
    try {
      return this.condition({ kind: node.kind, operands: groups });
    } finally {
      this.inLongChain = inLongChain;
    }
  }

  /** A parameter in a subquery of its own is not compared with the others. */
  protected override comparand(node: Expression): Fragment {
    const value = super.comparand(node);
    return this.inLongChain && node.kind === 'slot' ? text`(SELECT ${value})` : value;
  }

  protected override select(node: Select): Fragment {
    const sources = [node.from, ...(node.joins ?? []).map((join) => join.source)];
    const names = this.namesFor(new Map(sources.flatMap(tablesOf)));
    return super.select({
      ...node,
      joins: node.joins?.map((join) => ({ ...join, on: withJoinedChains(join.on, names) })),
      where: node.where && withJoinedChains(node.where, names),
    });
  }

  protected override writeFilter(node: Update | Delete): Fragment | undefined {
    const names = this.namesFor(new Map([[undefined, node.table]]));
    const filter = super.writeFilter({ ...node, where: node.where && withJoinedChains(node.where, names) });
    // A subquery would see the rows that were written before its own. With `FROM`, every value is computed first.
    const looksAround =
      node.kind === 'update' &&
      !node.from &&
      node.set.some(({ value }) => someExpression(value, isCorrelated));
    return looksAround ? clauses('FROM (SELECT 1)', filter) : filter;
  }

  private namesFor(tables: ReadonlyMap<string | undefined, TableName>): Names {
    return {
      table: (alias) => (tables.has(alias) ? this.quoteTable(tables.get(alias)!) : undefined),
      column: (name) => this.quoteIdentifier(name),
    };
  }

  protected override comparison(node: Comparison): Fragment {
    if (node.quantifier && node.right.kind === 'subquery')
      this.refuse(`Op.${node.quantifier} with a subquery`);
    return super.comparison(node);
  }

  protected override nullSafeEquality({ left, right }: Comparison): Fragment {
    return text`${this.expression(left)} IS ${this.expression(right)}`;
  }

  protected override cast(node: Cast): Fragment {
    if (!(node.to instanceof DataTypes.CITEXT)) return super.cast(node);
    return text`${super.cast({ ...node, to: 'TEXT' })} COLLATE NOCASE`;
  }

  protected override jsonPath({ operand, path, as }: JsonPath): Fragment {
    const steps = escapeString(`$${path.map(pathStep).join('')}`);
    const document = this.expression(operand);
    const part = text`json_extract(${document}, ${steps})`;
    switch (as) {
      case 'text':
        return part;
      case 'json':
        return text`(${document} -> ${steps})`;
      case 'number':
        // A bare cast would turn any word into 0.
        return text`CASE WHEN ${part} = CAST(${part} AS NUMERIC) THEN CAST(${part} AS NUMERIC) END`;
      case 'boolean':
        return text`CASE ${part} WHEN 1 THEN 1 WHEN 0 THEN 0 WHEN 'true' THEN 1 WHEN 'false' THEN 0 END`;
      case 'date':
        return text`strftime('%Y-%m-%d %H:%M:%f +00:00', ${part})`;
    }
  }

  protected override jsonEditing(): JsonEditing {
    return {
      member: (document, key) => text`(${document} -> ${pathTo(document, key)})`,
      toJson: (value, encoded) => (encoded ? text`json(${value})` : value),
      withMembers: (document, members) => {
        const container = text`iif(json_type(${document}) IN ('object', 'array'), ${document}, '{}')`;
        const pairs = members.map(({ key, json }) => text`${pathTo(document, key)}, ${json}`);
        return text`json_set(${container}, ${joined(pairs)})`;
      },
    };
  }

  protected override jsonPatching(): JsonPatching {
    return JSON_PATCHING;
  }

  /** `VALUES` takes no names for its columns. */
  override joinedRows({ alias, columns, rows }: JoinedRows): Fragment {
    const named = columns.map(({ name }, at) => `column${at + 1} AS ${this.quoteIdentifier(name)}`);
    return text`(SELECT ${joined(named)} FROM (VALUES ${this.rowList(rows)})) AS ${this.quoteIdentifier(alias)}`;
  }

  /** A pattern ends at a NUL, and what is left of it may match every row. */
  protected override likeText(value: string): string {
    if (!value.includes('\0')) return super.likeText(value);
    throw refusal(
      'ROWAN_INVALID_VALUE',
      new TypeError('Invalid value: SQLite cannot search text for the character NUL (U+0000). Remove it.'),
    );
  }

  /** Keys travel as one JSON list, so its length changes neither the text nor the number of parameters. */
  protected override inValues(node: InValues): Fragment {
    const { operand, values, negated } = node;
    const item = values.type && !values.inline && listItem(values.type);
    if (!item) return super.inValues(node);
    const encode = this.context.codecs.encoder(values.type);
    const toJson = (value: unknown): unknown => {
      const encoded = encode(value);
      if (typeof encoded === 'bigint') return String(encoded);
      // Before 3.45, SQLite ends a JSON string at a NUL.
      if (typeof encoded === 'string' && encoded.includes('\0'))
        return { text: Buffer.from(encoded).toString('hex') };
      return Buffer.isBuffer(encoded) ? [encoded.toString('hex')] : encoded;
    };
    const prepare = (items: unknown): string => JSON.stringify((items as unknown[]).map(toJson));
    const list: Fragment = { slot: { ...values, type: undefined }, form: 'value', prepare };
    return text`${this.expression(operand)} ${negated ? 'NOT ' : ''}IN (SELECT ${item} FROM json_each(${list}))`;
  }

  /** Through a subquery, or SQLite would scan the table instead of searching its index. */
  protected override inTuples(node: InTuples): Fragment {
    return text`(${this.list(node.columns)}) IN (SELECT * FROM (VALUES ${this.tuples(node)}))`;
  }

  /** Left to itself, SQLite may put a subquery in an inner loop, and run it again for each outer row. */
  protected override source(node: Source): Fragment {
    if (node.kind !== 'derived' || !node.materialized) return super.source(node);
    const name = this.quoteIdentifier(node.alias);
    return text`(WITH ${name} AS MATERIALIZED (${this.select(node.query)}) SELECT * FROM ${name}) AS ${name}`;
  }

  /** SQLite never reorders the tables of a `CROSS JOIN`. */
  protected override join(node: Join): Fragment {
    if (!node.ordered) return super.join(node);
    return text`CROSS JOIN ${this.source(node.source)} ON ${this.condition(node.on)}`;
  }

  /** There is no offset without a limit. A negative limit is none. */
  protected override page(node: Select): Fragment | undefined {
    return super.page(node.offset && !node.limit ? { ...node, limit: { kind: 'integer', value: -1 } } : node);
  }

  protected override rowIdentity(node: Update | Delete): string {
    return node.key.length > 0 ? super.rowIdentity(node) : 'rowid';
  }

  /** One connection writes at a time, so what the subquery found still holds. */
  protected override limitedFilter(_node: Update | Delete, key: string, chosen: Fragment): Fragment {
    return text`WHERE (${key}) IN (${chosen})`;
  }

  /** The table of counters exists only once some table has `AUTOINCREMENT`. */
  override keyRestart(table: TableName): { needed: Fragment; restart: Fragment } {
    const { name, schema, delimiter } = table;
    const stored = escapeString(schema ? `${schema}${delimiter || '.'}${name}` : name);
    return {
      needed: "SELECT 1 FROM sqlite_master WHERE name = 'sqlite_sequence'",
      restart: `DELETE FROM sqlite_sequence WHERE name = ${stored} COLLATE NOCASE`,
    };
  }

  protected override insert(node: Insert): Fragment {
    if (!node.onConflict?.lenient) return super.insert(node);
    return clauses(
      `INSERT OR IGNORE INTO ${this.quoteTable(node.table)}`,
      this.insertedRows(node),
      this.returning(node),
    );
  }

  /** A cast never fails here, but a bad JSON path does. */
  override failUnless(condition: Expression): Fragment {
    return text`json_extract('1', CASE WHEN ${this.condition(condition)} THEN '$' ELSE '${FAILED_GUARD}' END) = 1`;
  }

  protected override truncate({ table }: Truncate): Fragment {
    return `DELETE FROM ${this.quoteTable(table)}`;
  }
}
