import { isDeepStrictEqual } from '../../support/node';
import type { Engine } from '../../loaded-dialect/engine';
import type { Expression, JsonPath } from '../../tree/expressions';
import type { OrderTerm } from '../../tree/statements';
import { selectsDistinct } from '../../tree/aggregates';
import { functionNode } from '../literal-reader';
import { selectedBy } from './repeated-values';
import type { FindRequest } from './request';

/** Where a part of a JSON document is read as text, 120 sorts before 30. Each such term gets its number before it. */
export function withJsonNumbers(
  { capabilities, corrections, syntax }: Engine,
  request: FindRequest,
): FindRequest {
  const { root, order, group, raw } = request;
  if (!order || !capabilities.jsonNumberOrder) return request;
  const partOf = (term: Expression): JsonPath | undefined => {
    const alias = term.kind === 'column' && !term.table ? term.name : undefined;
    const named = (alias && root.outputs?.find(({ name }) => name === alias)?.expression) || term;
    return named.kind === 'jsonPath' && named.as === 'text' ? named : undefined;
  };
  // SELECT DISTINCT sorts only by what it selects.
  if (!order.some(({ expression }) => partOf(expression)) || selectsDistinct(selectedBy(root)))
    return request;
  if (
    !corrections.decide(
      'numericJsonOrder',
      'The order names a part of a JSON attribute, which may hold numbers.',
    )
  )
    return request;

  const expanded = order.flatMap((term): OrderTerm[] => {
    const part = partOf(term.expression);
    if (!part) return [term];
    const number: JsonPath = { ...part, as: 'number', numbersOnly: true };
    if (!group?.some((key) => isDeepStrictEqual(partOf(key), part)))
      return [{ ...term, expression: number }, term];
    // A group has the text only, so its number takes an aggregate, which would turn a page of roots into one of groups.
    if (request.page && root.includes?.length && !raw) return [term];
    return [{ ...term, expression: functionNode(syntax, 'MIN', [number]) }, term];
  });
  return { ...request, order: expanded };
}
