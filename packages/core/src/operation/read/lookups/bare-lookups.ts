// A getter or a `findByPk` without options, of a model on which nothing of the application's runs, resolves to the same
// request every time. So while the batch of one such call is open, the next only adds its key.

import type { ModelClass } from '../../../definition';
import { hasHooks } from '../../../hooks/hooks';
import type { Target } from '../../../hydrate/layout';
import { type Engine, engineOf } from '../../../loaded-dialect/engine';
import { CONTEXT } from '../../../statement/call-context';
import { isReplaced } from '../../../support/undecorated';
import type { Options } from '../../../views/operation-options';
import type { Batch } from './batch';
import { areSame, circumstancesOf } from './circumstances';
import { Lookups, MOST_COMPARED, rootsIn } from './join-lookups';

const NO_OPTIONS: Options = Object.freeze({});
const ALONE: Options = Object.freeze({ batchLookups: false });
const FIND_HOOKS = [
  'beforeFind',
  'beforeFindAfterExpandIncludeAll',
  'beforeFindAfterOptions',
  'afterFind',
] as const;

/** The whole call, by the usual way. */
type Find = (options: Options | undefined) => Promise<unknown>;

export function isEmpty(options: object | undefined): boolean {
  for (const _name in options) return false;
  return !options || !(CONTEXT in options);
}

/** Whether a find of the model depends on nothing but its options, and gives its instances as they were read. */
function isBare(model: ModelClass): boolean {
  const { _scope: scope, options, sequelize } = model;
  if (typeof scope === 'function' || !isEmpty(scope) || options.rejectOnEmpty || options.filters)
    return false;
  const { typeValidation, query } = sequelize.options;
  if (typeValidation || query?.raw || query?.nest) return false;
  for (const type of FIND_HOOKS) if (hasHooks(model, type)) return false;
  return !isReplaced(model.findAll) && !isReplaced(model.findOne);
}

/** Answers a call that has no options. Calls with the same `origin` must differ in nothing but `key`. */
export function findBare(
  origin: object,
  model: ModelClass,
  key: unknown,
  many: boolean,
  find: Find,
): Promise<unknown> {
  const engine = engineOf(model.sequelize);
  const lookups = engine.part(Lookups);
  const earlier = lookups.bare.findLast((each) => each.origin === origin);
  if (earlier && isBare(model) && isAlike(engine, earlier.batch)) {
    const { batch, targets } = earlier;
    const likeness = batch.lookup.keys.likenessOf(key);
    if (likeness !== undefined && batch.hasRoomFor(key, likeness)) {
      return batch.add(key, likeness).then((answer) => {
        if (answer === undefined) return find(ALONE);
        const roots = rootsIn(answer, batch, { targets: [ownTarget(targets[0])], waiting: [] });
        return many ? roots : (roots[0] ?? null);
      });
    }
  }
  lookups.latest = undefined;
  const found = find(undefined);
  // Without hooks, a find has joined its batch by the time that it first waits.
  const { latest, bare } = lookups as Pick<Lookups, 'latest' | 'bare'>;
  if (latest && isBare(model))
    lookups.bare = [
      ...bare.slice(1 - MOST_COMPARED),
      { origin, batch: latest.batch, targets: latest.targets },
    ];
  return found;
}

function isAlike(engine: Engine, { first }: Batch): boolean {
  const circumstances = circumstancesOf(engine, NO_OPTIONS);
  return !!circumstances && areSame(first.circumstances, circumstances);
}

function ownTarget({ model, options }: Target): Target {
  return { model, options: { ...options } };
}
