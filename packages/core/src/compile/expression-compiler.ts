import type { DialectContext } from '../dialect/context';
import { UnsupportedFeatureError } from '../errors';
import { isFilter } from '../tree/build';
import type { AggregateCall, CaseChoice, Computation, Over } from '../tree/computed';
import type {
  Cast,
  Column,
  Comparison,
  ComparisonOperator,
  Excluded,
  Expression,
  FunctionCall,
  InSelect,
  InTuples,
  InValues,
  Is,
  JsonMember,
  JsonPath,
  Junction,
  Keyword,
  Predicate,
  RowNumber,
  Slot,
  TextSearch,
} from '../tree/expressions';
import type { OrderTerm, Select, TableName } from '../tree/statements';
import { isPredicate, someExpression } from '../tree/inspect';
import { clauses, type Fragment, joined, type Parameter, text } from '../dialect/fragment';
import { type ComputationSpellings, frameClause, STANDARD_COMPUTATIONS } from './computations';
import { type JsonPatching, patchedDocument } from './json-patching';
import type { JsonEditing } from './json-path';

export type OperatorSpellings = Readonly<Partial<Record<ComparisonOperator, string>>>;

export const STANDARD_OPERATORS: OperatorSpellings = {
  eq: '=',
  ne: '!=',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
  like: 'LIKE',
  notLike: 'NOT LIKE',
};

/** The half of the compiler that writes names, values and conditions. */
export abstract class ExpressionCompiler {
  /** An operator without a spelling is refused by name. */
  readonly operators: OperatorSpellings = STANDARD_OPERATORS;

  /** So is a computation. */
  readonly computations: ComputationSpellings = STANDARD_COMPUTATIONS;

  /** The characters that `LIKE` treats specially, with `!`, which escapes them whatever a backslash means. */
  protected readonly likeWildcards: RegExp = /[!%_]/g;

  constructor(protected readonly context: DialectContext) {}

  protected abstract select(node: Select): Fragment;

  quoteIdentifier(name: string): string {
    return `"${name.replaceAll('"', '""')}"`;
  }

  quoteNames(names: readonly string[]): string {
    return names.map((name) => this.quoteIdentifier(name)).join(', ');
  }

  quoteTable({ name, schema, delimiter }: TableName): string {
    if (!schema) return this.quoteIdentifier(name);
    if (!this.context.capabilities.schemas)
      return this.quoteIdentifier(`${schema}${delimiter || '.'}${name}`);
    return `${this.quoteIdentifier(schema)}.${this.quoteIdentifier(name)}`;
  }

  /** An expression where a value is wanted. */
  expression(node: Expression): Fragment {
    if (isPredicate(node)) return this.predicateAsValue(node);
    switch (node.kind) {
      case 'slot':
        return this.slot(node);
      case 'column':
        return this.column(node);
      case 'star':
        return node.table === undefined ? '*' : `${this.quoteIdentifier(node.table)}.*`;
      case 'raw':
        return node.parts.map((part) => (typeof part === 'string' ? part : this.expression(part)));
      case 'integer':
        return String(node.value);
      case 'keyword':
        return this.keyword(node);
      case 'function':
        return this.functionCall(node);
      case 'cast':
        return this.cast(node);
      case 'jsonPath':
        return this.jsonPath(node);
      case 'jsonEdit':
        return this.jsonEdit(this.expression(node.operand), node.members);
      case 'jsonPatch':
        return patchedDocument(this.jsonPatching(), node, (part) => this.expression(part));
      case 'arithmetic':
        return text`${this.expression(node.left)} ${node.operator} (${this.expression(node.right)})`;
      case 'rowNumber':
        return this.rowNumber(node);
      case 'aggregate':
        return this.aggregateCall(node);
      case 'over':
        return this.overWindow(node);
      case 'case':
        return this.caseChoice(node);
      case 'computation':
        return this.computation(node);
      case 'subquery':
        return text`(${this.select(node.query)})`;
      case 'nested':
        return this.refuse('A subquery in this place');
      case 'excluded':
        return this.excluded(node);
    }
  }

