import type { Engine } from '../engine/engine';

/** Plans kept for each Sequelize instance, unless its option `planCacheSize` says otherwise. */
const DEFAULT_SIZE = 1000;
/** A longer key belongs to a query that is too large to be worth keeping. */
const LONGEST_KEY = 8000;

const identities = new WeakMap<object, number>();
let identitiesGiven = 0;

function identityOf(value: object): number {
  let identity = identities.get(value);
  if (identity === undefined) identities.set(value, (identity = ++identitiesGiven));
  return identity;
}

/**
 * A text that two requests share only if they are the same in every field. It walks whatever it is given, so
 * a new field cannot be forgotten. Instances of classes, which are immutable, count by identity.
 */
export function shapeKey(value: unknown): string {
  if (typeof value === 'string') return `${value.length}"${value}`;
  if (typeof value !== 'object' || value === null) return `${value as number};`;
  if (Array.isArray(value)) {
    let key = '[';
    for (const item of value) key += shapeKey(item);
    return `${key}]`;
  }
  if (value.constructor !== Object) return `#${identityOf(value)};`;
  let key = '{';
  for (const name in value) {
    const member = (value as Record<string, unknown>)[name];
    if (member !== undefined && member !== false) key += `${name}:${shapeKey(member)}`;
  }
  return `${key}}`;
}

export interface PlanCacheStatistics {
  readonly size: number;
  readonly hits: number;
  readonly misses: number;
}

/** Two generations: a plan that is not used while a whole generation fills is dropped. */
class PlanCache {
  hits = 0;
  misses = 0;
  private young = new Map<string, unknown>();
  private old = new Map<string, unknown>();
  private premises: unknown[] = [];

  get size(): number {
    return this.young.size + this.old.size;
  }

  /** Forgets every plan if anything else that the compiler can see has changed. */
  assume({ capabilities, settings: { timezone, quoteIdentifiers, rangeFormat } }: Engine): void {
    const held = this.premises;
    if (
      held[0] === capabilities &&
      held[1] === timezone &&
      held[2] === quoteIdentifiers &&
      held[3] === rangeFormat
    )
      return;
    this.premises = [capabilities, timezone, quoteIdentifiers, rangeFormat];
    this.young.clear();
    this.old.clear();
  }

  get<Plan>(key: string, capacity: number, make: () => Plan): Plan {
    let plan = this.young.get(key) as Plan | undefined;
    if (plan !== undefined) {
      this.hits++;
      return plan;
    }
    plan = this.old.get(key) as Plan | undefined;
    if (this.old.delete(key)) this.hits++;
    else this.misses++;
    plan ??= make();
    if (this.young.size >= capacity / 2) [this.old, this.young] = [this.young, new Map()];
    this.young.set(key, plan);
    return plan;
  }
}

const caches = new WeakMap<Engine, PlanCache>();

function cacheOf(engine: Engine): PlanCache {
  let cache = caches.get(engine);
  if (!cache) caches.set(engine, (cache = new PlanCache()));
  return cache;
}

/** Plans a request, or recalls the plan of an earlier one of the same shape. The planner sees nothing else. */
export function remembered<Request extends object, Plan>(
  engine: Engine,
  request: Request,
  plan: (engine: Engine, request: Request) => Plan,
): Plan {
  const capacity = engine.settings.planCacheSize ?? DEFAULT_SIZE;
  const key = capacity > 0 ? shapeKey(request) : undefined;
  if (key === undefined || key.length > LONGEST_KEY) return plan(engine, request);
  const cache = cacheOf(engine);
  cache.assume(engine);
  return cache.get(key, capacity, () => plan(engine, request));
}

export function planCacheStatistics(engine: Engine): PlanCacheStatistics {
  const { size, hits, misses } = cacheOf(engine);
  return { size, hits, misses };
}
