import { QueryTypes } from '../constants';
import { definitionOf, type Instance, type ModelClass, type Values } from '../definition';
import { hasHooks, runHooks, runHooksForEach } from '../hooks/hooks';
import { changedKeys, markSaved, recordChange } from '../instance/changes';
import { equalDeep } from '../support/values';
import { validateForWrite } from '../validation/validate';
import { inSteps, type Step } from './atomic';
import { affectedInstances, bulkOptions, conditionOf, isCondition } from './bulk-scope';
import type { Options } from './options';
import { checkValues, now, takeStored, valuesToWrite } from './row-values';
import { TableWriter } from './write';

/** Sets values in every row that a condition finds. */
export async function bulkUpdate(
  model: ModelClass,
  given: Values,
  written: Options = {},
): Promise<unknown[]> {
  checkValues('update', given);
  const options = bulkOptions(model, written, {
    type: QueryTypes.BULKUPDATE,
    validate: true,
    hooks: true,
    individualHooks: false,
    returning: false,
    force: false,
    sideEffects: true,
  });
  if (!options.where) throw new Error('Missing where attribute in the options parameter');
  if (!isCondition(options.where))
    throw new Error('Expected plain object, array or sequelize method in the options.where parameter');
  const definition = definitionOf(model);
  const writer = TableWriter.of(model);
  await writer.engine.ready();

  const { updatedAt } = definition.managed;
  let values = Object.fromEntries(
    Object.entries(given).filter(
      ([name, value]) => value !== undefined && (written.fields?.includes(name) ?? true),
    ),
  );
  if (updatedAt && !options.silent) values[updatedAt] = now(model, writer);
  options.fields = Object.keys(values).filter((name) => definition.attributes.has(name));
  if (options.validate) values = await validatedValues(model, values, options);
  if (options.hooks && hasHooks(model, 'beforeBulkUpdate')) {
    options.attributes = values;
    const before = Object.keys(values);
    await runHooks(model, 'beforeBulkUpdate', options);
    values = options.attributes as Values;
    options.fields = [
      ...new Set([
        ...options.fields,
        ...Object.keys(values).filter((name) => !written.fields && !before.includes(name)),
      ]),
    ];
    delete options.attributes;
  }

  const result = options.individualHooks
    ? await updateEach(model, writer, values, options)
    : await updateAll(model, writer, valuesToWrite(definition, values, options.fields, options), options);
  if (options.hooks) await runHooks(model, 'afterBulkUpdate', { ...options, attributes: values });
  return result;
}

/** Runs setters and validators on a row that has just these values. */
async function validatedValues(model: ModelClass, values: Values, options: Options): Promise<Values> {
  const instance = model.build(values);
  const { attributes } = definitionOf(model);
  const take = (): void => {
    const sideEffects = options.sideEffects
      ? changedKeys(instance).filter((name) => attributes.has(name))
      : [];
    options.fields = [...new Set([...(options.fields ?? []), ...sideEffects])];
  };
  take();
  await validateForWrite(instance, options);
  take();
  return {
    ...values,
    ...Object.fromEntries((options.fields ?? []).map((name) => [name, instance.dataValues[name]])),
  };
}

async function updateAll(
  model: ModelClass,
  writer: TableWriter,
  values: Values,
  options: Options,
): Promise<unknown[]> {
  const { updatedAt } = definitionOf(model).managed;
  if (Object.keys(values).every((name) => name === updatedAt)) return [0];
  const aim = {
    where: await conditionOf(model, options, options.paranoid !== false),
    limit: options.limit,
    liveOnly: options.paranoid !== false,
  };
  const { affectedRows, rows } = await writer.update(values, aim, options);
  if (!writer.returned('update', options.returning)) return [affectedRows];
  const instances = options.raw
    ? rows
    : rows.map((row) => model.build(row, { isNewRecord: false, raw: true }));
  return [affectedRows, options.plain ? (instances[0] ?? null) : instances];
}

/** One statement serves if the hooks leave every row with the same values. Otherwise each row gets its own. */
async function updateEach(
  model: ModelClass,
  writer: TableWriter,
  values: Values,
  options: Options,
): Promise<unknown[]> {
  const definition = definitionOf(model);
  const instances = await affectedInstances(model, options, options.paranoid !== false);
  const given = valuesToWrite(definition, values, options.fields ?? [], options);
  for (const instance of instances) assignAll(instance, { ...values, ...given }, options.fields ?? []);
  await runHooksForEach(model, 'beforeUpdate', instances, options);
  const edits = instances.map((instance) =>
    valuesToWrite(
      definition,
      instance.dataValues,
      [...Object.keys(given), ...changedKeys(instance)],
      options,
    ),
  );

  const together: Step<number> = async (settled) =>
    (await updateAll(model, writer, edits[0], { ...settled, returning: false }))[0] as number;
  const apart = instances.map((instance, at): Step<number> => async (settled) => {
    const { affectedRows, rows } = await writer.update(
      edits[at],
      { where: instance.where() },
      settled,
      instance,
    );
    takeStored(instance, rows[0]);
    return affectedRows;
  });
  const uniform =
    instances.length > 1 && options.limit === undefined && edits.every((edit) => equalDeep(edit, edits[0]));
  const counts = await inSteps(
    model,
    options,
    uniform ? [together] : Object.keys(edits[0] ?? {}).length > 0 ? apart : [],
  );

  await runHooksForEach(model, 'afterUpdate', instances, options);
  for (const instance of instances) markSaved(instance, definition.attributeNames);
  return [counts.reduce((sum, count) => sum + count, 0), instances];
}

function assignAll(instance: Instance, values: Values, names: readonly string[]): void {
  for (const name of names) {
    if (!equalDeep(instance.dataValues[name], values[name]))
      recordChange(instance, name, instance.dataValues[name]);
    instance.dataValues[name] = values[name];
  }
}
