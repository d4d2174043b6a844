import { definitionOf, type Instance, type ModelClass, modelOf, type Values } from '../../definition';
import { OptimisticLockError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { changedKeys, checkpoint, markSaved, reportMissedEdits } from '../../instance/changes';
import { requireIdentity } from '../../instance/identity';
import { merged } from '../../support/objects';
import { severalWrites, showTransaction } from '../atomic';
import { filtersFor } from '../filters/write-filters';
import { holdingRow, withGenerated } from './generated';
import { insert } from './insert';
import { rejectIfMissed } from './missed-row';
import { hasNestedRows, saveChildren, saveParents, withNestedRows } from './nested';
import { keepUnsaved, setSinceSent } from './later-changes';
import type { Options } from '../../views/operation-options';
import {
  computedNames,
  heedingReturning,
  learntByInsert,
  readBack,
  refreshesInstances,
  storedRows,
} from './read-back';
import { checkValues, forgetGeneratedKeys, returnedByInsert, takeStored, valuesToWrite } from './row-values';
import { TableWriter } from './table-writer';
import { checkBeforeSave, runAfterHooks, willRun, showGeneratedKey } from './save-hooks';
import { stampTimes } from './timestamps';
import { correctionsOf } from '../../loaded-dialect/engine';

export async function create(
  model: ModelClass,
  values: Values | undefined,
  options: Options | undefined,
): Promise<Instance> {
  checkValues('create', values);
  const shaped = options && (options.fields || options.include || options.raw);
  const built = shaped
    ? { isNewRecord: true, attributes: options.fields, include: options.include, raw: options.raw }
    : undefined;
  return await model.build(values, built).save(options);
}

/** Sets values and saves them, with whatever their setters change. Earlier changes stay unsaved. */
export async function updateInstance(
  instance: Instance,
  given: Values,
  written: Options | string[] = {},
): Promise<Instance> {
  checkValues('update', given);
  const options = Array.isArray(written) ? { fields: written } : written;
  const values = Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => value !== undefined));
  const earlier = changedKeys(instance);
  instance.set(
    values,
    options.fields || options.raw ? { attributes: options.fields, raw: options.raw } : undefined,
  );
  if (options.fields) return await instance.save(options);
  const fields = changedKeys(instance).filter(
    (name) => Object.hasOwn(values, name) || !earlier.includes(name),
  );
  if (instance.isNewRecord && insertsWholeRow(instance, fields)) return await instance.save(options);
  return await instance.save(merged(options, { fields, defaultFields: fields }));
}

function insertsWholeRow(instance: Instance, fields: readonly string[]): boolean {
  const corrections = correctionsOf(modelOf(instance).sequelize);
  const leftOut = changedKeys(instance).filter((name) => !fields.includes(name));
  if (leftOut.length > 0) corrections.report('wholeNewRows', `It leaves out ${leftOut.join(', ')}.`);
  return corrections.isOn('wholeNewRows');
}

export async function save(instance: Instance, options: Options = {}): Promise<Instance> {
  const nested = instance.isNewRecord && hasNestedRows(instance);
  await (nested ? saveNested(instance, options) : saveRow(instance, options, false));
  return instance;
}

/** When the rows are rolled back, their instances must not pass for saved, or another `save` would skip them. */
async function saveNested(instance: Instance, options: Options): Promise<void> {
  const restores = [...withNestedRows(instance)].map(checkpoint);
  await severalWrites(
    modelOf(instance),
    options,
    async (settled, isAtomic) => {
      try {
        await saveRow(instance, settled, true);
      } catch (error) {
        if (isAtomic) for (const restore of restores) restore();
        throw error;
      }
    },
    'Creating a row together with included rows',
  );
}

async function saveRow(instance: Instance, given: Options, nested: boolean): Promise<void> {
  const model = modelOf(instance);
  const writer = TableWriter.of(model);
  const ready = writer.engine.ready();
  if (ready) await ready;
  const isNew = instance.isNewRecord;
  if (!isNew && writer.engine.corrections.anyWatched) reportMissedEdits(instance);
  const options = saveOptions(instance, writer, given);
  const { fields } = options;

  const checking = checkBeforeSave(instance, options);
  if (checking) await checking;
  if (nested) await saveParents([instance], options);

  const names = options.fields ?? fields;
  if (isNew && !insertsFor(model, names)) return;
  const sent = heedingReturning(model, options);
  const write = isNew ? insertRow : updateRow;
  const saved = await holdingRow(writer, isNew ? 'insert' : 'update', sent, (held) =>
    write(instance, writer, names, held),
  );
  if (!saved) return;

  if (nested) await saveChildren([instance], options);
  const after = isNew ? 'afterCreate' : 'afterUpdate';
  if (isNew) showGeneratedKey(instance);
  if (willRun(model, after, options)) await runAfterHooks(instance, after, saved, options);
  else markSaved(instance, saved);
}

/** Sequelize 6 inserts no row if it has no column to write. */
function insertsFor(model: ModelClass, names: readonly string[]): boolean {
  const { attributes } = definitionOf(model);
  return (
    names.some((name) => attributes.get(name)?.virtual === false) ||
    correctionsOf(model.sequelize).decide('wholeNewRows', 'It has no field to write, so no row is inserted.')
  );
}

