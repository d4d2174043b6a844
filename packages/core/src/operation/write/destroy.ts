import { QueryTypes } from '../../constants';
import { definitionOf, type Instance, type ModelClass, modelOf } from '../../definition';
import type { Association } from '../../definition/association';
import { applyScope, isNoCondition } from '../../definition/scopes';
import { cascadesOf } from '../../definition/soft-cascades';
import { refusal } from '../../errors/refusal';
import { runHooks, runHooksForEach } from '../../hooks/hooks';
import { checkpoint, isChanged, markChanged } from '../../instance/changes';
import { isSoftDeleted, requireIdentity } from '../../instance/identity';
import { runInstanceHooks } from '../../instance/unloaded';
import { setDataValue } from '../../instance/set-values';
import { executionOptions } from '../../statement/hand-on';
import { listOf } from '../../support/objects';
import { severalWrites, showTransaction } from '../atomic';
import { bulkOptions, isCondition } from '../bulk/bulk-scope';
import { type BulkWrite, writeMatching } from '../bulk/bulk-write';
import { RowChooser } from '../bulk/chosen-rows';
import { deleteCascading, liveValue, type Mark, restoreCascading } from '../cascade/soft-cascade';
import { filtersFor } from '../filters/write-filters';
import { storedRows } from './read-back';
import { rejectIfMissed } from './missed-row';
import type { Options } from '../../views/operation-options';
import { now } from './row-values';
import { type Aim, TableWriter, type Written } from './table-writer';
import { narrowsWrites } from '../bulk/ignored-options';
import { givesPlainResults } from '../plain-results';
import { UniqueConstraintError, ValidationError } from '../../errors';
import { correctionsOf } from '../../loaded-dialect/engine';
import { rewriteIfStale } from './stale-values';

/** Deletes a row or, on a paranoid model, marks it as deleted. */
export async function destroyInstance(instance: Instance, given: Options = {}): Promise<unknown> {
  const model = modelOf(instance);
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  requireIdentity(instance, 'destroy');
  filtersFor(instance, given);
  const { deletedAt } = definitionOf(model).managed;
  const cascades = Object.values(model.associations).filter(cascadesHooks);

  const destroy = async (options: Options): Promise<unknown> => {
    if (options.hooks) await runInstanceHooks(instance, 'beforeDestroy', options);
    if (deletedAt && !options.force) {
      const isLive =
        !isSoftDeleted(instance) ||
        (await rewriteIfStale(instance, [deletedAt], () => storedAs(instance, deletedAt, false, options)));
      if (!isLive) await saveMark(instance, options);
      else if (cascadesOf(model)) await markCascading(instance, deletedAt, options);
      else await markDeleted(instance, deletedAt, now(model, writer), options);
    } else {
      for (const association of cascades) await destroyDependants(association, instance, options);
      const { affectedRows } = await writer.delete({ where: instance.where(true) }, options, instance);
      if (affectedRows === 0) await rejectIfMissed(instance, options);
    }
    if (options.hooks) await runInstanceHooks(instance, 'afterDestroy', options);
    const givesRows = writer.engine.capabilities.returnsRowsByDefault && (!deletedAt || options.force);
    return givesRows && !givesPlainResults(model.sequelize) ? [] : instance;
  };
  const options = { hooks: true, force: false, ...given };
  showTransaction(model, options);
  const several = cascades.length > 0 && (!deletedAt || options.force);
  return await (several
    ? severalWrites(model, options, destroy, 'A destroy that cascades through hooks')
    : destroy(options));
}

function markDeleted(instance: Instance, deletedAt: string, time: unknown, options: Options): Promise<void> {
  setDataValue(instance, deletedAt, time);
  markChanged(instance, deletedAt, true);
  return saveMark(instance, options);
}

async function markCascading(instance: Instance, deletedAt: string, options: Options): Promise<void> {
  const model = modelOf(instance);
  const where = instance.where();
  const count = await undoneOnFailure(instance, () =>
    deleteCascading(model, { where, liveOnly: true }, options, async (time, _aim, settled) => {
      await markDeleted(instance, deletedAt, time, settled);
      return 1;
    }),
  );
  if (count > 0) return;
  // Someone else has deleted the row. It keeps that time, by which a restore knows the rows that went with it.
  const [row] = await storedRows(model, where, [deletedAt], options);
  await markDeleted(instance, deletedAt, row?.[deletedAt] ?? now(model, TableWriter.of(model)), options);
}

/** An instance whose write is rolled back with its cascade must not pass for saved. */
async function undoneOnFailure<Result>(instance: Instance, work: () => Promise<Result>): Promise<Result> {
  const restore = checkpoint(instance);
  try {
    return await work();
  } catch (error) {
    restore();
    throw error;
  }
}

/** Saves `deletedAt`, along with whatever else has changed. */
async function saveMark(instance: Instance, options: Options): Promise<void> {
  const corrections = correctionsOf(modelOf(instance).sequelize);
  const validate = options.validate !== false && !corrections.isOn('unvalidatedMarks');
  try {
    await instance.save({ ...options, hooks: false, validate });
  } catch (error) {
    if (validate && error instanceof ValidationError && !(error instanceof UniqueConstraintError))
      corrections.report('unvalidatedMarks');
    throw error;
  }
}

/** Whether an instance that has not changed its `deletedAt` has a row that is `deleted`, or one that is not. */
async function storedAs(
  instance: Instance,
  deletedAt: string,
  deleted: boolean,
  options: Options,
): Promise<boolean> {
  if (isChanged(instance, deletedAt)) return false;
  const model = modelOf(instance);
  const [row] = await storedRows(model, instance.where(), [deletedAt], options);
  return !!row && isSoftDeleted(model.build(row, { isNewRecord: false, raw: true })) === deleted;
}

