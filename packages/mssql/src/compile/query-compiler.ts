import {
  type AggregateCall,
  type Cast,
  clauses,
  type CommonTable,
  type Comparison,
  type Excluded,
  type Expression,
  type Fragment,
  type InSelect,
  type InTuples,
  type InValues,
  type Is,
  joined,
  type JsonPath,
  keyColumns,
  type Keyword,
  type OrderTerm,
  type Over,
  type Parameter,
  type Predicate,
  QueryCompiler,
  type RowNumber,
  type Select,
  type Slot,
  type Source,
  type Statement,
  type TableSource,
  text,
  type TextSearch,
} from '@rowan-orm/core/dialect';
import { nullOf } from '../types';
import { COMPUTATIONS } from './computations';
import { orderedApart, withOwnDistinct } from './distinct';
import { jsonPart } from './json';
import { lockHint, withTableHint } from './locks';
import { packedList, tupleTable } from './long-lists';
import { ownName, quoteName } from './names';
import { aliased, movesNulls, orderOf } from './ordering';
import { OutputWriter } from './output';
import { withoutRepeats } from './repeated-order';
import { proposedColumn, WriteCompiler } from './writes';

/** The functions of T-SQL that are conditions, where every other is a value. */
const PREDICATE_FUNCTIONS = /^(?:CONTAINS|FREETEXT|EXISTS|REGEXP_LIKE)$/i;

const ANY_ORDER: OrderTerm = { expression: { kind: 'raw', parts: ['(SELECT NULL)'] } };
const BY_FIRST_COLUMN: OrderTerm = { expression: { kind: 'integer', value: 1 } };

const isMoment = (node: Expression): boolean => node.kind === 'column' && node.type?.key === 'DATE';
const asMoment = (operand: Expression): Cast => ({ kind: 'cast', operand, to: 'DATETIMEOFFSET' });

/** A value from a template, which has not taken the type of the column beside it. A page's cursor is one. */
function isBareValue(node: Expression): boolean {
  const parts = node.kind === 'raw' ? node.parts.filter((part) => part !== '') : [];
  return parts.length === 1 && typeof parts[0] !== 'string' && parts[0].kind === 'slot';
}

export class MssqlCompiler extends QueryCompiler {
  override readonly computations = COMPUTATIONS;
  private readonly writes = new WriteCompiler(
    this,
    new OutputWriter(this.context, this, (selections) => this.selections(selections)),
    {
      select: (query) => this.orderedSelect(query),
      declaring: (tables, body) => this.declaring(tables, body),
    },
  );

  override quoteIdentifier(name: string): string {
    return quoteName(name);
  }

  override placeholder(position: number): string {
    return `@${position}`;
  }

  protected override statement(node: Statement): Fragment {
    switch (node.kind) {
      case 'select':
        return this.declaring(node.with, this.orderedSelect({ ...node, with: undefined }));
      case 'insert':
        return this.writes.insert(node);
      case 'update':
        return this.writes.update(node);
      case 'delete':
        return this.writes.delete(node);
      case 'truncate':
        return this.writes.truncate(node);
    }
  }

  /** `WITH` stands only at the start of a statement, and a recursion fails after 100 rounds unless the end says otherwise. */
  private declaring(tables: readonly CommonTable[] | undefined, statement: Fragment): Fragment {
    const recurses = tables?.some(({ recursive }) => recursive);
    return clauses(this.withClause(tables), statement, recurses && 'OPTION (MAXRECURSION 0)');
  }

  protected override withKeyword(): string {
    return 'WITH';
  }

  /** A query inside another may have an order only to choose a page. */
  protected override select(node: Select): Fragment {
    if (node.with?.length) this.refuse("A common table expression inside an application's own SQL");
    return this.orderedSelect(node.limit || node.offset ? node : { ...node, orderBy: undefined });
  }

  private orderedSelect(given: Select): Fragment {
    const { lock, ...query } = orderedApart(withOwnDistinct(given));
    const orderBy = withoutRepeats(orderOf(query), query.columns);
    if (query.offset && orderBy.length === 0) orderBy.push(query.distinct ? BY_FIRST_COLUMN : ANY_ORDER);
    const groupBy = query.groupBy?.map((term) => aliased(term, query)?.expression ?? term);
    const node = { ...query, orderBy, groupBy };
    if (!lock || !this.context.corrections.decide('lockHints')) return super.select(node);
    const hint = lockHint(lock) ?? this.refuse(`The lock ${lock.level}`);
    return super.select(withTableHint(node, hint, lock.of));
  }