  /** An expression where a truth is wanted. */
  condition(node: Expression): Fragment {
    if (!isPredicate(node)) return this.valueAsCondition(node);
    const not = 'negated' in node && node.negated ? 'NOT ' : '';
    switch (node.kind) {
      case 'comparison':
        return node.nullSafe ? this.nullSafeEquality(node) : this.comparison(node);
      case 'textSearch':
        return this.textSearch(node);
      case 'is':
        return this.is(node);
      case 'between':
        return text`${this.expression(node.operand)} ${not}BETWEEN ${this.comparand(node.low)} AND ${this.comparand(node.high)}`;
      case 'inValues':
        return this.inValues(node);
      case 'in': {
        const list =
          'kind' in node.list
            ? this.expression(node.list)
            : text`(${joined(node.list.map((item) => this.comparand(item)))})`;
        return text`${this.expression(node.operand)} ${not}IN ${list}`;
      }
      case 'inTuples':
        return this.inTuples(node);
      case 'inSelect':
        return this.inSelect(node);
      case 'and':
      case 'or':
        return this.joinedOperands(node);
      case 'not':
        return text`NOT (${this.condition(node.operand)})`;
      case 'exists':
        return text`EXISTS (${this.select(node.query)})`;
      case 'truth':
        return node.value ? '1 = 1' : '1 = 0';
    }
  }

  protected inSelect({ columns, query }: InSelect): Fragment {
    return text`(${this.list(columns)}) IN (${this.select(query)})`;
  }

  protected refuse(feature: string): never {
    throw new UnsupportedFeatureError(feature, this.context.title);
  }

  protected list(nodes: readonly Expression[]): Fragment {
    return joined(nodes.map((node) => this.expression(node)));
  }

  /** For databases whose conditions are not values. */
  protected predicateAsValue(node: Predicate): Fragment {
    return text`(${this.condition(node)})`;
  }

  /** For databases whose values are not conditions. */
  protected valueAsCondition(node: Expression): Fragment {
    return this.expression(node);
  }

  private joinedOperands({ kind, operands }: Junction): Fragment {
    const hasFilter = operands.some(isFilter);
    return joined(
      operands.map((operand) => this.junctionOperand(operand, hasFilter)),
      kind === 'and' ? ' AND ' : ' OR ',
    );
  }

  /** The application's own SQL gets parentheses too, so that an `OR` in it cannot escape a scope or a filter. */
  private junctionOperand(node: Expression, besideFilter: boolean): Fragment {
    const mayEscape = besideFilter ? someExpression(node, ({ kind }) => kind === 'raw') : endsInRawSql(node);
    const loose = node.kind === 'and' || node.kind === 'or' || mayEscape;
    return loose ? text`(${this.condition(node)})` : this.condition(node);
  }

  protected slot(slot: Slot): Fragment {
    const parameter: Parameter = { slot, form: 'value' };
    return slot.type ? this.context.codecs.write(parameter, slot.type) : parameter;
  }

  protected column({ table, name }: Column): Fragment {
    const column = this.quoteIdentifier(name);
    return table === undefined ? column : `${this.quoteIdentifier(table)}.${column}`;
  }

  protected keyword({ word }: Keyword): Fragment {
    return word === 'random' ? 'RANDOM()' : word.toUpperCase();
  }

  protected functionCall({ name, args, distinct }: FunctionCall): Fragment {
    return text`${name}(${distinct ? 'DISTINCT ' : ''}${this.list(args)})`;
  }

  protected cast({ operand, to }: Cast): Fragment {
    const type = typeof to === 'string' ? to : this.context.codecs.columnType(to);
    return text`CAST(${this.expression(operand)} AS ${type})`;
  }

  protected jsonPath(_node: JsonPath): Fragment {
    return this.refuse('A path into a JSON value');
  }

  /** How the database changes a part of a JSON document. Without it, such a write is refused. */
  protected jsonEditing(): JsonEditing {
    return this.refuse('Writing a part of a JSON value that is not loaded');
  }

  /** How the database sets, merges and removes parts of a JSON document. */
  protected jsonPatching(): JsonPatching {
    return this.refuse('Changing a JSON value with jsonSet(), jsonMerge() or jsonRemove()');
  }

  private jsonEdit(document: Fragment, members: readonly JsonMember[]): Fragment {
    const editing = this.jsonEditing();
    const changes = members.map((member) => ({
      key: member.key,
      json:
        'value' in member
          ? editing.toJson(this.expression(member.value), member.encoded)
          : this.jsonEdit(editing.member(document, member.key), member.members),
    }));
    return editing.withMembers(document, changes);
  }

  protected excluded({ name }: Excluded): Fragment {
    return `EXCLUDED.${this.quoteIdentifier(name)}`;
  }

  protected rowNumber({ partitionBy, orderBy, sharedByTies }: RowNumber): Fragment {
    const partition = partitionBy.length > 0 && text`PARTITION BY ${this.list(partitionBy)}`;
    return text`${sharedByTies ? 'RANK' : 'ROW_NUMBER'}() OVER (${clauses(partition, this.orderBy(orderBy))})`;
  }

