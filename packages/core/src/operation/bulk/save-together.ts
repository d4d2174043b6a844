// Saves many instances as `save` does one, with their validation and hooks, but in shared statements.

import { definitionOf, type Instance, type ModelClass, type Values } from '../../definition';
import { OptimisticLockError } from '../../errors';
import { markSaved } from '../../instance/changes';
import { Col, SqlTemplate } from '../../language/builders';
import { Op } from '../../language/operators';
import { isAbsent } from '../../support/values';
import type { Options } from '../../views/operation-options';
import { allOrNothing } from '../atomic';
import { keyOf, valuesFor } from '../keys/row-keys';
import { insertRows } from '../write/bulk-create';
import { withGenerated } from '../write/generated';
import { computedNames, readBack } from '../write/read-back';
import { valuesToWrite } from '../write/row-values';
import { saveOptions } from '../write/save';
import { checkBeforeSave, runAfterHooks, willRun } from '../write/save-hooks';
import { type Aim, TableWriter } from '../write/table-writer';
import { type RowUpdate, type Updated, updateRows } from './row-updates';

/** A stored row's instance, and the attributes that are to be written from it. */
export interface Edit {
  readonly instance: Instance;
  readonly names: readonly string[];
}

interface Save extends Edit {
  /** The copy that this row's hooks see. */
  readonly options: Options;
}

const ANY_ROW: Aim = { where: undefined };

/** Writes what stored rows' instances hold. A version is raised, and where an instance knows it, checked. */
export async function writeEdits(
  model: ModelClass,
  edits: readonly Edit[],
  aim: Aim,
  options: Options,
): Promise<Updated> {
  const definition = definitionOf(model);
  const writer = TableWriter.of(model);
  const { version } = definition.managed;
  const keyNames = definition.primaryKey.map(({ name }) => name);
  const raised = version && {
    [version]: new SqlTemplate(['', ' + 1'], [new Col([writer.column(version).name])]),
  };
  const isChecked = ({ dataValues }: Instance): boolean => !!version && !isAbsent(dataValues[version]);
  const updateOf = ({ instance, names }: Edit): RowUpdate => {
    const matched = version && isChecked(instance) ? [...keyNames, version] : keyNames;
    const written = names.filter((name) => !keyNames.includes(name));
    return {
      match: valuesFor(matched, keyOf(instance, matched)),
      values: { ...valuesToWrite(definition, instance.dataValues, written, options), ...raised },
    };
  };
  const updatesOf = (checked: boolean): RowUpdate[] =>
    edits
      .filter(({ instance }) => isChecked(instance) === checked)
      .map(updateOf)
      .filter(({ values }) => Object.keys(values).length > 0);
  const [checked, unchecked] = [updatesOf(true), updatesOf(false)];
  if (!version || checked.length === 0) return await updateRows(writer, unchecked, aim, options);

  const write = async (settled: Options): Promise<Updated> => {
    const { complete } = await updateRows(writer, checked, aim, settled);
    if (!complete) throw staleRows(model, checked);
    const rest = await updateRows(writer, unchecked, aim, settled);
    return { ...rest, affectedRows: checked.length + rest.affectedRows };
  };
  const updated = await (edits.length > 1
    ? allOrNothing(model, options, write, 'A bulkUpdate that checks versions')
    : write(options));
  for (const { instance } of edits)
    if (isChecked(instance)) instance.dataValues[version] = Number(instance.dataValues[version]) + 1;
  return updated;
}

/** A count does not tell which of several rows was missed. */
function staleRows({ name }: ModelClass, updates: readonly RowUpdate[]): OptimisticLockError {
  const matches = updates.map(({ match }) => match);
  return new OptimisticLockError({
    modelName: name,
    where: matches.length > 1 ? { [Op.or]: matches } : matches[0],
  });
}

/** Gives instances the values that only the database knows: those of expressions and of generated columns. */
export async function learnComputed(
  model: ModelClass,
  edits: readonly Edit[],
  options: Options,
): Promise<void> {
  const definition = definitionOf(model);
  const instances = edits.map(({ instance }) => instance);
  const rows: Values[] = instances.map(({ dataValues }) => dataValues);
  const written = [...new Set(edits.flatMap(({ names }) => names))];
  const unknown = withGenerated(definition, computedNames(rows, written), {});
  await readBack(model, instances, unknown, options);
}

async function beforeSaves(
  model: ModelClass,
  instances: readonly Instance[],
  given: Options,
): Promise<Save[]> {
  const writer = TableWriter.of(model);
  const saves: Save[] = [];
  for (const instance of instances) {
    const options = saveOptions(instance, writer, given);
    await checkBeforeSave(instance, options);
    saves.push({ instance, names: options.fields, options });
  }
  return saves;
}

async function afterSaves(
  model: ModelClass,
  saves: readonly Save[],
  type: 'afterCreate' | 'afterUpdate',
): Promise<void> {
  for (const { instance, names, options } of saves) {
    if (willRun(model, type, options)) await runAfterHooks(instance, type, names, options);
    else markSaved(instance, names);
  }
}

/** Saves the changes of stored rows that the transaction has locked, and gives the number of those written. */
export async function updateTogether(
  model: ModelClass,
  instances: readonly Instance[],
  options: Options,
): Promise<number> {
  const { attributes } = definitionOf(model);
  const saves = (await beforeSaves(model, instances, options)).filter(({ names }) =>
    names.some((name) => attributes.get(name)?.virtual === false),
  );
  await writeEdits(model, saves, ANY_ROW, options);
  await learnComputed(model, saves, options);
  await afterSaves(model, saves, 'afterUpdate');
  return saves.length;
}

/** Inserts new rows, inside a transaction. */
export async function createTogether(
  model: ModelClass,
  instances: readonly Instance[],
  options: Options,
): Promise<void> {
  if (instances.length === 0) return;
  const saves = await beforeSaves(model, instances, options);
  const fields = [...new Set(saves.flatMap(({ names }) => names))];
  await insertRows(TableWriter.of(model), definitionOf(model), instances, { ...options, fields });
  for (const instance of instances) instance.isNewRecord = false;
  await afterSaves(model, saves, 'afterCreate');
}