  protected override selectKeyword(node: Select): Fragment {
    const { limit, offset } = node;
    return clauses(
      super.selectKeyword(node),
      limit && !offset && text`TOP (${this.expression(limit)})`,
      node.withTies && 'WITH TIES',
    );
  }

  protected override page({ limit, offset }: Select): Fragment | undefined {
    if (!offset) return undefined;
    if (!limit) return text`OFFSET ${this.expression(offset)} ROWS`;
    // `FETCH` refuses 0, so an empty page is one row from beyond the end.
    const size = (values: readonly unknown[]): number =>
      Number(limit.kind === 'slot' ? values[limit.index] : limit.value);
    const skip: Fragment =
      offset.kind === 'slot'
        ? {
            slot: offset,
            form: 'value',
            prepare: (rows, all) => (size(all) ? rows : Number.MAX_SAFE_INTEGER),
          }
        : this.expression(offset);
    const fetch: Fragment =
      limit.kind === 'slot'
        ? { slot: limit, form: 'value', prepare: (rows, all) => (size(all) ? rows : 1) }
        : String(limit.value || 1);
    return text`OFFSET ${skip} ROWS FETCH NEXT ${fetch} ROWS ONLY`;
  }

  /** Every column of a derived table needs a name. */
  protected override source(node: Source): Fragment {
    if (node.kind !== 'derived') return super.source(node);
    const columns = node.query.columns.map((selection, index) =>
      selection.alias !== undefined || ['column', 'star', 'raw'].includes(selection.expression.kind)
        ? selection
        : { ...selection, alias: `rowan$${index}` },
    );
    return super.source({ ...node, query: { ...node.query, columns } });
  }

  protected override selectForEachKey(query: Select, keys: InValues | InTuples): Fragment {
    const columns = keyColumns(keys);
    const tuples = this.tuples({
      kind: 'inTuples',
      columns,
      tuples: keys.kind === 'inValues' ? keys.values : keys.tuples,
    });
    const asRows =
      keys.kind === 'inValues' ? (items: unknown) => (items as unknown[]).map((item) => [item]) : undefined;
    return this.lateralSelect(
      query,
      columns,
      text`(${tupleTable(tuples, this.context.codecs, asRows)})`,
      'CROSS APPLY',
    );
  }

  protected override tableSource(node: TableSource): Fragment {
    return clauses(super.tableSource(node), node.tableHint && `WITH (${node.tableHint})`);
  }

  protected override orderTerm(term: OrderTerm): Fragment {
    const plain = super.orderTerm({ ...term, nulls: undefined });
    if (!movesNulls(term)) return plain;
    const nullRank = text`CASE WHEN ${this.expression(term.expression)} IS NULL THEN 1 ELSE 0 END`;
    return text`${clauses(nullRank, term.direction?.toUpperCase())}, ${plain}`;
  }

  protected override rowNumber(node: RowNumber): Fragment {
    return super.rowNumber({
      ...node,
      orderBy: node.orderBy.length > 0 ? withoutRepeats(node.orderBy) : [ANY_ORDER],
    });
  }

  /** A sum has the type of its operand, and would overflow an INT. */
  protected override aggregateCall(node: AggregateCall): Fragment {
    const { name, operand, type, joining } = node;
    if (operand && joining) {
      // Any other type would limit the result to 8,000 bytes.
      const value = text`CAST(${this.expression(operand)} AS NVARCHAR(MAX))`;
      return text`STRING_AGG(${value}, ${this.expression(joining.separator)}) WITHIN GROUP (${clauses(this.orderBy(withoutRepeats(joining.orderBy)))})`;
    }
    if (name !== 'SUM' || !operand || type?.key !== 'INTEGER') return super.aggregateCall(node);
    return super.aggregateCall({ ...node, operand: { kind: 'cast', operand, to: 'BIGINT' } });
  }

  protected override overWindow(node: Over): Fragment {
    const { call, orderBy, frame } = node;
    if (frame?.unit === 'RANGE' && (frame.start || frame.end))
      this.refuse("A window's range with a distance");
    const needsOrder = call.kind === 'windowFunction' && orderBy.length === 0;
    return super.overWindow({ ...node, orderBy: needsOrder ? [ANY_ORDER] : withoutRepeats(orderBy) });
  }

