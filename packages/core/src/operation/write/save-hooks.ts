// The validation and the hooks around one row's save, and what becomes of the values that hooks set.

import { definitionOf, type Instance, type ModelClass, modelOf, type Values } from '../../definition';
import { hasHooks } from '../../hooks/hooks';
import type { HookType } from '../../hooks/hook-types';
import { changedKeys, isChanged, markSaved, recordChange } from '../../instance/changes';
import { runInstanceHooks } from '../../instance/unloaded';
import { correctionsOf, engineOf } from '../../loaded-dialect/engine';
import { merged } from '../../support/objects';
import { equalDeep } from '../../support/values';
import { validateForWrite, validateInstance } from '../../validation/validate';
import type { Options } from '../../views/operation-options';
import { TableWriter } from './table-writer';
import { touch } from './timestamps';

export function willRun(model: ModelClass, type: HookType, options: Options): boolean {
  return !!options.hooks && hasHooks(model, type);
}

/** Whether attributes that a hook has set are written, where Sequelize 6 leaves them out. */
export function writesHookEdits({ sequelize }: ModelClass, hook: string, names: readonly string[]): boolean {
  return (
    names.length > 0 && correctionsOf(sequelize).decide('hookWrites', `${hook} set ${names.join(', ')}.`)
  );
}

/** Whether hooks see only what the application gave. `differs` says that one which runs could tell. */
export function showsPlainArguments({ sequelize }: ModelClass, differs: boolean): boolean {
  const corrections = correctionsOf(sequelize);
  return differs ? corrections.decide('plainHookArguments') : corrections.isOn('plainHookArguments');
}

/** Sequelize 6 sets a key that the database did not answer with as the application would have. */
export function showGeneratedKey(instance: Instance): void {
  const model = modelOf(instance);
  if (showsPlainArguments(model, false) || engineOf(model.sequelize).capabilities.returnsRowsByDefault)
    return;
  const name = definitionOf(model).autoIncrement?.name;
  if (name && !isChanged(instance, name)) recordChange(instance, name, null);
}

/** Validates and runs the before-hooks. A save that has nothing to wait for gets no promise. */
export function checkBeforeSave(instance: Instance, options: Options): Promise<void> | undefined {
  const type = instance.isNewRecord ? 'beforeCreate' : 'beforeUpdate';
  const earlier = instance.isNewRecord ? undefined : changedKeys(instance);
  const validating = options.validate ? validateForWrite(instance, options) : undefined;
  if (validating) return validating.then(() => afterValidation(instance, type, options, earlier));
  return willRun(modelOf(instance), type, options)
    ? runBeforeHooks(instance, type, options, earlier)
    : undefined;
}

async function afterValidation(
  instance: Instance,
  type: HookType,
  options: Options,
  earlier: readonly string[] | undefined,
): Promise<void> {
  const model = modelOf(instance);
  const added = addedByHooks(instance, options, earlier);
  const passedOver = writesHookEdits(model, 'A validation hook', added) ? earlier : earlier?.concat(added);
  if (willRun(model, type, options)) return await runBeforeHooks(instance, type, options, passedOver);
  takeHookChanges(instance, options, passedOver);
  await validateAgain(instance, options, []);
}

/** Unless the caller chose the fields, what a hook changes can be saved too. What was changed `earlier` cannot. */
function addedByHooks(
  instance: Instance,
  options: Options,
  earlier: readonly string[] | undefined,
): string[] {
  if (!earlier || !options.defaultFields) return [];
  const { attributes } = definitionOf(modelOf(instance));
  return changedKeys(instance).filter(
    (name) => attributes.has(name) && !earlier.includes(name) && !options.fields?.includes(name),
  );
}

function takeHookChanges(instance: Instance, options: Options, earlier: readonly string[] | undefined): void {
  const added = addedByHooks(instance, options, earlier);
  if (added.length === 0) return;
  const model = modelOf(instance);
  const { updatedAt } = definitionOf(model).managed;
  options.fields = [...(options.fields ?? []), ...added];
  if (!updatedAt || options.silent || options.fields.includes(updatedAt)) return;
  if (writesHookEdits(model, 'Without updatedAt, a hook', added))
    touch(instance, TableWriter.of(model), updatedAt, options.fields);
}

async function runBeforeHooks(
  instance: Instance,
  type: HookType,
  options: Options,
  earlier: readonly string[] | undefined,
): Promise<void> {
  const validated = { ...instance.dataValues };
  await runInstanceHooks(instance, type, options);
  takeHookChanges(instance, options, earlier);
  await validateAgain(instance, options, editedSince(instance, validated, options.fields ?? []));
}

function editedSince({ dataValues }: Instance, before: Values, names: readonly string[]): string[] {
  return names.filter((name) => !equalDeep(before[name], dataValues[name]));
}

/** Checks the attributes that the before-hooks have `edited`. */
async function validateAgain(instance: Instance, options: Options, edited: string[]): Promise<void> {
  if (!options.validate) return;
  const model = modelOf(instance);
  const corrections = correctionsOf(model.sequelize);
  const ofEdits = (): Options => merged(options, { fields: edited, skip: undefined, hooks: false });
  if (corrections.isOn('singleValidation')) {
    if (edited.length > 0) await validateForWrite(instance, ofEdits());
  } else if (!instance.isNewRecord && options.defaultFields && options.hooks) {
    const { attributeNames } = definitionOf(model);
    const before = { ...instance.dataValues };
    await validateForWrite(
      instance,
      merged(options, { skip: attributeNames.filter((name) => !edited.includes(name)) }),
    );
    if (corrections.isWatched('singleValidation') && editedSince(instance, before, attributeNames).length > 0)
      corrections.report('singleValidation', 'The second run of the validation hooks changed a value.');
  } else if (edited.length > 0 && corrections.isWatched('singleValidation')) {
    try {
      await validateInstance(instance, ofEdits());
    } catch {
      corrections.report('singleValidation', `What a hook set in ${edited.join(', ')} fails validation.`);
    }
  }
}

/** The hooks still see what changed. What they change themselves stays unsaved. */
export async function runAfterHooks(
  instance: Instance,
  type: HookType,
  names: readonly string[],
  options: Options,
): Promise<void> {
  const saved = { ...instance.dataValues };
  try {
    await runInstanceHooks(instance, type, options);
  } finally {
    const kept = names.filter((name) => Object.is(saved[name], instance.dataValues[name]));
    const corrections = correctionsOf(modelOf(instance).sequelize);
    // A hook may have saved its edits itself.
    const hasUnsaved =
      kept.length < names.length && names.some((name) => !kept.includes(name) && isChanged(instance, name));
    markSaved(instance, hasUnsaved && corrections.decide('unsavedHookChanges') ? kept : names);
  }
}
