// One statement chooses the parents that have rows of a required include, and a later one may load those rows.
// Another client can take them away in between.

import type { Instance } from '../../definition';
import { includesOf } from '../../definition/build-options';
import type { Load } from '../../hydrate/layout';
import { attach } from '../../instance/set-values';
import { listOf } from '../../support/objects';

/**
 * The rows whose required include a write has emptied, if there are any. What a hook hides is hidden at each attempt,
 * and costs no parent its place.
 */
export function emptiedByWrites(
  { emptied, mayBeHidden }: Load,
  earlier: Load | undefined,
): ReadonlySet<unknown> | undefined {
  if (!mayBeHidden) return emptied;
  const hidden = new Set(earlier?.mayBeHidden?.values());
  const rows = new Set(emptied);
  for (const [row, name] of mayBeHidden) if (!hidden.has(name)) rows.add(row);
  return rows.size > 0 ? rows : undefined;
}

/** The rows that remain without some, and without any parent that then lacks a required include. */
export function withoutEmptied(
  rows: readonly unknown[],
  emptied: ReadonlySet<unknown>,
  raw: boolean,
): unknown[] {
  return rows.filter((row) => !emptied.has(row) && (raw || keepsIncludes(row as Instance, emptied)));
}

function keepsIncludes(parent: Instance, emptied: ReadonlySet<unknown>): boolean {
  return includesOf(parent._options).every(({ as, required, association }) => {
    const rows = listOf(parent.dataValues[as] as Instance | Instance[] | null | undefined);
    const kept = withoutEmptied(
      rows,
      emptied,
      rows.some((row) => !row.dataValues),
    ) as Instance[];
    if (kept.length === rows.length) return true;
    attach(parent, as, association.isMultiAssociation ? kept : null);
    return kept.length > 0 || !required;
  });
}