  protected aggregateCall({ name, operand, distinct, filter, joining }: AggregateCall): Fragment {
    const rest = joining
      ? clauses(text`, ${this.expression(joining.separator)}`, this.orderBy(joining.orderBy))
      : '';
    return clauses(
      text`${name}(${distinct ? 'DISTINCT ' : ''}${operand ? this.expression(operand) : '*'}${rest})`,
      filter && text`FILTER (WHERE ${this.condition(filter)})`,
    );
  }

  protected overWindow({ call, partitionBy, orderBy, frame }: Over): Fragment {
    const value =
      call.kind === 'aggregate' ? this.aggregateCall(call) : text`${call.name}(${this.list(call.args)})`;
    const partition = partitionBy.length > 0 && text`PARTITION BY ${this.list(partitionBy)}`;
    return text`${value} OVER (${clauses(partition, this.orderBy(orderBy), frame && frameClause(frame))})`;
  }

  protected caseChoice({ branches, otherwise }: CaseChoice): Fragment {
    return clauses(
      'CASE',
      ...branches.map(({ when, value }) => text`WHEN ${this.condition(when)} THEN ${this.expression(value)}`),
      otherwise && text`ELSE ${this.expression(otherwise)}`,
      'END',
    );
  }

  protected computation(node: Computation): Fragment {
    const spell =
      this.computations[node.name] ?? this.refuse(`The computation ${node.name} of an expression`);
    const args = node.args.map((arg) => this.expression(arg));
    return spell(args, node, this.context);
  }

  protected orderBy(terms: readonly OrderTerm[] | undefined): Fragment | undefined {
    return terms?.length ? text`ORDER BY ${joined(terms.map((term) => this.orderTerm(term)))}` : undefined;
  }

  protected orderTerm({ expression, direction, nulls }: OrderTerm): Fragment {
    return clauses(
      this.expression(expression),
      direction?.toUpperCase(),
      nulls && `NULLS ${nulls.toUpperCase()}`,
    );
  }

  protected comparison({ operator, left, right, quantifier }: Comparison): Fragment {
    const spelling = this.operators[operator] ?? this.refuse(`The operator Op.${operator}`);
    const value = this.comparand(right);
    const operand = quantifier ? text`${quantifier.toUpperCase()} (${value})` : value;
    return text`${this.expression(left)} ${spelling} ${operand}`;
  }

  protected nullSafeEquality({ left, right }: Comparison): Fragment {
    return text`${this.expression(left)} IS NOT DISTINCT FROM ${this.expression(right)}`;
  }

  /** What an operand is compared with. Unlike a value that is stored, it need not fit the operand's type. */
  protected comparand(node: Expression): Fragment {
    return this.expression(node);
  }

  protected textSearch({ operand, position, text: slot }: TextSearch): Fragment {
    const before = position === 'start' ? '' : '%';
    const after = position === 'end' ? '' : '%';
    const prepare = (value: unknown): string => before + this.likeText(String(value)) + after;
    return text`${this.expression(operand)} LIKE ${{ slot, form: 'value', prepare }} ESCAPE '!'`;
  }

  /** Text as the part of a `LIKE` pattern that matches only itself. */
  protected likeText(value: string): string {
    return value.replace(this.likeWildcards, '!$&');
  }

  protected is({ operand, value, negated }: Is): Fragment {
    return text`${this.expression(operand)} IS ${negated ? 'NOT ' : ''}${String(value).toUpperCase()}`;
  }

  /** One placeholder for each item. Override it where a whole array can be one parameter. */
  protected inValues({ operand, values, negated }: InValues): Fragment {
    return text`${this.expression(operand)} ${negated ? 'NOT ' : ''}IN (${{ slot: values, form: 'list' }})`;
  }

  protected inTuples(node: InTuples): Fragment {
    return text`(${this.list(node.columns)}) IN (${this.tuples(node)})`;
  }

  /** `(a, b), (c, d)`. */
  protected tuples({ columns, tuples }: InTuples): Parameter {
    return { slot: tuples, form: 'tuples', tupleTypes: columns.map((column) => column.type) };
  }
}

function endsInRawSql(node: Expression): boolean {
  return (
    (node.kind === 'raw' && !node.open) ||
    (node.kind === 'comparison' && (node.left.kind === 'raw' || node.right.kind === 'raw'))
  );
}
