import type { Capabilities } from '../../dialect/capabilities';
import type { FindRequest, Page } from '../../resolve/find/request';
import type { Column } from '../../tree/expressions';
import type { DerivedSource, Join, Select, Selection } from '../../tree/statements';
import type { JoinTree } from '../join-tree';
import type { JoinWriter, Rows } from '../joins';
import type { KeyTable } from '../roots';
import { mentionsAlias, type Term } from '../sort-terms';

/** A find whose limit counts roots, as each paging strategy sees it. */
export interface PagedFind {
  readonly tree: JoinTree;
  readonly request: FindRequest;
  readonly page: Page;
  /** Writes the joins of the outer statement, which loads the page's rows. */
  readonly writer: JoinWriter;
  /** The terms that decide the order of the roots. */
  readonly order: readonly Term[];
  readonly selections: readonly Selection[];
  readonly capabilities: Capabilities;
}

/** Where a page's rows come from, and what is selected if the page has computed some of it. */
export type PagedRows = Rows & { readonly columns?: readonly Selection[] };

/** The name of a row's number in a derived table. */
export const POSITION = 'rowan_position';

export function positionIn(table: string): Column {
  return { kind: 'column', table, name: POSITION };
}

/** The selections whose aliases the order names in a way that cannot be written out. */
export function aliasesInOrder({ tree, selections, order }: PagedFind): Selection[] {
  const { byField } = tree.root.request.definition;
  return selections.filter(
    ({ alias }) => alias !== undefined && !byField.has(alias) && mentionsAlias(order, alias),
  );
}

export function allRootColumns({ root }: JoinTree): Selection {
  return { expression: { kind: 'star', table: root.request.alias } };
}

/** A subquery that stands in for the root's table, under the same alias. */
export function asRoot({ root }: JoinTree, query: Select): DerivedSource {
  return { kind: 'derived', query, alias: root.request.alias };
}

/** Narrows some rows to the roots whose keys a subquery gives. */
export function joinedToKeys({ root }: JoinTree, rows: Rows, keys: KeyTable, query: Select): Rows {
  const join: Join = { type: 'inner', source: { kind: 'derived', query, alias: keys.alias }, on: keys.match };
  // The keys may name the root's join table, which is joined first.
  return { ...rows, joins: rows.joins.toSpliced(root.request.through ? 1 : 0, 0, join) };
}

/** The outer statement's rows, for the roots whose keys a subquery gives. */
export function rowsOfPage({ tree, writer }: PagedFind, keys: KeyTable, query: Select): Rows {
  return joinedToKeys(tree, writer.rows(tree.root, tree.root.where), keys, query);
}
