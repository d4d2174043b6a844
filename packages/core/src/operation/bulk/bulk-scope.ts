import { type ModelClass, requireDefined } from '../../definition';
import { applyScope } from '../../definition/scopes';
import { SequelizeMethod } from '../../language/builders';
import { lostEveryCondition } from '../../language/without-undefined';
import { refusal } from '../../errors/refusal';
import { checkWholeFindOptions } from '../../resolve/find/joined-tables';
import { isPlainObject } from '../../support/objects';
import { copyDeep } from '../../support/values';
import { showTransaction } from '../atomic';
import type { Options } from '../../views/operation-options';
import { narrowsWrites } from './ignored-options';

/** A copy of a bulk write's options over the model's scope, which hooks may then change. */
export function bulkOptions(model: ModelClass, given: Options, defaults: Options): Options {
  requireDefined(model);
  if (lostEveryCondition(given.where)) {
    throw refusal(
      'ROWAN_MISSING_WHERE',
      new Error(
        'withoutUndefined() left no condition, so this write would reach every row. To mean that, give where: {}.',
      ),
    );
  }
  const { attributes, ...scoped } = applyScope(model, given);
  checkWholeFindOptions(scoped, `A write to ${model.name}`, 'Choose its rows by a subquery in its where.');
  // A default scope's page is for reading, and must not quietly leave rows unwritten.
  const paged = !model.scoped && (scoped.limit !== given.limit || scoped.offset !== given.offset);
  if (paged && narrowsWrites(model, "the default scope's page"))
    Object.assign(scoped, { limit: given.limit, offset: given.offset });
  const options = {
    ...defaults,
    ...Object.fromEntries(Object.entries(scoped).filter(([, value]) => value !== undefined)),
    ...symbolsOf(given),
    model,
    where: copyDeep(scoped.where),
  };
  showTransaction(model, options);
  return options;
}

function symbolsOf(options: Options): Options {
  return Object.fromEntries(Object.getOwnPropertySymbols(options).map((symbol) => [symbol, options[symbol]]));
}

export function isCondition(where: unknown): boolean {
  return isPlainObject(where) || Array.isArray(where) || where instanceof SequelizeMethod;
}
