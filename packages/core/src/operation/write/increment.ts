import { isNumeral } from '../../data-types/numbers';
import { definitionOf, type Instance, type ModelClass, modelOf, type Values } from '../../definition';
import { bothConditions } from '../../definition/scopes';
import { refusal } from '../../errors/refusal';
import { isChanged, noteStored } from '../../instance/changes';
import { requireIdentity } from '../../instance/identity';
import { isPlainObject, listOf } from '../../support/objects';
import { bulkOptions, isCondition } from '../bulk/bulk-scope';
import { writeMatching } from '../bulk/bulk-write';
import { filtersFor } from '../filters/write-filters';
import { refuseGenerated } from './generated';
import { rejectIfMissed } from './missed-row';
import type { Options } from '../../views/operation-options';
import { heedingReturning, refreshesInstances, storedRows } from './read-back';
import { now } from './row-values';
import { TableWriter } from './table-writer';
import { givesPlainResults } from '../plain-results';
import { byColumn } from './wrapped-writes';

/** A name or a list of them, each by the option `by`; or an amount for each name. */
function amountsOf(written: unknown, by: unknown): Values {
  const amounts: Values = isPlainObject(written)
    ? { ...written }
    : Object.fromEntries(listOf(written as string | string[]).map((name) => [name, by ?? 1]));
  for (const [name, amount] of Object.entries(amounts)) {
    // Some databases would take a word for 0.
    if (typeof amount === 'string' && !isNumeral(amount.trim())) {
      throw refusal(
        'ROWAN_INVALID_VALUE',
        new TypeError(
          `Invalid value for the amount of "${name}": give a number, or an expression from literal().`,
        ),
      );
    }
  }
  return amounts;
}

/** Adds to columns in the database, or with `increment: false` takes from them, so no concurrent change is lost. */
export async function increment(
  model: ModelClass,
  written: unknown,
  given: Options = {},
): Promise<unknown[]> {
  const options = bulkOptions(model, given, { increment: true });
  if (!options.where)
    throw refusal('ROWAN_MISSING_WHERE', new Error('Missing where attribute in the options parameter'));
  if (!isCondition(options.where))
    throw refusal(
      'ROWAN_INVALID_WHERE',
      new Error('Expected plain object, array or sequelize method in the options.where parameter'),
    );
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  const { version, updatedAt } = definitionOf(model).managed;
  const amounts = amountsOf(written, options.by);
  if (Object.keys(amounts).length === 0)
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError('Name at least one attribute to increment or decrement.'),
    );
  refuseGenerated(definitionOf(model), Object.keys(amounts));
  if (version) amounts[version] ??= options.increment ? 1 : -1;
  const values =
    updatedAt && !options.silent && !(updatedAt in amounts) ? { [updatedAt]: now(model, writer) } : {};

  const heeded = options.instance ? options : heedingReturning(model, options);
  const returning = heeded.returning ?? writer.engine.capabilities.returnsRowsByDefault;
  const shift = { operator: options.increment ? '+' : '-', amounts } as const;
  const { rows, affectedRows } = await writeMatching(model, options, {
    kind: 'increment',
    liveOnly: false,
    computes: Object.values(amounts).some((amount) => typeof amount === 'object'),
    run: (aim, settled) => writer.update(values, aim, { ...settled, returning }, undefined, shift),
  });
  const answered =
    options.instance || givesPlainResults(model.sequelize) ? rows : rows.map((row) => byColumn(model, row));
  // Sequelize's shape: the rows and the count, inside a list.
  const result = [writer.returned('update', returning) ? answered : undefined, affectedRows];
  return given.returning ? [result, affectedRows] : [result];
}

/** The instance takes its row's new values, apart from its own unsaved changes. A `where` that fails leaves it alone. */
export async function incrementInstance(
  instance: Instance,
  written: unknown,
  options: Options = {},
): Promise<Instance> {
  requireIdentity(instance, 'increment');
  filtersFor(instance, options);
  const model = modelOf(instance);
  const { engine } = TableWriter.of(model);
  await engine.ready();
  const amounts = amountsOf(written, 1);
  const held = definitionOf(model)
    .stored.filter(
      ({ name, field }) => instance.dataValues[name] !== undefined || name in amounts || field in amounts,
    )
    .map(({ name }) => name);
  const asked = heedingReturning(model, options).returning;
  const returning =
    asked ?? (engine.capabilities.returnsRowsByDefault || !refreshesInstances(model) ? undefined : held);
  const own = instance.where();
  const where = bothConditions(options.where, own);
  const [result] = await model.unscoped().increment(written, { ...options, where, instance, returning });
  const [returned, count] = result as [Values[] | undefined, number];
  if (count === 0) await rejectIfMissed(instance, options);
  const [stored] = returned ?? (returning && count > 0 ? await storedRows(model, own, held, options) : []);
  for (const [name, value] of Object.entries(stored ?? {})) {
    // Sequelize 6 writes the row over the instance's values, and leaves its record of changes alone.
    const isExact = refreshesInstances(model, isChanged(instance, name));
    if (isExact && isChanged(instance, name) && !(name in amounts)) continue;
    instance.dataValues[name] = value;
    if (!isExact) continue;
    noteStored(instance, name);
    instance._changes?.delete(name);
    instance._snapshots?.delete(name);
  }
  return instance;
}
