import type { JoinTree } from '../join-tree';
import { byFirstRows, isInBranch, repeats, type Term } from '../sort-terms';

/**
 * Orders roots by a collection without joining it, for streams and for databases without window functions. It
 * returns nothing if the query's condition names the same collection, since the subquery could not apply that.
 *
 * ```sql
 * SELECT hill.* FROM hills AS hill
 * ORDER BY (SELECT paths.km FROM paths WHERE hill.id = paths.hillId ORDER BY paths.km LIMIT 1), hill.id
 * ```
 */
export function byFirstRowsIfIndependent(
  tree: JoinTree,
  terms: readonly Term[],
  tableHint: string | undefined,
): Term[] | undefined {
  const branches = tree.includes.filter(
    (node) => node.multiplies && !node.parent.lineage.some((step) => step.multiplies),
  );
  const filtered = tree.needs([tree.root.where]);
  const independent = branches.filter(
    (branch) =>
      !filtered.some((node) => node.isWithin(branch)) &&
      [branch, ...branch.descendants].every((node) => tree.crossReferences(node).length === 0),
  );
  const possible = terms
    .filter(repeats)
    .every((term) => independent.some((branch) => isInBranch(term, branch)));
  return possible ? byFirstRows(tree, terms, independent, tableHint) : undefined;
}
