import { definitionOf, type Instance, type ModelClass } from '../../definition';
import { applyScope, bothConditions } from '../../definition/scopes';
import { engineOf } from '../../loaded-dialect/engine';
import { addToContext } from '../../statement/call-context';
import { handedOn } from '../../statement/hand-on';
import { isPlainObject, listOf } from '../../support/objects';
import type { Options } from '../../views/operation-options';
import { byText } from '../keys/equal-keys';
import { type Key, whereKeys } from '../keys/row-keys';
import { inBatches, KEYS_AT_ONCE } from '../write/read-back';

/** Which of a model's rows a write may see. It holds the model's scope already. */
export type Visible = Pick<Options, 'where' | 'include' | 'attributes' | 'paranoid'>;

/** What the model's scope lets a find with these options see. */
export function visibleUnder(model: ModelClass, { where, attributes, paranoid }: Visible): Visible {
  const scoped = applyScope<Options>(model, { where, attributes, paranoid });
  return {
    where: scoped.where,
    include: scoped.include,
    attributes: scoped.attributes,
    paranoid: scoped.paranoid,
  };
}

/** A list of single values has no limit. One of composite keys is a chain of conditions, which has. */
export function keyBatches(names: readonly string[], keys: readonly Key[]): Key[][] {
  return keys.length === 0 ? [] : inBatches(keys, names.length === 1 ? keys.length : KEYS_AT_ONCE);
}

export interface Lookup extends Visible {
  /** Attributes to load, whatever `attributes` leaves out. The primary key and the version always are. */
  readonly needed?: readonly string[];
  /** Keeps others from writing the rows until the transaction ends. */
  readonly locked?: boolean;
}

/** The instances whose attributes `names` hold one of some keys. Find hooks run, as for the application's own find. */
export async function rowsByKey(
  model: ModelClass,
  names: readonly string[],
  keys: readonly Key[],
  { where, include, attributes, paranoid, needed = [], locked }: Lookup,
  options: Options,
): Promise<Instance[]> {
  const { primaryKey, managed } = definitionOf(model);
  const identity = primaryKey.map(({ name }) => name);
  const locks = locked && engineOf(model.sequelize).capabilities.rowLocks;
  const find: Options = {
    ...handedOn(options),
    include,
    paranoid,
    attributes: withNeeded(attributes, [...identity, ...names, ...needed, ...listOf(managed.version)]),
    // Taking the locks in order spares a deadlock.
    order: identity.map((name) => [name, 'ASC']),
    lock: locks ? { level: 'NO KEY UPDATE', of: model } : undefined,
    useMaster: true,
    raw: false,
    rejectOnEmpty: false,
  };
  const found: Instance[][] = [];
  for (const batch of keyBatches(names, [...byText(keys).values()])) {
    const own = { ...find, where: bothConditions(where, whereKeys(names, batch)) };
    found.push(
      await model.findAll(addToContext(own, { scopeApplied: true, ownRead: true, aimsWrite: true })),
    );
  }
  return found.flat();
}

function withNeeded(attributes: unknown, needed: readonly unknown[]): unknown {
  if (Array.isArray(attributes)) return [...new Set([...(attributes as unknown[]), ...needed])];
  if (!isPlainObject(attributes)) return attributes;
  return { ...attributes, exclude: listOf(attributes.exclude).filter((name) => !needed.includes(name)) };
}
