import { QueryTypes } from '../constants';
import { isComputedDefault } from '../data-types';
import { definitionOf, type Instance, type ModelClass, modelOf } from '../definition';
import type { Association } from '../definition/association';
import { isNoCondition } from '../definition/scopes';
import { executionOptions } from '../engine/query-options';
import { runHooks, runHooksForEach } from '../hooks/hooks';
import { markChanged } from '../instance/changes';
import { isSoftDeleted, requireIdentity } from '../instance/identity';
import { setDataValue } from '../instance/write';
import { listOf } from '../support/objects';
import { allOrNothing, showTransaction } from './atomic';
import { affectedInstances, bulkOptions, conditionOf, isCondition } from './bulk-scope';
import type { Options } from './options';
import { now } from './row-values';
import { TableWriter } from './write';

/** Deletes a row or, on a paranoid model, marks it as deleted. */
export async function destroyInstance(instance: Instance, given: Options = {}): Promise<unknown> {
  const model = modelOf(instance);
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  requireIdentity(instance, 'destroy');
  const { deletedAt } = definitionOf(model).managed;
  const cascades = Object.values(model.associations).filter(cascadesHooks);

  const destroy = async (options: Options): Promise<unknown> => {
    if (options.hooks) await runHooks(model, 'beforeDestroy', instance, options);
    if (deletedAt && !options.force) {
      if (!isSoftDeleted(instance)) setDataValue(instance, deletedAt, now(model, writer));
      await instance.save({ ...options, hooks: false, validate: false });
    } else {
      for (const association of cascades) await destroyDependants(association, instance, options);
      await writer.delete({ where: instance.where(true) }, options, instance);
    }
    if (options.hooks) await runHooks(model, 'afterDestroy', instance, options);
    return instance;
  };
  const options = { hooks: true, force: false, ...given };
  showTransaction(model, options);
  const several = cascades.length > 0 && (!deletedAt || options.force);
  return await (several ? allOrNothing(model, options, destroy) : destroy(options));
}

function cascadesHooks({ associationType, options }: Association): boolean {
  return (
    associationType.startsWith('Has') && !!options.hooks && options.onDelete?.toUpperCase() === 'CASCADE'
  );
}

/** Destroys, one by one and so with their hooks, the rows that the database would delete along with their owner. */
async function destroyDependants(association: Association, owner: Instance, options: Options): Promise<void> {
  const rows = await association.get(owner, { ...executionOptions(options), scope: false, raw: false });
  for (const row of listOf(rows as Instance | Instance[] | null)) await row.destroy(options);
}

export async function bulkDestroy(model: ModelClass, given: Options = {}): Promise<number> {
  const options = bulkOptions(model, given, {
    type: QueryTypes.BULKDELETE,
    hooks: true,
    individualHooks: false,
    force: false,
    cascade: false,
    restartIdentity: false,
  });
  if (!options.where && !options.truncate) {
    throw new Error('Missing where or truncate attribute in the options parameter of model.destroy.');
  }
  if (!options.truncate && !isCondition(options.where)) {
    throw new Error(
      'Expected plain object, array or sequelize method in the options.where parameter of model.destroy.',
    );
  }
  if (options.truncate && !isNoCondition(given.where)) {
    throw new Error('truncate empties the whole table, so it cannot take a where. Remove one of the two.');
  }
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  const { deletedAt } = definitionOf(model).managed;

  return await withRowHooks(model, 'Destroy', options, async (settled) => {
    const soft = deletedAt !== undefined && !settled.force;
    if (settled.truncate && !soft) return (await writer.truncate(settled)).affectedRows;
    const aim = { where: await conditionOf(model, settled, soft), limit: settled.limit, liveOnly: soft };
    const written = soft
      ? writer.update({ [deletedAt]: now(model, writer) }, aim, settled)
      : writer.delete(aim, settled);
    return (await written).affectedRows;
  });
}

/** Runs a bulk write between its own hooks and, with `individualHooks`, those of each row. */
async function withRowHooks(
  model: ModelClass,
  event: 'Destroy' | 'Restore',
  options: Options,
  write: (options: Options) => Promise<number>,
): Promise<number> {
  if (options.hooks) await runHooks(model, `beforeBulk${event}`, options);
  const instances = options.individualHooks
    ? await affectedInstances(model, options, event === 'Destroy' && !options.force)
    : [];
  await runHooksForEach(model, `before${event}`, instances, options);
  const count = await write(options);
  await runHooksForEach(model, `after${event}`, instances, options);
  if (options.hooks) await runHooks(model, `afterBulk${event}`, options);
  return count;
}

/** The name of a paranoid model's `deletedAt`, and its value in a row that is not deleted. */
function liveMark(model: ModelClass): [string, unknown] {
  const { managed, attributes } = definitionOf(model);
  if (!managed.deletedAt) throw new Error('Model is not paranoid');
  const value = attributes.get(managed.deletedAt)?.attribute.defaultValue ?? null;
  return [managed.deletedAt, isComputedDefault(value) ? null : value];
}

export async function restoreInstance(instance: Instance, given: Options = {}): Promise<Instance> {
  const model = modelOf(instance);
  const [deletedAt, live] = liveMark(model);
  const options = { hooks: true, force: false, ...given };
  showTransaction(model, options);
  if (options.hooks) await runHooks(model, 'beforeRestore', instance, options);
  setDataValue(instance, deletedAt, live);
  // The row may have been deleted since this instance was loaded.
  markChanged(instance, deletedAt, true);
  await instance.save({ ...options, hooks: false, validate: false });
  if (options.hooks) await runHooks(model, 'afterRestore', instance, options);
  return instance;
}

export async function bulkRestore(model: ModelClass, given: Options = {}): Promise<number> {
  const [deletedAt, live] = liveMark(model);
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  // A default scope describes live rows, and so has no say in which come back.
  const options = bulkOptions(model.scoped ? model : model.unscoped(), given, {
    hooks: true,
    individualHooks: false,
  });
  return await withRowHooks(model, 'Restore', options, async (settled) => {
    const aim = { where: await conditionOf(model, settled), limit: settled.limit };
    return (await writer.update({ [deletedAt]: live }, aim, settled)).affectedRows;
  });
}
