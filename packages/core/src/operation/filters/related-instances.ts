import { type Instance, isInstance } from '../../definition';
import { listOf } from '../../support/objects';
import type { Options } from '../../views/operation-options';
import { filtersFor } from './write-filters';

/** Refuses to link or unlink instances that show to be outside their filters. A bare key shows nothing. */
export function checkRelatives(
  owner: Instance,
  rows: unknown,
  options: Options | string[] | undefined,
): void {
  for (const row of [owner, ...listOf(rows)])
    if (isInstance(row) && !row.isNewRecord) filtersFor(row, (options ?? {}) as Options);
}
