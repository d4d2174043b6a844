// What a plan has left uncorrected. It is found once for each shape, and tested against each result, so that a call
// is reported only if its answer could have been another.

import type { CorrectionName } from '../corrections/table';
import { type Instance, isInstance } from '../definition';
import { includesOf } from '../definition/build-options';
import { listOf } from '../support/objects';

/** What one run of a find's main statement gave. */
export interface Outcome {
  readonly joinedRows: number;
  readonly roots: readonly unknown[];
  readonly limit: number;
  readonly offset: number;
}

export interface Risk {
  readonly name: CorrectionName;
  readonly detail: string;
  showsIn(outcome: Outcome): boolean;
}

/** Whether rows may lie outside the page. */
function isPart({ roots, limit, offset }: Outcome): boolean {
  return offset > 0 || (limit > 0 && roots.length >= limit);
}

export const TIES: Risk = {
  name: 'stableOrder',
  detail: 'The page is one of several, and its order is not unique, so rows may tie.',
  showsIn: isPart,
};

export const ORDER_AFTER_PAGE: Risk = {
  name: 'pagesOfRoots',
  detail: 'The order names an include, but the rows of the page were chosen without that.',
  showsIn: isPart,
};

export const FILTER_AFTER_PAGE: Risk = {
  name: 'pagesOfRoots',
  detail: 'The page lost any row without a required include, though the one above that is optional.',
  showsIn: ({ roots, limit }) => roots.length < limit,
};

export const PAGE_OF_JOINED_ROWS: Risk = {
  name: 'pagesOfRoots',
  detail: 'The page counts the joined rows of a collection, so it may be short or have a collection cut.',
  showsIn: ({ joinedRows, limit, offset }) => offset > 0 || (limit > 0 && joinedRows >= limit),
};

export const MULTIPLIED_SIBLINGS: Risk = {
  name: 'leanJoins',
  detail: 'Sibling collections multiplied, so the statement gave more rows than there are instances.',
  showsIn: ({ joinedRows, roots }) => joinedRows > instancesIn(roots),
};

function instancesIn(rows: readonly unknown[]): number {
  const below = ({ _options, dataValues }: Instance): unknown[] =>
    includesOf(_options).flatMap(({ as }) => listOf(dataValues[as]));
  return rows.filter(isInstance).reduce((sum, row) => sum + 1 + instancesIn(below(row)), 0);
}
