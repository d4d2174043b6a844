import { refusal } from '../../errors/refusal';
import { someExpression } from '../../tree/inspect';
import type { FindRequest, IncludeRequest, ParentRequest } from './request';

function joinedCollection({ includes = [] }: ParentRequest): IncludeRequest | undefined {
  return includes
    .filter(({ filterOnly }) => !filterOnly)
    .map((include) => (include.association.isMultiAssociation ? include : joinedCollection(include)))
    .find((include) => include);
}

/** A window sees a row once for each that is joined to it, though the instance that gets its value comes once. */
export function checkWindowsSeeRoots({ root, order = [], raw, group, fold, page, flat }: FindRequest): void {
  // A page of roots is found before anything is joined to it.
  if (!root.includes || raw || group || fold || (page && !flat)) return;
  const windowed = [...(root.outputs ?? []), ...order].some(({ expression }) =>
    someExpression(expression, ({ kind }) => kind === 'over'),
  );
  const collection = windowed && joinedCollection(root);
  if (!collection) return;
  const { as } = collection.association;
  throw refusal(
    'ROWAN_CONFLICTING_OPTIONS',
    new Error(
      `over() would see each ${root.definition.name} once for each of its ${as}. Give that include separate: true, or ask for the joined rows with raw: true.`,
    ),
  );
}