  /** A null parameter has a type, which a binary column or the other rows of a `VALUES` may not accept. */
  protected override slot(slot: Slot): Fragment {
    const typedNull = slot.type ? nullOf(slot.type) : 'NULL';
    return { slot, form: 'value', literal: (value) => (value === null ? typedNull : undefined) };
  }

  protected override keyword(node: Keyword): Fragment {
    // `RAND()` is the same for every row of a query.
    return node.word === 'random' ? 'NEWID()' : super.keyword(node);
  }

  /** The text of a DATETIME column would stop at the minute. */
  protected override cast(node: Cast): Fragment {
    const toText = typeof node.to !== 'string' && node.to.key === 'TEXT';
    return super.cast(toText && isMoment(node.operand) ? { ...node, operand: asMoment(node.operand) } : node);
  }

  protected override jsonPath(node: JsonPath): Fragment {
    return jsonPart(this.expression(node.operand), node);
  }

  /** T-SQL has no row values for `IN` to compare. */
  protected override inSelect(node: InSelect): Fragment {
    const { columns, query } = node;
    if (columns.length === 1) return super.inSelect(node);
    const sameKey = columns.map(
      (column, at) => text`${quoteName(query.columns[at].alias ?? column.name)} = ${this.column(column)}`,
    );
    return text`EXISTS (SELECT 1 FROM (${this.select(query)}) AS ${ownName('chosen')} WHERE ${joined(sameKey, ' AND ')})`;
  }

  protected override excluded({ name }: Excluded): Fragment {
    return proposedColumn(name);
  }

  protected override predicateAsValue(node: Predicate): Fragment {
    const condition = this.condition(node);
    const neverUnknown = node.kind === 'exists' || node.kind === 'is' || node.kind === 'truth';
    const otherwise = neverUnknown ? 'ELSE 0' : text`WHEN NOT (${condition}) THEN 0`;
    return text`CAST(CASE WHEN ${condition} THEN 1 ${otherwise} END AS BIT)`;
  }

  protected override valueAsCondition(node: Expression): Fragment {
    const isCondition =
      node.kind === 'raw' || (node.kind === 'function' && PREDICATE_FUNCTIONS.test(node.name));
    return isCondition ? this.expression(node) : text`${this.expression(node)} != 0`;
  }

  /** In brackets, a wildcard is only itself. The opening bracket is one too. */
  protected override textSearch({ operand, position, text: slot }: TextSearch): Fragment {
    const [before, after] = [position === 'start' ? '' : '%', position === 'end' ? '' : '%'];
    const prepare = (value: unknown): string => before + String(value).replace(/[%_[]/g, '[$&]') + after;
    return text`${this.expression(operand)} LIKE ${{ slot, form: 'value', prepare }}`;
  }

  protected override is(node: Is): Fragment {
    if (node.value === null) return super.is(node);
    const operand = this.expression(node.operand);
    const bit = node.value ? '1' : '0';
    return node.negated
      ? text`(${operand} != ${bit} OR ${operand} IS NULL)`
      : text`(${operand} = ${bit} AND ${operand} IS NOT NULL)`;
  }

  protected override comparison(node: Comparison): Fragment {
    const { left, right, quantifier } = node;
    const asDate = !quantifier && isMoment(left) && isBareValue(right);
    return super.comparison(asDate ? { ...node, right: asMoment(right) } : node);
  }

  protected override inValues({ operand, values, negated }: InValues): Fragment {
    const { codecs } = this.context;
    const list: Parameter = {
      slot: values,
      form: 'list',
      literal: (items) => packedList(items as unknown[], values.type, codecs),
    };
    return text`${this.expression(operand)} ${negated ? 'NOT ' : ''}IN (${list})`;
  }

  /** T-SQL cannot compare rows, so the keys become a table. */
  protected override inTuples(node: InTuples): Fragment {
    const names = node.columns.map((_, position) => ownName(`${position}`));
    const same = node.columns.map(
      (column, position) => text`${this.expression(column)} = ${names[position]}`,
    );
    const rows = tupleTable(this.tuples(node), this.context.codecs);
    return text`EXISTS (SELECT 1 FROM (${rows}) AS ${ownName('keys')} (${names.join(', ')}) WHERE ${joined(same, ' AND ')})`;
  }
}
