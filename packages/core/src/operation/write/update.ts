import { QueryTypes } from '../../constants';
import { definitionOf, type Instance, type ModelClass, type Values } from '../../definition';
import { refusal } from '../../errors/refusal';
import { hasHooks, runHooks, runHooksForEach } from '../../hooks/hooks';
import { changedKeys, isChanged, markSaved, recordChange } from '../../instance/changes';
import {
  documentsOf,
  isPartialDocument,
  jsonPartNamed,
  JsonParts,
  withStoredPart,
} from '../../instance/json-parts';
import { keepingUnloaded, markStandIn } from '../../instance/unloaded';
import { setDataValue } from '../../instance/set-values';
import { copyDeep, equalDeep } from '../../support/values';
import { validateForWrite } from '../../validation/validate';
import { bulkOptions, isCondition } from '../bulk/bulk-scope';
import { SequelizeMethod } from '../../language/builders';
import { writeMatching } from '../bulk/bulk-write';
import type { Options } from '../../views/operation-options';
import { withGenerated } from './generated';
import { computedNames, heedingReturning, leavesSaved, readBack, refreshesInstances } from './read-back';
import { checkValues, now, requireValues, takeStored, valuesToWrite } from './row-values';
import { type Aim, TableWriter, type Written } from './table-writer';
import { Op } from '../../language/operators';
import { updatesParts } from './merged-parts';
import { showsPlainArguments, writesHookEdits } from './save-hooks';
import { correctionsOf } from '../../corrections/lookup';
import { executionOptions } from '../../statement/hand-on';
import { isComputedDefault } from '../../data-types';
import { isPlainObject } from '../../support/objects';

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
  if (!options.where)
    throw refusal('ROWAN_MISSING_WHERE', new Error('Missing where attribute in the options parameter'));
  if (!isCondition(options.where))
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new Error('Expected plain object, array or sequelize method in the options.where parameter'),
    );
  requireValues('update', given);
  const definition = definitionOf(model);
  const writer = TableWriter.of(model);
  await writer.engine.ready();

  const { updatedAt } = definition.managed;
  const attributeOf = (key: string): string => jsonPartNamed(model, key)?.name ?? key;
  const isAllowed = (key: string): boolean =>
    written.fields?.some((name) => name === key || name === attributeOf(key)) ?? true;
  let values = Object.fromEntries(
    Object.entries(given).filter(([key, value]) => value !== undefined && isAllowed(key)),
  );
  if (updatedAt && !options.silent) values[updatedAt] = now(model, writer);
  const unstamped =
    updatedAt && !options.silent && !stamps(writer, written, updatedAt) ? updatedAt : undefined;
  options.fields = [...new Set(Object.keys(values).map(attributeOf))].filter(
    (name) => definition.attributes.has(name) && name !== unstamped,
  );
  showParanoidCondition(model, options);
  if (options.validate)
    values = await validatedValues(model, withWholeDocuments(model, writer, values), options);
  if (options.hooks && hasHooks(model, 'beforeBulkUpdate'))
    values = await valuesAfterHooks(model, values, options, written.fields);

  if (unstamped && options.individualHooks) options.fields.push(unstamped);
  const folded = { ...values, ...documentsOf(model, values) };
  const result = options.individualHooks
    ? await updateEach(model, writer, folded, options)
    : await updateAll(model, writer, folded, options);
  if (options.hooks) await runHooks(model, 'afterBulkUpdate', { ...options, attributes: values });
  return result;
}

function stamps(
  { engine }: TableWriter,
  { fields, validate, individualHooks }: Options,
  updatedAt: string,
): boolean {
  return (
    validate !== false ||
    !fields ||
    fields.includes(updatedAt) ||
    // The rows' own updates set the time in any case.
    engine.corrections[individualHooks ? 'isOn' : 'decide']('stampedBulkUpdates')
  );
}

/** Sequelize 6 has put the test of `deletedAt` into the condition by the time that its hooks run. */
function showParanoidCondition(model: ModelClass, options: Options): void {
  const { managed, attributes } = definitionOf(model);
  if (!managed.deletedAt || options.paranoid === false) return;
  const hooked =
    !!options.hooks && (hasHooks(model, 'beforeBulkUpdate') || hasHooks(model, 'afterBulkUpdate'));
  if (!(hooked || options.individualHooks) || showsPlainArguments(model, hooked)) return;
  const { field, attribute } = attributes.get(managed.deletedAt)!;
  const live = {
    [field]: { [Op.eq]: isComputedDefault(attribute.defaultValue) ? null : (attribute.defaultValue ?? null) },
  };
  const isEmpty = isPlainObject(options.where) && Reflect.ownKeys(options.where).length === 0;
  options.where = isEmpty ? live : { [Op.and]: [live, options.where] };
}

