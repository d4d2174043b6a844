import type { Instance, ModelClass } from '../../definition';
import type { Association } from '../../definition/association';
import { targetFor } from '../../definition/scopes';
import { addToContext } from '../../statement/call-context';
import { optionsAfterHooks } from '../../statement/hand-on';
import { hasFindHooks, runFindHooks, scopedOptions } from '../read/find';
import type { Options } from '../../views/operation-options';
import { relatedOptions } from './related-rows';
import { keyOf } from '../keys/row-keys';
import { hasHooks, runHooks } from '../../hooks/hooks';
import { correctionsOf } from '../../loaded-dialect/engine';
import { watchingReads } from '../read/hook-options';
import { reportNestedWhere } from './nested-where';

/** The number of rows that the association's `get` gives. The hooks before a find run, since they may hide some. */
export async function countRelated(
  association: Association,
  owner: Instance,
  given: Options = {},
): Promise<number> {
  const model = targetFor(association, given);
  const keys = [keyOf(owner, association.sourceKeys)];
  const options = relatedOptions(association, { ...given, joinTableAttributes: [] }, keys);
  reportNestedWhere(model, given);
  const asFind = runsHooksOfFind(model, options);
  if (!hasFindHooks(model, options))
    return await countRows(model, asFind ? { ...options, hooks: false } : options);

  const scoped = scopedOptions(model, options);
  const shown = await runFindHooks(model, asFind ? { ...scoped, raw: true, plain: true } : scoped);
  const counted = addToContext({ ...optionsAfterHooks(shown, options) }, { scopeApplied: true });
  if (!asFind) return await countRows(model, counted);
  const row = { count: await countRows(model, { ...counted, hooks: false }) };
  await watchingReads(model, shown, () => runHooks(model, 'afterFind', row, shown));
  return Number(row.count);
}

/** Sequelize counts by a find, so it runs `afterFind` and not `beforeCount`. */
function runsHooksOfFind(model: ModelClass, { hooks }: Options): boolean {
  const corrections = correctionsOf(model.sequelize);
  if (hooks === false || corrections.isOn('accessorCountHooks')) return false;
  if (hasHooks(model, 'afterFind') || hasHooks(model, 'beforeCount'))
    corrections.report('accessorCountHooks');
  return true;
}

async function countRows(model: ModelClass, options: Options): Promise<number> {
  const count: number | unknown[] = await model.count({ ...options, attributes: undefined });
  return Array.isArray(count) ? (count as unknown[]).length : count;
}