export function cascadesHooks({ associationType, options }: Association): boolean {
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
    throw refusal(
      'ROWAN_MISSING_WHERE',
      new Error('Missing where or truncate attribute in the options parameter of model.destroy.'),
    );
  }
  if (!options.truncate && !isCondition(options.where)) {
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new Error(
        'Expected plain object, array or sequelize method in the options.where parameter of model.destroy.',
      ),
    );
  }
  if (options.truncate && !isNoCondition(given.where)) {
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new Error('truncate empties the whole table, so it cannot take a where. Remove one of the two.'),
    );
  }
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  const { deletedAt } = definitionOf(model).managed;

  if (options.hooks) await runHooks(model, 'beforeBulkDestroy', options);
  const soft = deletedAt !== undefined && !options.force;
  const values = soft ? { [deletedAt]: now(model, writer) } : undefined;
  const count =
    options.truncate && !soft
      ? await truncate(model, writer, options)
      : await withRowHooks(model, 'Destroy', options, {
          kind: soft ? 'update' : 'delete',
          liveOnly: soft,
          run: (aim, settled) => {
            if (!values) return writer.delete(aim, settled);
            return cascadesOf(model)
              ? writeCascading(model, deleteCascading, aim, settled)
              : writer.update(values, aim, settled);
          },
        });
  if (options.hooks) await runHooks(model, 'afterBulkDestroy', options);
  return count;
}

async function writeCascading(
  model: ModelClass,
  cascading: typeof deleteCascading,
  aim: Aim,
  options: Options,
): Promise<Written> {
  const [deletedAt] = liveMark(model);
  const mark: Mark = async (value, aimed, settled) =>
    (await TableWriter.of(model).update({ [deletedAt]: value }, aimed, settled)).affectedRows;
  return { rows: [], affectedRows: await cascading(model, aim, options, mark) };
}

async function truncate(model: ModelClass, writer: TableWriter, options: Options): Promise<number> {
  const rows = options.individualHooks ? await new RowChooser(model, options, false).choose(true, []) : [];
  const instances = rows.map(({ instance }) => instance);
  await runHooksForEach(model, 'beforeDestroy', instances, options);
  const { affectedRows } = await writer.truncate(options);
  await runHooksForEach(model, 'afterDestroy', instances, options);
  return affectedRows;
}

/** Runs a bulk write and, with `individualHooks`, the hooks of each row around it. */
async function withRowHooks(
  model: ModelClass,
  event: 'Destroy' | 'Restore',
  options: Options,
  write: BulkWrite,
): Promise<number> {
  const prepare = options.individualHooks
    ? (rows: Instance[]) => runHooksForEach(model, `before${event}`, rows, options)
    : undefined;
  const { affectedRows, instances } = await writeMatching(model, options, {
    ...write,
    prepare,
    findsByColumns: true,
  });
  if (prepare) await runHooksForEach(model, `after${event}`, instances, options);
  return affectedRows;
}

/** The name of a paranoid model's `deletedAt`, and its value in a row that is not deleted. */
function liveMark(model: ModelClass): [string, unknown] {
  const { managed } = definitionOf(model);
  if (!managed.deletedAt) throw refusal('ROWAN_NOT_PARANOID', new Error('Model is not paranoid'));
  return [managed.deletedAt, liveValue(model)];
}

export async function restoreInstance(instance: Instance, given: Options = {}): Promise<Instance> {
  const model = modelOf(instance);
  const [deletedAt, live] = liveMark(model);
  filtersFor(instance, given);
  const options = { hooks: true, force: false, ...given };
  showTransaction(model, options);
  if (options.hooks) await runInstanceHooks(instance, 'beforeRestore', options);
  const unmark = async (settled: Options): Promise<number> => {
    setDataValue(instance, deletedAt, live);
    // The row may have been deleted since this instance was loaded.
    await rewriteIfStale(
      instance,
      [deletedAt],
      (isOn) => isOn || storedAs(instance, deletedAt, true, settled),
    );
    await saveMark(instance, settled);
    return 1;
  };
  const cascading = (): Promise<number> => {
    requireIdentity(instance, 'restore');
    return restoreCascading(model, { where: instance.where() }, options, (_live, _aim, settled) =>
      unmark(settled),
    );
  };
  if (!cascadesOf(model) || (await undoneOnFailure(instance, cascading)) === 0) await unmark(options);
  if (options.hooks) await runInstanceHooks(instance, 'afterRestore', options);
  return instance;
}

/** A default scope describes live rows, and so has no say in which come back. */
function restoresInScope(model: ModelClass): boolean {
  if (!model.scoped) return false;
  const { where, include, having, limit, offset } = applyScope<Options>(model, {});
  const narrows =
    !isNoCondition(where) || [include, having, limit, offset].some((each) => each !== undefined);
  return !narrows || narrowsWrites(model, 'a scope');
}

export async function bulkRestore(model: ModelClass, given: Options = {}): Promise<number> {
  const [deletedAt, live] = liveMark(model);
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  const options = bulkOptions(restoresInScope(model) ? model : model.unscoped(), given, {
    hooks: true,
    individualHooks: false,
  });
  if (options.hooks) await runHooks(model, 'beforeBulkRestore', options);
  const count = await withRowHooks(model, 'Restore', options, {
    kind: 'update',
    liveOnly: false,
    run: (aim, settled) =>
      cascadesOf(model)
        ? writeCascading(model, restoreCascading, aim, settled)
        : writer.update({ [deletedAt]: live }, aim, settled),
  });
  if (options.hooks) await runHooks(model, 'afterBulkRestore', options);
  return count;
}
