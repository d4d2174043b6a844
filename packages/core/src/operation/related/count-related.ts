import type { Instance } from '../../definition';
import type { Association } from '../../definition/association';
import { addToContext } from '../../statement/call-context';
import { optionsAfterHooks } from '../../statement/hand-on';
import { hasFindHooks, runFindHooks, scopedOptions } from '../read/find';
import type { Options } from '../../views/operation-options';
import { relatedOptions, targetFor } from './related-rows';
import { keyOf } from '../keys/row-keys';

/** The number of rows that the association's `get` gives. The hooks before a find run, since they may hide some. */
export async function countRelated(
  association: Association,
  owner: Instance,
  given: Options = {},
): Promise<number> {
  const model = targetFor(association, given);
  const keys = [keyOf(owner, association.sourceKeys)];
  let options = relatedOptions(association, { ...given, joinTableAttributes: [] }, keys);
  if (hasFindHooks(model, options)) {
    const shown = await runFindHooks(model, scopedOptions(model, options));
    options = addToContext({ ...optionsAfterHooks(shown, options) }, { scopeApplied: true });
  }
  const count: number | unknown[] = await model.count({ ...options, attributes: undefined });
  return Array.isArray(count) ? (count as unknown[]).length : count;
}
