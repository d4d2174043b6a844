// One statement chooses the parents that have rows of a required include, and a later one may load those rows.
// Another client can take them away in between.

import type { Instance } from '../../definition';
import { includesOf } from '../../definition/build-options';
import { attach } from '../../instance/set-values';
import { listOf } from '../../support/objects';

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
