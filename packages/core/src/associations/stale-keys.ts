import { type Instance, modelOf } from '../definition';
import { markChanged } from '../instance/changes';
import { correctionsOf } from '../loaded-dialect/engine';

/** Makes a setter write attributes that its instance holds as saved, if `isStale` finds that the row has others. */
export async function rewriteIfStale(
  instance: Instance,
  names: readonly string[],
  isStale: () => boolean | Promise<boolean>,
): Promise<void> {
  const corrections = correctionsOf(modelOf(instance).sequelize);
  if (!corrections.isOn('freshSetters') && !corrections.isWatched('freshSetters')) return;
  const detail = 'The instance holds the key, but its row does not, so nothing was written.';
  if ((await isStale()) && corrections.decide('freshSetters', detail))
    for (const name of names) markChanged(instance, name, true);
}