/** The copy of the options that hooks see. Making it also sets the instance's timestamps. */
export function saveOptions(
  instance: Instance,
  writer: TableWriter,
  given: Options,
): Options & { fields: string[] } {
  if (!instance.isNewRecord) requireIdentity(instance, 'save');
  const filters = writer.definition!.filters && filtersFor(instance, given);
  const stamping = instance.isNewRecord ? filters : undefined;
  stamping?.stampInstance(instance, given.fields);
  const timed = stampTimes(instance, writer, given);
  const fields = stamping?.withStamped(timed) ?? timed;
  const options: Options = merged(given, {
    hooks: given.hooks ?? true,
    validate: given.validate ?? true,
    fields,
  });
  showTransaction(modelOf(instance), options);
  if (!given.fields) options.defaultFields = fields;
  return options as Options & { fields: string[] };
}

/** Resolves with the attributes that are now saved. */
async function insertRow(
  instance: Instance,
  writer: TableWriter,
  names: readonly string[],
  options: Options,
): Promise<readonly string[]> {
  const model = modelOf(instance);
  const definition = definitionOf(model);
  const values = valuesToWrite(definition, instance.dataValues, names, options);
  const conflict = options.ignoreDuplicates ? { target: [], take: [] } : undefined;
  const computed = withGenerated(definition, learntByInsert(model, computedBy(values, options)), options);
  const returned = returnedByInsert(writer, conflict ? 'upsert' : 'insert', [values], computed, options);
  const insertion = { names: Object.keys(values), returned, conflict, instance };
  const { stored, affectedRows } = await insert(writer, [values], insertion, options);
  const later = setSinceSent(instance, values, names);
  if (conflict && affectedRows === 0) forgetGeneratedKeys(instance, definition);
  takeStored(instance, stored[0]);
  if (computed.length > 0 && !returned && affectedRows > 0)
    await readBack(model, [instance], computed, options);
  instance.isNewRecord = false;
  return keepUnsaved(instance, later, names);
}

/** The attributes that the instance is to learn from its row, because they are written as expressions. */
function computedBy(values: Values, { returning }: Options): string[] {
  return returning === false ? [] : computedNames([values], Object.keys(values));
}

/** Resolves with the attributes that are now saved, or with nothing if there was nothing to write. */
async function updateRow(
  instance: Instance,
  writer: TableWriter,
  names: readonly string[],
  options: Options,
): Promise<readonly string[] | undefined> {
  const definition = definitionOf(modelOf(instance));
  const { version } = definition.managed;
  const values = valuesToWrite(definition, instance.dataValues, names, options);
  if (!instance._changes?.size || Object.keys(values).length === 0) {
    markSaved(instance, names);
    return undefined;
  }
  if (definition.primaryKey.some(({ name }) => instance.dataValues[name] === null)) {
    throw refusal(
      'ROWAN_ATTRIBUTE_NOT_LOADED',
      new Error(
        `This ${definition.name} does not know its primary key, so its changes cannot be saved. Find its row first.`,
      ),
    );
  }
  const where = instance.where(true);
  if (version) {
    const current = instance.dataValues[version];
    if (current === undefined)
      throw refusal(
        'ROWAN_ATTRIBUTE_NOT_LOADED',
        new Error(
          `${definition.name} is saved by its version, so "${version}" must be among the attributes that were loaded.`,
        ),
      );
    values[version] = Number(current) + 1;
  }
  const unknown = computedBy(values, options);
  const learns = unknown.length > 0 && (options.returning === true || refreshesInstances(modelOf(instance)));
  const computed = withGenerated(definition, learns ? unknown : [], options);
  const asked = computed.length > 0 ? alsoReturning(options, computed) : options;
  const { rows, affectedRows } = await writer.update(values, { where }, asked, instance);
  if (affectedRows === 0) await rejectIfMissed(instance, options);
  if (version && affectedRows === 0)
    throw new OptimisticLockError({ modelName: definition.name, values, where });
  if (version) instance.dataValues[version] = values[version];
  const later = setSinceSent(instance, values, names);
  takeStored(instance, rows[0]);
  if (computed.length > 0 && rows.length === 0 && affectedRows > 0)
    await readComputed(instance, computed, options);
  return keepUnsaved(instance, later, names);
}

function alsoReturning(options: Options, names: readonly string[]): Options {
  const { returning } = options;
  return returning === true
    ? options
    : { ...options, returning: [...new Set([...(returning || []), ...names])] };
}

/** A row without a key is known by the values that it has now, apart from those which are to be read. */
async function readComputed(instance: Instance, names: readonly string[], options: Options): Promise<void> {
  const model = modelOf(instance);
  const { primaryKey, stored } = definitionOf(model);
  const plain = stored.filter(
    ({ name, structured }) => !structured && !names.includes(name) && instance.dataValues[name] !== undefined,
  );
  const where =
    primaryKey.length > 0
      ? instance.where()
      : Object.fromEntries(plain.map(({ name }) => [name, instance.dataValues[name]]));
  const rows = await storedRows(model, where, names, options);
  if (rows.length === 1) takeStored(instance, rows[0]);
}
