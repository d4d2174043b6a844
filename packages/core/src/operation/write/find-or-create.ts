import { definitionOf, type Instance, type ModelClass, requireDefined, type Values } from '../../definition';
import { refusal } from '../../errors/refusal';
import { engineOf } from '../../loaded-dialect/engine';
import { UniqueConstraintError } from '../../errors';
import { SequelizeMethod } from '../../language/builders';
import { isPlainObject } from '../../support/objects';
import { currentTransaction, isInTransaction } from '../../transactions/managed';
import { inOwnTransaction } from '../atomic';
import type { Options } from '../../views/operation-options';
import { hasFindHooks } from '../read/find';
import { showsPlainArguments } from './save-hooks';
import { hasHooks } from '../../hooks/hooks';

function checkWhere(method: string, options: Options | undefined): asserts options is Options {
  if (options?.where) return;
  throw refusal(
    'ROWAN_MISSING_WHERE',
    new Error(
      `Missing where attribute in the options parameter passed to ${method}. Call it with { where, defaults }.`,
    ),
  );
}

/** The defaults, over the plain values of the condition. */
function initialValues(model: ModelClass, { where, defaults }: Options): Values {
  const { attributes } = definitionOf(model);
  const isValue = ([name, value]: [string, unknown]): boolean => {
    if (isPlainObject(value))
      return !!attributes.get(name)?.structured && Object.getOwnPropertySymbols(value).length === 0;
    return Array.isArray(value)
      ? !!attributes.get(name)?.structured
      : !(value instanceof SequelizeMethod) || 'fn' in value;
  };
  const given = Object.entries((defaults as Values | undefined) ?? {}).filter(
    ([, value]) => value !== undefined,
  );
  return Object.fromEntries([
    ...(isPlainObject(where) ? Object.entries(where).filter(isValue) : []),
    ...given,
  ]);
}

export async function findOrBuild(
  model: ModelClass,
  options: Options | undefined,
): Promise<[Instance, boolean]> {
  checkWhere('findOrBuild', options);
  const found = await model.findOne({ ...options, rejectOnEmpty: false });
  return found
    ? [found, false]
    : [model.build(initialValues(model, options), { include: options.include }), true];
}

/** Finds a row or creates it. If another caller creates it first, a unique key says so, and theirs is returned. */
export async function findOrCreate(
  model: ModelClass,
  given: Options | undefined,
  method = 'findOrCreate',
): Promise<[Instance, boolean]> {
  requireDefined(model);
  checkWhere(method, given);
  requireDefined(model);
  const options: Options = { ...given, useMaster: true, rejectOnEmpty: false };
  // Sequelize 6 begins its transaction before the find, which only a hook can tell.
  const showsTransaction =
    method === 'findOrCreate' &&
    !showsPlainArguments(model, false) &&
    (hasFindHooks(model, options) || hasHooks(model, 'afterFind')) &&
    !currentTransaction(model.sequelize, options);
  const outcome = await (showsTransaction
    ? inOwnTransaction(model, options, (settled) => findElseCreate(model, settled, method))
    : findElseCreate(model, options, method));
  return outcome instanceof UniqueConstraintError
    ? [await findWinner(model, options, method, outcome), false]
    : outcome;
}

/** Resolves with the error if a unique key is in the way. */
async function findElseCreate(
  model: ModelClass,
  options: Options,
  method: string,
): Promise<[Instance, boolean] | UniqueConstraintError> {
  const { sequelize } = model;
  const found = await model.findOne(options);
  if (found) return [found, false];

  const { capabilities } = engineOf(sequelize);
  const inTransaction = isInTransaction(sequelize, options);
  const create = (settled: Options): Promise<Instance> =>
    model.create(initialValues(model, options), { ...settled, raw: false });
  // The hooks of findOrCreate get a transaction, and a lost race must not abort the caller's.
  const guarded =
    method === 'findOrCreate'
      ? !currentTransaction(sequelize, options) || capabilities.errorAbortsTransaction
      : inTransaction && capabilities.errorAbortsTransaction;
  try {
    return [await (guarded ? inOwnTransaction(model, options, create) : create(options)), true];
  } catch (error) {
    if (error instanceof UniqueConstraintError) return error;
    throw error;
  }
}

async function findWinner(
  model: ModelClass,
  options: Options,
  method: string,
  error: UniqueConstraintError,
): Promise<Instance> {
  const { capabilities, corrections } = engineOf(model.sequelize);
  // A locking read sees the winner's row even from a snapshot that is older than it.
  const locks =
    isInTransaction(model.sequelize, options) && !capabilities.errorAbortsTransaction && !options.include;
  const winner = await model.findOne({ ...options, lock: locks ? (options.lock ?? 'SHARE') : options.lock });
  if (winner) return winner;
  // The row that is in the way may be hidden, by a scope or as deleted. Sequelize 6 then gives what it found.
  if (method === 'findCreateFind' && !corrections.decide('rejectOnHiddenRow'))
    return null as unknown as Instance;
  throw changedOnTheWay(model, options, error) ?? error;
}

/** Explains a clash on an attribute of the condition that a hook or a setter changed before it was stored. */
function changedOnTheWay(
  model: ModelClass,
  { where, defaults }: Options,
  { fields }: UniqueConstraintError,
): Error | undefined {
  if (!isPlainObject(where) || !isPlainObject(fields)) return undefined;
  for (const [field, stored] of Object.entries(fields)) {
    const name = definitionOf(model).byField.get(field)?.name ?? field;
    const sought = where[name];
    if (
      typeof sought !== 'string' ||
      typeof stored !== 'string' ||
      sought === stored ||
      name in ((defaults as object | undefined) ?? {})
    )
      continue;
    return refusal(
      'ROWAN_KEY_MISMATCH',
      new Error(
        `${model.name}#findOrCreate: value used for ${name} was not equal for both the find and the create calls, '${sought}' vs '${stored}'`,
      ),
    );
  }
  return undefined;
}
