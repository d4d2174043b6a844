import type { Expression } from '../tree/expressions';
import { factsOf, someExpression } from '../tree/inspect';
import type { OrderTerm } from '../tree/statements';
import type { IncludeNode, JoinTree } from './join-tree';
import { JoinWriter } from './joins';
import { findsOneRow } from '../resolve/find/resolve-find';
import { RootConditions } from './root-conditions';
import type { RequestedTerm } from '../resolve/find/request';

/** A term with the includes that it needs joined. */
export interface Term extends RequestedTerm {
  readonly needs: readonly IncludeNode[];
}

export function termsOf(tree: JoinTree, order: readonly OrderTerm[]): Term[] {
  return order.map((term) => ({ ...term, needs: tree.needs([term.expression]) }));
}

export function repeats(term: Term): boolean {
  return term.needs.some((node) => node.repeats);
}

/** Whether Sequelize 6 applies a term only to the page. A required to-one include is in the subquery that chooses it. */
export function sortsPageOnly({ afterAssociation, needs }: Term): boolean {
  return (
    !!afterAssociation &&
    needs.some(({ lineage }) => lineage.some((node) => node.many || !node.request.required))
  );
}

/** The leading terms that decide the order of the roots. Those after a whole unique key only sort children. */
export function decidingTerms(tree: JoinTree, terms: readonly Term[]): Term[] {
  const { request } = tree.root;
  if (findsOneRow(request)) return [];
  if (request.definition.primaryKey.length === 0) return [...terms];
  const conditions = new RootConditions(request);
  if (conditions.tellsApart([])) return [];
  const last = terms.findIndex((_term, at) => conditions.tellsApart(terms.slice(0, at + 1)));
  return last < 0 ? [...terms] : terms.slice(0, last + 1);
}

/**
 * A parent sorts by its first joined row. For a branch that is not joined, each of its terms becomes a subquery
 * for that row's value.
 */
export function byFirstRows(
  tree: JoinTree,
  terms: readonly Term[],
  branches: readonly IncludeNode[],
  tableHint: string | undefined,
): Term[] {
  return terms.map((term) => {
    const branch = branches.find((node) => isInBranch(term, node));
    if (!branch) return term;
    const own = terms.filter((other) => isInBranch(other, branch));
    const writer = new JoinWriter(tree.closure(own.flatMap(({ needs }) => needs)), { tableHint });
    return { ...term, expression: writer.firstValue(branch, term, own), needs: branch.parent.lineage };
  });
}

export function isInBranch({ needs }: Term, branch: IncludeNode): boolean {
  return needs.length > 0 && needs.every((node) => node.isWithin(branch));
}

/** Writes out the selected expressions that terms name, for a subquery that does not select them. */
export function withoutAliases(tree: JoinTree, terms: readonly Term[]): Term[] {
  return terms.map((term) => ({
    ...term,
    expression: tree.outputNamed(term.expression)?.expression ?? term.expression,
  }));
}

/** Whether terms name an alias in a way that cannot be written out: in a literal, or inside an expression. */
export function mentionsAlias(terms: readonly Term[], alias: string): boolean {
  const mentions = (node: Expression): boolean =>
    node.kind === 'column'
      ? node.table === undefined && node.name === alias
      : !!factsOf(node)?.names.some(({ steps }) => steps.length === 1 && steps[0] === alias.toLowerCase());
  return terms.some(({ expression }) => someExpression(expression, mentions));
}
