import { type Instance, modelOf } from '../../definition';
import { markChanged } from '../../instance/changes';
import { correctionsOf } from '../../loaded-dialect/engine';

/** Makes a save write attributes that its instance holds as saved, if `isStale` finds that the row has others. Tells if so. */
export async function rewriteIfStale(
  instance: Instance,
  names: readonly string[],
  isStale: (isOn: boolean) => boolean | Promise<boolean>,
): Promise<boolean> {
  const corrections = correctionsOf(modelOf(instance).sequelize);
  const isOn = corrections.isOn('freshSetters');
  if (!isOn && !corrections.isWatched('freshSetters')) return false;
  if (!(await isStale(isOn))) return false;
  corrections.report(
    'freshSetters',
    'The instance holds the value, but its row does not, so nothing was written.',
  );
  if (isOn) for (const name of names) markChanged(instance, name, true);
  return isOn;
}
