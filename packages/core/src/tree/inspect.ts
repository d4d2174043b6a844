import type { Expression, JsonMember, Predicate, SqlFacts } from './expressions';

const PREDICATES: Readonly<Record<Predicate['kind'], true>> = {
  comparison: true,
  textSearch: true,
  is: true,
  between: true,
  inValues: true,
  in: true,
  inTuples: true,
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

/** The expressions directly inside one. A subquery is a scope of its own, and is not entered. */
export function operandsOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'slot':
    case 'column':
    case 'star':
    case 'integer':
    case 'keyword':
    case 'excluded':
    case 'truth':
    case 'subquery':
    case 'exists':
      return [];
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
    case 'arithmetic':
    case 'comparison':
      return [node.left, node.right];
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

/** Whether an expression, or any inside it, passes a test. */
export function someExpression(node: Expression, test: (node: Expression) => boolean): boolean {
  return test(node) || operandsOf(node).some((operand) => someExpression(operand, test));
}
