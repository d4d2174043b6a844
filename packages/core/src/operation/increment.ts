import { isNumeral } from '../data-types/numbers';
import { definitionOf, type Instance, type ModelClass, modelOf, type Values } from '../definition';
import { bothConditions } from '../definition/scopes';
import { requireIdentity } from '../instance/identity';
import { isPlainObject, listOf } from '../support/objects';
import { bulkOptions, conditionOf, isCondition } from './bulk-scope';
import type { Options } from './options';
import { now } from './row-values';
import { TableWriter } from './write';

/** A name or a list of them, each by the option `by`; or an amount for each name. */
function amountsOf(written: unknown, by: unknown): Values {
  const amounts: Values = isPlainObject(written)
    ? { ...written }
    : Object.fromEntries(listOf(written as string | string[]).map((name) => [name, by ?? 1]));
  for (const [name, amount] of Object.entries(amounts)) {
    // Some databases would take a word for 0.
    if (typeof amount === 'string' && !isNumeral(amount.trim())) {
      throw new TypeError(
        `Invalid value for the amount of "${name}": give a number, or an expression from literal().`,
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
  if (!options.where) throw new Error('Missing where attribute in the options parameter');
  if (!isCondition(options.where))
    throw new Error('Expected plain object, array or sequelize method in the options.where parameter');
  const writer = TableWriter.of(model);
  await writer.engine.ready();
  const { version, updatedAt } = definitionOf(model).managed;
  const amounts = amountsOf(written, options.by);
  if (Object.keys(amounts).length === 0)
    throw new TypeError('Name at least one attribute to increment or decrement.');
  if (version) amounts[version] ??= options.increment ? 1 : -1;
  const values =
    updatedAt && !options.silent && !(updatedAt in amounts) ? { [updatedAt]: now(model, writer) } : {};

  const returning = options.returning ?? writer.engine.capabilities.returnsRowsByDefault;
  const shift = { operator: options.increment ? '+' : '-', amounts } as const;
  const aim = { where: await conditionOf(model, options), limit: options.limit };
  const { rows, affectedRows } = await writer.update(
    values,
    aim,
    { ...options, returning },
    undefined,
    shift,
  );
  // Sequelize's shape: the rows and the count, inside a list.
  const result = [writer.returned('update', returning) ? rows : undefined, affectedRows];
  return given.returning ? [result, affectedRows] : [result];
}

/** Where the database answers with the row, the instance takes its new values. Elsewhere, reload it. */
export async function incrementInstance(
  instance: Instance,
  written: unknown,
  options: Options = {},
): Promise<Instance> {
  requireIdentity(instance, 'increment');
  const model = modelOf(instance);
  const where = bothConditions(options.where, instance.where());
  const [result] = await model.unscoped().increment(written, { ...options, where, instance });
  const [stored] = (result as [Values[] | undefined])[0] ?? [];
  for (const [name, value] of Object.entries(stored ?? {})) {
    const shifted = name in amountsOf(written, 1);
    if (shifted || !instance._changes?.has(name)) instance.dataValues[name] = value;
    if (shifted) instance._changes?.delete(name);
  }
  return instance;
}