/** Unless dotted keys change parts, they make the documents that a new row would have. */
function withWholeDocuments(model: ModelClass, writer: TableWriter, values: Values): Values {
  const isPart = (key: string): boolean => !!jsonPartNamed(model, key);
  if (!Object.keys(values).some(isPart) || updatesParts(writer)) return values;
  const documents = documentsOf(model, values);
  const { dataValues } = model.build(values);
  return Object.fromEntries([
    ...Object.entries(values).filter(([key]) => !isPart(key)),
    ...Object.keys(documents).map((name) => [name, dataValues[name]]),
  ]) as Values;
}

/** Unless the caller has `chosen` the fields, an attribute that `beforeBulkUpdate` adds joins the fields. */
async function valuesAfterHooks(
  model: ModelClass,
  given: Values,
  options: Options,
  chosen: readonly string[] | undefined,
): Promise<Values> {
  const before = Object.keys(given);
  const { attributes } = definitionOf(model);
  const isPlain = showsPlainArguments(model, false);
  const isKnown = ([key]: [string, unknown]): boolean => attributes.has(key) || !!jsonPartNamed(model, key);
  options.attributes =
    isPlain || !options.validate ? given : Object.fromEntries(Object.entries(given).filter(isKnown));
  if (!isPlain && chosen) options.fields = [...new Set([...chosen, ...(options.fields ?? [])])];
  await runHooks(model, 'beforeBulkUpdate', options);
  const values = options.attributes as Values;
  delete options.attributes;
  const fields = (options.fields ?? []).filter(
    (name) =>
      isPlain || !chosen?.includes(name) || Object.keys(values).some((key) => key.split('.')[0] === name),
  );
  options.fields = fields;
  const mayAdd = !chosen || (!!options.individualHooks && !correctionsOf(model.sequelize).isOn('hookWrites'));
  const added = Object.keys(values)
    .filter((key) => mayAdd && !before.includes(key))
    .map((key) => jsonPartNamed(model, key)?.name ?? key)
    .filter((name) => !fields.includes(name));
  // Under `individualHooks` the rows take every value, in Sequelize 6 too.
  if (options.individualHooks || writesHookEdits(model, 'beforeBulkUpdate', added))
    options.fields = [...new Set([...fields, ...added])];
  return values;
}

/** Runs setters and validators on a row that has just these values. */
async function validatedValues(model: ModelClass, values: Values, options: Options): Promise<Values> {
  const whole = Object.entries(values).filter(([key]) => !jsonPartNamed(model, key));
  const instance = model.build(Object.fromEntries(whole));
  markStandIn(instance);
  const documents = documentsOf(model, values);
  for (const name in documents) {
    if (isPartialDocument(documents[name])) setDataValue(instance, name, documents[name]);
  }
  const { attributes } = definitionOf(model);
  const sideEffects = (): string[] =>
    changedKeys(instance).filter(
      (name) => options.sideEffects && attributes.has(name) && !options.fields?.includes(name),
    );
  options.fields = [...(options.fields ?? []), ...sideEffects()];
  await validateForWrite(instance, options);
  const added = sideEffects();
  if (writesHookEdits(model, 'A validation hook', added)) options.fields = [...options.fields, ...added];
  // A partial document stays in its dotted keys, so that no hook takes it for the whole.
  const validated = (options.fields ?? []).filter((name) => !isPartialDocument(instance.dataValues[name]));
  return { ...values, ...Object.fromEntries(validated.map((name) => [name, instance.dataValues[name]])) };
}

