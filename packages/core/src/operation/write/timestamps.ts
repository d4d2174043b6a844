import { definitionOf, type Instance, modelOf } from '../../definition';
import { changedKeys, setUnlisted } from '../../instance/changes';
import type { Options } from '../../views/operation-options';
import { now } from './row-values';
import type { TableWriter } from './table-writer';
import { refreshesInstances } from './read-back';

/** Sets the timestamps of an instance that is being saved, and gives the attributes to save. */
export function stampTimes(instance: Instance, writer: TableWriter, options: Options): string[] {
  return instance.isNewRecord
    ? stampNewRow(instance, writer, options)
    : stampStoredRow(instance, writer, options);
}

/** Sets `updatedAt`, by its name in this model, and adds it to the attributes to save. */
export function touch(instance: Instance, writer: TableWriter, updatedAt: string, fields: string[]): void {
  addField(fields, updatedAt);
  setUnlisted(instance, updatedAt, now(modelOf(instance), writer));
}

function addField(fields: string[], name: string | undefined): void {
  if (name && !fields.includes(name)) fields.push(name);
}

function stampNewRow(instance: Instance, writer: TableWriter, options: Options): string[] {
  const model = modelOf(instance);
  const { managed, attributeNames, primaryKey } = definitionOf(model);
  const { createdAt, updatedAt, version } = managed;
  const { dataValues } = instance;
  const fields = [...(options.fields ?? attributeNames)];
  for (const { name } of primaryKey) if (dataValues[name] !== null) addField(fields, name);
  for (const name of [updatedAt, createdAt, version]) addField(fields, name);
  if (createdAt || updatedAt) setCreationTimes(instance, now(model, writer), options);
  return fields;
}

/** A `createdAt` that was given stays, and under `silent` so does an `updatedAt`. */
function setCreationTimes(instance: Instance, time: Date, { silent }: Options): void {
  const { createdAt, updatedAt } = definitionOf(modelOf(instance)).managed;
  const { dataValues } = instance;
  if (updatedAt && !(silent && dataValues[updatedAt])) dataValues[updatedAt] = time;
  if (createdAt) dataValues[createdAt] ??= time;
}

function stampStoredRow(instance: Instance, writer: TableWriter, options: Options): string[] {
  const { managed, attributes } = definitionOf(modelOf(instance));
  const fields = [...(options.fields ?? changedKeys(instance).filter((name) => attributes.has(name)))];
  // Sequelize 6 moves the instance's time whenever it is given fields, even if it then writes nothing.
  const mayChange = !!instance._changes || !refreshesInstances(modelOf(instance), false);
  const changesRow = mayChange && fields.some((name) => attributes.get(name)?.virtual === false);
  if (managed.updatedAt && changesRow && !options.silent) touch(instance, writer, managed.updatedAt, fields);
  return fields;
}
