import type { Column, Expression } from '../tree/expressions';
import { factsOf, someExpression } from '../tree/inspect';
import type { OrderTerm } from '../tree/statements';
import type { IncludeNode, JoinTree } from './join-tree';
import { JoinWriter } from './joins';
import { findsOneRow } from '../resolve/find/resolve-find';
import { identityOf } from './roots';

/** A term with the includes that it needs joined. */
export interface Term extends OrderTerm {
  readonly needs: readonly IncludeNode[];
}

export function termsOf(tree: JoinTree, order: readonly OrderTerm[]): Term[] {
  return order.map((term) => ({ ...term, needs: tree.needs([term.expression]) }));
}

export function repeats(term: Term): boolean {
  return term.needs.some((node) => node.repeats);
}

function isColumn(expression: Expression, { table, name }: Column): boolean {
  return expression.kind === 'column' && expression.table === table && expression.name === name;
}

/** The leading terms that decide the order of the roots. Those after the whole primary key only sort children. */
export function decidingTerms(tree: JoinTree, terms: readonly Term[]): Term[] {
  const { request } = tree.root;
  if (findsOneRow(request)) return [];
  if (request.definition.primaryKey.length === 0) return [...terms];
  const places = identityOf(request).map((column) =>
    terms.findIndex(({ expression }) => isColumn(expression, column)),
  );
  return places.includes(-1) ? [...terms] : terms.slice(0, Math.max(...places) + 1);
}

/** Ends an order with the root's key, so that pages neither overlap nor skip. It takes the last direction, to suit an index. */
export function withTieBreak(tree: JoinTree, terms: readonly Term[]): Term[] {
  const { request } = tree.root;
  if (request.definition.primaryKey.length === 0) return [...terms];
  const direction = terms.at(-1)?.direction;
  const missing = identityOf(request).filter(
    (column) => !terms.some(({ expression }) => isColumn(expression, column)),
  );
  return [...terms, ...missing.map((expression) => ({ expression, direction, needs: [] }))];
}

/** An order for a page that names none. Sorting by the root's key alone could shuffle each root's children. */
export function byKeys(tree: JoinTree, joined: ReadonlySet<IncludeNode>): Term[] {
  const roots = withTieBreak(tree, []);
  if (roots.length === 0) return [];
  const collections = tree.includes.filter(
    (node) =>
      joined.has(node) &&
      node.many &&
      node.lineage.every((step) => step.visible) &&
      node.request.definition.primaryKey.length > 0,
  );
  const keys = collections.flatMap((node) => identityOf(node.request).map((expression) => ({ expression })));
  return [...roots, ...termsOf(tree, keys)];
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
    const writer = new JoinWriter(tree.closure(own.flatMap(({ needs }) => needs)), tableHint);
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
