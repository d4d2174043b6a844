// How Sequelize 6 pages a find with includes, which is how Rowan does while `pagesOfRoots` is off.

import type { Corrections } from '../../corrections/corrections';
import type { Include, IncludedThrough } from '../../definition/includes';
import type { Options } from '../../views/operation-options';
import { fixesFields } from './fixed-fields';
import type { FindRequest, IncludeRequest, Page, ParentRequest, TableRequest } from './request';

/** `page` is the one that was asked for, even if the request has dropped it as needless. */
export function withFormerPaging(
  corrections: Corrections,
  request: FindRequest,
  page: Page,
  options: Options,
  includes: readonly Include[],
): FindRequest {
  const { root } = request;
  if (!root.includes?.length || request.partition || request.fold || request.streamed) return request;
  if (!page.offset && dropsLimit(root, options)) return { ...request, page: undefined };
  if (!page.limit || !(options.subQuery ?? includes.some(duplicates)))
    return { ...request, page, formerPaging: 'joinedRows' };
  return { ...request, root: withRequiredAncestors(corrections, root), formerPaging: 'beforeJoins' };
}

/** The limit of a `findOne` is left out if a unique key finds the row. */
function dropsLimit(root: TableRequest, { plain, limit }: Options): boolean {
  return !!plain && limit === 1 && root.definition.candidateKeys.some((key) => fixesFields(root, key));
}

/** The join tables of nested includes by which Sequelize's subquery chooses a page. Their rows are given their keys. */
export function testedJoinTables(
  root: TableRequest,
  options: Options,
  includes: readonly Include[],
): IncludedThrough[] {
  const hasSubquery = options.limit && (options.subQuery ?? includes.some(duplicates));
  if (!hasSubquery || (!options.offset && dropsLimit(root, options))) return [];
  // The test goes down through required includes, and through the first collection even if that is optional.
  const testedBelow = (parent: Include, isInCollection: boolean): IncludedThrough[] => {
    const { separate, required, association, through, include } = parent;
    const { isMultiAssociation } = association;
    if (separate || !(required || (isMultiAssociation && !isInCollection))) return [];
    const below = include.flatMap((child) => testedBelow(child, isInCollection || isMultiAssociation));
    return through && required && !includes.includes(parent) ? [through, ...below] : below;
  };
  return includes.flatMap((include) => testedBelow(include, false));
}

function duplicates({ separate, duplicating, association, include }: Include): boolean {
  return !separate && (!!(duplicating ?? association.isMultiAssociation) || include.some(duplicates));
}

/** The subquery that chooses the roots tests an optional collection too, if an include below it is required. */
function withRequiredAncestors(corrections: Corrections, root: ParentRequest): ParentRequest {
  // In Sequelize's test, an include that is named like the root hides the root, so that every root passes.
  const isTested = ({ required, association }: IncludeRequest): boolean =>
    required && association.as !== root.alias;
  const includes = root.includes?.map((include): IncludeRequest => {
    const narrows = include.association.isMultiAssociation && include.includes?.some(isTested);
    if (include.required || !narrows) return include;
    corrections.report(
      'pagesOfRoots',
      `The page leaves out any row without ${include.path}, which is optional but has a required include.`,
    );
    return { ...include, required: true };
  });
  return { ...root, includes };
}
