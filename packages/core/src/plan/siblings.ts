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
 * their sum. Whatever the query names across includes has to stay joined.
 *
 * Under a `page`, a collection leaves with its siblings: their statements run side by side, and an index finds the
 * children of a few keys where the database may answer the join by scanning them all.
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
  const pinned = includes.filter(
    (node) =>
      node.request.alwaysJoined ||
      tree.strangersTo(node).length > 0 ||
      (node.many && node.visible && !hasExactKey(node.parent)),
  );
  const named = tree.needs([...clauses, ...terms.filter((term) => !movable(term))]);
  const joined = new Set([...tree.closure([...pinned, ...named])].filter((node) => includes.includes(node)));

  const ordered = tree.closure(tree.needs(terms));
  const continuesChain = (node: IncludeNode): boolean =>
    [...joined].every((other) => !other.many || node.isWithin(other));
  const leavesWithSiblings = (node: IncludeNode): boolean =>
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
    } else if (!node.many || (continuesChain(node) && !leavesWithSiblings(node))) joined.add(node);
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
