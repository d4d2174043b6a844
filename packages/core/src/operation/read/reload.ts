import { type Instance, modelOf } from '../../definition';
import { InstanceError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { requireIdentity } from '../../instance/identity';
import { includesOf } from '../../definition/build-options';
import { attach } from '../../instance/set-values';
import type { Options } from '../../views/operation-options';
import { currentJoinRows } from './reload-join-rows';
import { noteStored } from '../../instance/changes';

/** Reads an instance's row again, with the includes that it was loaded with unless others are given. */
export async function reload(instance: Instance, options: Options = {}): Promise<Instance> {
  requireIdentity(instance, 'reload');
  const where = instance.where();
  const include = options.include ?? instance._options.include;
  const fresh = await modelOf(instance).findOne({
    ...options,
    where,
    include,
    raw: false,
    rejectOnEmpty: false,
  });
  if (!fresh)
    throw refusal(
      'ROWAN_ROW_NOT_FOUND',
      new InstanceError(
        'Instance could not be reloaded because it does not exist anymore (find call returned null)',
      ),
    );

  if (options.attributes) takeSomeAttributes(instance, fresh);
  else takeWholeRow(instance, fresh, await currentJoinRows(instance, options));
  return instance;
}

/** What was not read again stays as it is, unsaved changes included. */
function takeSomeAttributes(instance: Instance, fresh: Instance): void {
  const loaded = instance._options.attributes;
  const attributes = loaded && [...loaded, ...(fresh._options.attributes ?? [])];
  instance._options = { ...fresh._options, attributes };
  takeValues(instance, fresh);
}

function takeWholeRow(
  instance: Instance,
  fresh: Instance,
  joinRows: Awaited<ReturnType<typeof currentJoinRows>>,
): void {
  for (const { as } of includesOf(instance._options)) Reflect.deleteProperty(instance, as);
  instance.dataValues = {};
  instance._changes = undefined;
  instance._options = fresh._options;
  takeValues(instance, fresh);
  for (const [name, row] of joinRows) if (!Object.hasOwn(fresh.dataValues, name)) attach(instance, name, row);
}

function takeValues(instance: Instance, fresh: Instance): void {
  for (const [name, value] of Object.entries(fresh.dataValues)) {
    if (includesOf(fresh._options).some(({ as }) => as === name)) attach(instance, name, value as Instance);
    else instance.dataValues[name] = value;
    noteStored(instance, name);
    instance._changes?.delete(name);
    instance._snapshots?.delete(name);
  }
}
