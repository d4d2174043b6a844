import type { OrderTerm } from '../tree/statements';
import { someExpression } from '../tree/inspect';
import type { Expression } from '../tree/expressions';
import { IncludeNode, type JoinTree, type TableNode } from './join-tree';

/** Types whose values may not come back from the application exactly as they are stored. */
const INEXACT_KEYS = new Set(['DATE', 'TIME', 'FLOAT', 'REAL', 'DOUBLE PRECISION']);

export interface Split {
  /** The includes that the statement joins. */
  readonly joined: Set<IncludeNode>;
  /** The collections that each get a statement of their own. */
  readonly detached: IncludeNode[];
}

/**
 * Joins one chain of collections, and leaves each other collection to a further statement, so that siblings cost
 * their sum. An include stays joined if a clause names it together with another table.
 *
 * ```sql
 * SELECT … FROM hills AS hill LEFT JOIN paths ON hill.id = paths.hillId;
 * SELECT … FROM huts WHERE huts.hillId IN (1, 2, 3);
 * ```
 *
 * Under a `page`, every sibling gets a statement. These run side by side and find the children of a few keys by an
 * index, whereas the database might answer a join by scanning all of the children.
 */
export function splitSiblings(
  tree: JoinTree,
  top: TableNode,
  clauses: readonly (Expression | undefined)[],
  order: readonly OrderTerm[],
  page = false,
): Split {
  const includes = top.descendants;
  const terms = order.map(({ expression }) => expression);
  const movable = (term: Expression): boolean =>
    tree.aliasesIn(term).every((alias, _at, [first]) => alias === first) &&
    !someExpression(term, (node) => node.kind === 'raw' || tree.outputNamed(node) !== undefined);
  const mustJoin = includes.filter(
    (node) =>
      node.request.alwaysJoined ||
      tree.crossReferences(node).length > 0 ||
      (node.many && node.visible && !hasExactKey(node.parent)),
  );
  const named = tree.needs([...clauses, ...terms.filter((term) => !movable(term))]);
  const joined = new Set(
    [...tree.closure([...mustJoin, ...named])].filter((node) => includes.includes(node)),
  );

  const ordered = tree.closure(tree.needs(terms));
  const continuesChain = (node: IncludeNode): boolean =>
    [...joined].every((other) => !other.many || node.isWithin(other));
  const isPagedSibling = (node: IncludeNode): boolean =>
    page &&
    !ordered.has(node) &&
    includes.some((other) => other !== node && other.parent === node.parent && other.many && other.visible);
  const detached: IncludeNode[] = [];
  // The chain that the order names is the best one to keep.
  for (const node of [
    ...includes.filter((each) => ordered.has(each)),
    ...includes.filter((each) => !ordered.has(each)),
  ]) {
    const reachable = node.parent === top || (node.parent instanceof IncludeNode && joined.has(node.parent));
    if (joined.has(node) || !reachable) continue;
    const shown = node.lineage.every((step) => step.visible);
    if (!shown && !ordered.has(node)) {
      if (node.required && !node.multiplies) joined.add(node);
    } else if (!node.many || (continuesChain(node) && !isPagedSibling(node))) joined.add(node);
    else detached.push(node);
  }
  return { joined, detached };
}

function hasExactKey({ request: { definition } }: TableNode): boolean {
  const { primaryKey } = definition;
  return (
    primaryKey.length > 0 &&
    primaryKey.every(({ type, structured }) => !structured && !INEXACT_KEYS.has(type?.key ?? ''))
  );
}
