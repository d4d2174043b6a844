import { computedOperands } from './computed';
import type { Column, Expression, InTuples, InValues, JsonMember, Predicate, SqlFacts } from './expressions';
import { patchedValues } from './json-patch';
import type { Join, Select, Source } from './statements';

const PREDICATES: Readonly<Record<Predicate['kind'], true>> = {
  comparison: true,
  textSearch: true,
  is: true,
  between: true,
  inValues: true,
  in: true,
  inTuples: true,
  inSelect: true,
  and: true,
  or: true,
  not: true,
  exists: true,
  truth: true,
};

/** Whether an expression is a condition, and not a value. */
export function isPredicate(node: Expression): node is Predicate {
  return node.kind in PREDICATES;
}

/** What was noted of a literal or a function that the application wrote. */
export function factsOf(node: Expression): SqlFacts | undefined {
  return node.kind === 'raw' || node.kind === 'function' ? node.facts : undefined;
}

/** The expressions directly inside one. Of a subquery, they are those by which it names the queries around it. */
export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'slot':
    case 'column':
    case 'star':
    case 'integer':
    case 'keyword':
    case 'excluded':
    case 'truth':
    case 'nested':
      return [];
    case 'subquery':
    case 'exists':
      return outerReferences(node.query);
    case 'inSelect':
      return [...node.columns, ...outerReferences(node.query)];
    case 'raw':
      return node.parts.filter((part) => typeof part !== 'string');
    case 'function':
      return node.args;
    case 'cast':
    case 'jsonPath':
    case 'textSearch':
    case 'is':
    case 'inValues':
    case 'not':
      return [node.operand];
    case 'jsonEdit':
      return [node.operand, ...memberValues(node.members)];
    case 'jsonPatch':
      return [node.operand, ...patchedValues(node.change)];
    case 'arithmetic':
    case 'comparison':
      return [node.left, node.right];
    case 'aggregate':
    case 'over':
    case 'case':
    case 'computation':
      return computedOperands(node);
    case 'rowNumber':
      return [...node.partitionBy, ...node.orderBy.map((term) => term.expression)];
    case 'between':
      return [node.operand, node.low, node.high];
    case 'in':
      return [node.operand, ...('kind' in node.list ? [node.list] : node.list)];
    case 'inTuples':
      return node.columns;
    case 'and':
    case 'or':
      return node.operands;
  }
}

function memberValues(members: readonly JsonMember[]): Expression[] {
  return members.flatMap((member) => ('value' in member ? [member.value] : memberValues(member.members)));
}

/** The columns in a select, at any depth, that belong to none of its own tables, and the literals that may. */
function outerReferences(query: Select): Expression[] {
  const joins = joinsIn(query.from, query.joins);
  const sources = [query.from, ...joins.map(({ source }) => source)].map(firstTable);
  const own = sources.map(({ alias }) => alias);
  const clauses = [
    ...[...query.columns, ...(query.orderBy ?? [])].map(({ expression }) => expression),
    ...joins.map(({ on }) => on),
    ...(query.groupBy ?? []),
    ...(query.distinctOn ?? []),
    query.where,
    query.having,
  ];
  return [
    ...clauses.flatMap((clause) => (clause ? referencesBeyond(own, clause) : [])),
    ...sources.flatMap((source) => (source.kind === 'derived' ? outerReferences(source.query) : [])),
    ...(query.setOperation?.operands.flatMap(outerReferences) ?? []),
  ];
}

function joinsIn(first: Source, joins: readonly Join[] = []): Join[] {
  const grouped = first.kind === 'group' ? joinsIn(first.first, first.joins) : [];
  return [...grouped, ...joins.flatMap((join) => [join, ...joinsIn(join.source)])];
}

function firstTable(source: Source): Exclude<Source, { kind: 'group' }> {
  return source.kind === 'group' ? firstTable(source.first) : source;
}

function referencesBeyond(own: readonly string[], node: Expression): Expression[] {
  if (node.kind === 'column' || node.kind === 'star')
    return node.table === undefined || own.includes(node.table) ? [] : [node];
  const inside = operandsOf(node).flatMap((operand) => referencesBeyond(own, operand));
  if (node.kind !== 'raw' || !node.facts) return inside;
  // Only a literal's names reach the outer query: an aggregate in it folds the subquery's rows.
  const names = node.facts.names
    .filter(({ steps }) => !own.some((alias) => alias.toLowerCase() === steps.at(-2)))
    .map(({ steps }) => ({ steps, inSubquery: true }));
  const facts = { aggregate: undefined, window: false, distinct: false, names };
  return [...inside, { kind: 'raw', parts: [], facts }];
}

/** The columns that a list of keys is compared with. */
export function keyColumns(keys: InValues | InTuples): readonly Column[] {
  return keys.kind === 'inTuples'
    ? keys.columns
    : [keys.operand].filter((operand) => operand.kind === 'column');
}

/** Whether an expression, or any inside it, passes a test. */
export function someExpression(node: Expression, test: (node: Expression) => boolean): boolean {
  return test(node) || operandsOf(node).some((operand) => someExpression(operand, test));
}
