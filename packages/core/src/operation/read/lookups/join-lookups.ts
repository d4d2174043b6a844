// Lookups by key that are made in one turn of the event loop share a statement. They are joined once their options
// have been resolved, so each has been through its own scopes, overrides and hooks, and builds its own instances.

import type { Instance, ModelClass } from '../../../definition';
import type { Association } from '../../../definition/association';
import { withCallerStack } from '../../../errors/caller-stack';
import type { Load, Target } from '../../../hydrate/layout';
import type { Engine } from '../../../loaded-dialect/engine';
import type { FindPlan } from '../../../plan/find-plan';
import { planLookup } from '../../../plan/lookup-plan';
import type { ResolvedFind } from '../../../resolve/find/resolve-find';
import { contextOf } from '../../../statement/call-context';
import { WaitingLookups } from '../../../statement/waiting-lookups';
import { storedValueOf } from '../../../support/stored-dates';
import type { Options } from '../../../views/operation-options';
import { type Answer, Batch, type Lookup, Share } from './batch';
import { type Circumstances, circumstancesOf, isAskedFor } from './circumstances';
import { keyKindOf, type Likeness } from './lookup-keys';
import { unshared } from './own-copies';

const MOST_KEYS = 1000;
/** Where each key gets a subquery, which may repeat all of the find's values. */
const MOST_LIMITED_KEYS = 100;
/** How many of a shape's batches a call is compared with, so that a turn of calls that all differ stays cheap. */
export const MOST_COMPARED = 16;
/** After so many lone calls of a shape, the next is not held for company unless another lookup is under way. */
const LONE_STREAK = 100;
const NONE = Object.freeze([]);

/** A call that has joined a batch, and what it builds. */
interface Joined {
  readonly batch: Batch;
  readonly targets: readonly Target[];
}

/** An instance's lookups. */
export class Lookups {
  readonly waiting: WaitingLookups;
  latest: Joined | undefined;
  /**
   * Calls without options, by the association of a getter or the model of a `findByPk`. A `Map` that is cleared for
   * each statement keeps its old entries from the garbage collector, which doubled the cost of a lone call.
   */
  bare: readonly (Joined & { readonly origin: object })[] = NONE;
  /** By the plan that each has alone, and by the association if it is a getter. `null` is a find that is no lookup. */
  private readonly shapes = new WeakMap<FindPlan, Map<Association | undefined, Lookup | null>>();

  constructor(private readonly engine: Engine) {
    this.waiting = engine.part(WaitingLookups);
  }

  /** Both are of use only until a batch is sent. */
  readonly forgetCalls = (): void => {
    this.latest = undefined;
    this.bare = NONE;
  };

  of(plan: FindPlan, find: ResolvedFind, association: Association | undefined): Lookup | null {
    let known = this.shapes.get(plan);
    if (!known) this.shapes.set(plan, (known = new Map()));
    let lookup = known.get(association);
    if (lookup === undefined) known.set(association, (lookup = this.planned(find, association)));
    return lookup;
  }

  private planned({ request, bindings }: ResolvedFind, association: Association | undefined): Lookup | null {
    const plan = planLookup(this.engine, request, association);
    const keys = plan && keyKindOf(plan.column.type);
    if (!plan || !keys || (plan.limitsEachKey && bindings.values.some(Array.isArray))) return null;
    const { maxParameters } = this.engine.capabilities;
    const { length } = bindings.values;
    const mostKeys = plan.limitsEachKey
      ? Math.min(MOST_LIMITED_KEYS, Math.floor(maxParameters / length) - 1)
      : Math.min(MOST_KEYS, maxParameters - length);
    return mostKeys > 1 ? { ...plan, keys, mostKeys, open: [], givenUp: false, loneCalls: 0 } : null;
  }
}

/** The roots of a find, if it is a lookup that may share a statement. `alone` runs its own. */
export function joinLookup(
  model: ModelClass,
  plan: FindPlan,
  find: ResolvedFind,
  load: Load,
  options: Options,
  alone: () => Promise<Instance[]>,
): Promise<Instance[]> | undefined {
  const { parents } = contextOf(options);
  if (plan.risks || !(parents ? !parents.groups : options.plain)) return undefined;
  const { engine, values } = find.bindings;
  const lookups = engine.part(Lookups);
  const lookup = lookups.of(plan, find, parents?.association);
  if (!lookup || lookup.givenUp) return undefined;
  if (lookups.waiting.underWay > 0) lookup.loneCalls = 0;
  if (lookup.loneCalls >= LONE_STREAK) return rootsAtOnce(lookups, alone);
  const circumstances = circumstancesOf(engine, options);
  if (!circumstances || !mayShare(engine, lookup, circumstances)) return undefined;
  const key = values[lookup.slots[0]];
  const likeness = lookup.keys.likenessOf(key);
  if (likeness === undefined || lookup.slots.some((slot) => values[slot] !== key)) return undefined;

  let batch = lookup.open
    .slice(-MOST_COMPARED)
    .findLast((open) => open.suits(model, values, circumstances) && open.hasRoomFor(key, likeness));
  if (!batch) {
    if (!keepValues(values)) return undefined;
    batch = new Batch(lookup, { model, values, circumstances, alone }, lookups.forgetCalls);
    lookups.waiting.add(batch);
  }
  lookups.latest = { batch, targets: find.targets };
  return rootsFrom(lookups, batch, key, likeness, load, alone);
}

function mayShare({ settings }: Engine, lookup: Lookup, { transaction, options }: Circumstances): boolean {
  const { keys, unique, unordered, takes } = lookup;
  // Asking again for a row that is in doubt would come after the transaction's later statements.
  if (transaction && (keys.findsOtherLetters || (unordered && takes))) return false;
  // An application may lean on the order of an index that only its migrations know of.
  if (unordered && !takes && !isAskedFor(settings, options)) return false;
  // One caller's large collection would use up the others' time.
  return unique || !settings.query?.timeout;
}

/** The values are bound later, by when the caller may have changed a date or a list. */
function keepValues(values: unknown[]): boolean {
  // A date that stands for a stored value does so only as itself.
  const kept = values.some((value) => storedValueOf(value) !== undefined) ? undefined : unshared(values);
  if (kept && kept !== values) Object.assign(values, kept);
  return !!kept;
}

async function rootsAtOnce({ waiting }: Lookups, alone: () => Promise<Instance[]>): Promise<Instance[]> {
  waiting.underWay++;
  try {
    return await alone();
  } finally {
    waiting.underWay--;
  }
}

/** Waits for a batch's answer, and builds the caller's instances in its own async context. */
async function rootsFrom(
  { waiting }: Lookups,
  batch: Batch,
  key: unknown,
  likeness: Likeness,
  load: Load,
  alone: () => Promise<Instance[]>,
): Promise<Instance[]> {
  let answer;
  waiting.underWay++;
  try {
    answer = await batch.add(key, likeness);
  } finally {
    waiting.underWay--;
  }
  return answer === undefined ? await alone() : rootsIn(answer, batch, load);
}

export function rootsIn(answer: NonNullable<Answer>, { lookup }: Batch, load: Load): Instance[] {
  if (answer instanceof Share) return lookup.plan.reader.instances(answer.result, load, answer.rows);
  if (Array.isArray(answer)) return answer;
  throw withCallerStack(answer);
}