async function updateAll(
  model: ModelClass,
  writer: TableWriter,
  given: Values,
  options: Options,
): Promise<unknown[]> {
  const definition = definitionOf(model);
  const values = valuesToWrite(definition, given, options.fields ?? [], options);
  // In Sequelize 6 a value that a hook has added is reason to set `updatedAt`, though it is not written itself.
  const reasons = writer.engine.corrections.isOn('hookWrites')
    ? values
    : valuesToWrite(definition, given, Object.keys(given), options);
  if (
    Object.keys(values).length === 0 ||
    Object.keys(reasons).every((name) => name === definition.managed.updatedAt)
  )
    return [0];
  const heeded = heedingReturning(model, options);
  const { affectedRows, rows } = await writeMatching(model, heeded, {
    kind: 'update',
    liveOnly: options.paranoid !== false,
    computes: Object.values(values).some((value) => value instanceof SequelizeMethod),
    run: (aim, settled) => writer.update(values, aim, settled),
  });
  if (heeded !== options) return [undefined, affectedRows];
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
  const given = valuesToWrite(definition, values, options.fields ?? [], options);
  const edits = new Map<Instance, Values>();
  const editOf = (instance: Instance): Values => edits.get(instance) ?? {};

  const prepare = async (instances: Instance[]): Promise<void> => {
    const documents = instances.map((instance) =>
      assignAll(instance, { ...values, ...given }, options.fields ?? []),
    );
    await keepingUnloaded(instances, () => runHooksForEach(model, 'beforeUpdate', instances, options));
    for (const [at, instance] of instances.entries()) {
      const names = [...Object.keys(given), ...changedKeys(instance)];
      const edit = valuesToWrite(definition, instance.dataValues, names, options);
      // Unless a hook has changed the document, only its parts are written.
      for (const name in documents[at])
        if (equalDeep(edit[name], documents[at][name])) edit[name] = given[name];
      edits.set(instance, edit);
    }
  };
  // To Sequelize 6 a date or a document is a change even if the row holds its equal.
  const changesOf = (instance: Instance): Values =>
    Object.fromEntries(
      Object.entries(editOf(instance)).filter(
        ([name, value]) => isChanged(instance, name) || (typeof value === 'object' && value !== null),
      ),
    );
  const onlyStamps = (edit: Values): boolean =>
    Object.keys(edit).every((name) => name === definition.managed.updatedAt);
  let savesEach = false;
  const group = (instances: Instance[], byCondition: boolean): Instance[][] => {
    // A find hook may have hidden rows that the condition still reaches.
    if (instances.length === 0) return onlyStamps(given) ? [] : [[]];
    // Sequelize 6 goes by what has changed in each row.
    const compared = byCondition ? changesOf : editOf;
    const differ = !instances.every((instance) => equalDeep(compared(instance), compared(instances[0])));
    savesEach = differ && byCondition;
    if (differ || (instances.length === 1 && !byCondition))
      return instances
        .filter((instance) => Object.keys(editOf(instance)).length > 0)
        .map((instance) => [instance]);
    const shared = compared(instances[0]);
    if (!onlyStamps(Object.keys(shared).length > 0 ? shared : editOf(instances[0]))) return [instances];
    if (!onlyStamps(editOf(instances[0])))
      writer.engine.corrections.report('retestedRowHooks', 'No row changes, so none is counted.');
    return [];
  };
  const { affectedRows, instances } = await writeMatching(model, heedingReturning(model, options), {
    kind: 'update',
    liveOnly: options.paranoid !== false,
    prepare,
    group,
    run: (aim, settled, batch) =>
      savesEach
        ? saveAlone(model, batch[0], editOf(batch[0]), settled)
        : updateAndLearn(model, writer, batch.length > 0 ? editOf(batch[0]) : given, aim, settled, batch),
  });

  await runHooksForEach(model, 'afterUpdate', instances, options);
  if (leavesSaved(model)) for (const instance of instances) markSaved(instance, definition.attributeNames);
  return [affectedRows, instances];
}

/** Sequelize 6 calls `save` for rows that hooks have made unlike, and gives it only the fields of the update. */
async function saveAlone(
  model: ModelClass,
  instance: Instance,
  edit: Values,
  options: Options,
): Promise<Written> {
  const { fields = [], silent } = options;
  const added = Object.keys(edit).filter((name) => !fields.includes(name));
  await instance.save({
    ...executionOptions(options),
    silent,
    fields: writesHookEdits(model, 'beforeUpdate', added) ? [...fields, ...added] : fields,
    hooks: false,
    validate: false,
  });
  return { rows: [], affectedRows: 1 };
}

/** The instances learn what was stored before the locks are given up, so that they hold no later write's values. */
async function updateAndLearn(
  model: ModelClass,
  writer: TableWriter,
  edit: Values,
  aim: Aim,
  options: Options,
  instances: Instance[],
): Promise<Written> {
  const stored = definitionOf(model).stored.map(({ name }) => name);
  const computed = computedNames([edit], stored);
  const learnt = computed.length > 0 && refreshesInstances(model) ? computed : [];
  const unknown = options.returning ? stored : withGenerated(definitionOf(model), learnt, {});
  const only = instances.length === 1 ? instances[0] : undefined;
  const returning = only && unknown.length > 0 ? unknown : false;
  const written = await writer.update(edit, aim, { ...options, returning }, only);
  if (only && written.rows.length === 1) takeStored(only, written.rows[0]);
  else if (written.affectedRows > 0) await readBack(model, instances, unknown, options);
  return written;
}

/** Gives a copy of each document that it set parts of. */
function assignAll(instance: Instance, values: Values, names: readonly string[]): Values {
  const documents: Values = {};
  for (const name of names) {
    const before = instance.dataValues[name];
    let value = values[name];
    if (value instanceof JsonParts) {
      value = value.parts.reduce((document, part) => withStoredPart(document, part.path, part.value), before);
      documents[name] = copyDeep(value);
    }
    if (!equalDeep(before, value)) recordChange(instance, name, before);
    instance.dataValues[name] = value;
  }
  return documents;
}
