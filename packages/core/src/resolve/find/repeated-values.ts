import { isDeepStrictEqual } from '../../support/node';
import type { Expression, Slot } from '../../tree/expressions';
import { operandsOf } from '../../tree/inspect';
import { selectsDistinct } from '../../tree/aggregates';
import type { FindRequest, ParentRequest } from './request';

function boundSlots(node: Expression): Slot[] {
  if (node.kind === 'slot') return node.inline ? [] : [node];
  const own = node.kind === 'inValues' ? [node.values] : node.kind === 'textSearch' ? [node.text] : [];
  return [...operandsOf(node), ...own].flatMap(boundSlots);
}

export function selectedBy({ outputs = [], includes = [] }: ParentRequest): Expression[] {
  return [...outputs.map(({ expression }) => expression), ...includes.flatMap(selectedBy)];
}

/**
 * Under `GROUP BY` or `DISTINCT`, a database must see that two clauses hold the same expression, and it takes two
 * parameters for two values. So a value that is repeated there is escaped into the text.
 */
export function escapeRepeatedValues({ root, group, having, order }: FindRequest, values: unknown[]): void {
  if (!group && !root.outputs) return;
  const sorted = order?.flatMap(({ expression }) => boundSlots(expression)) ?? [];
  if (!group && sorted.length === 0) return;
  const selected = selectedBy(root);
  if (!group && !selectsDistinct(selected)) return;

  const named = (group ?? []).map(
    (term) =>
      (term.kind === 'column' &&
        !term.table &&
        root.outputs?.find(({ name }) => name === term.name)?.expression) ||
      term,
  );
  const keys = group ? named.flatMap(boundSlots) : sorted;
  // A slot that two clauses share is still written as two parameters.
  const all = [
    ...sorted,
    ...[...(group ?? []), ...selected, ...(having ? [having] : [])].flatMap(boundSlots),
  ];
  for (const key of keys) {
    const same = all.filter(({ index }) => isDeepStrictEqual(values[index], values[key.index]));
    if (same.length > 1) for (const slot of same) Object.assign(slot, { inline: true });
  }
}
