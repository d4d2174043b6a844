import type { Engine } from '../../loaded-dialect/engine';
import { type Shape, ShapeMap, shapeOf } from './shape-map';

/** Plans kept for each Sequelize instance, unless its option `planCacheSize` says otherwise. */
const DEFAULT_SIZE = 1000;

export interface PlanCacheStatistics {
  readonly size: number;
  readonly hits: number;
  readonly misses: number;
}

/** Two generations: a plan that is not used while a whole generation fills is dropped. */
class PlanCache {
  hits = 0;
  misses = 0;
  private young = new ShapeMap();
  private old = new ShapeMap();
  private premises: unknown[] = [];

  get size(): number {
    return this.young.size + this.old.size;
  }

  /** Forgets every plan if anything else that the compiler can see has changed. */
  assume({ capabilities, syntax, settings: { timezone, quoteIdentifiers, rangeFormat } }: Engine): void {
    const held = this.premises;
    if (
      held[0] === capabilities &&
      held[1] === timezone &&
      held[2] === quoteIdentifiers &&
      held[3] === rangeFormat &&
      held[4] === syntax
    )
      return;
    this.premises = [capabilities, timezone, quoteIdentifiers, rangeFormat, syntax];
    this.young = new ShapeMap();
    this.old = new ShapeMap();
  }

  get<Plan>(shape: Shape, capacity: number, make: () => Plan): Plan {
    let plan = this.young.get(shape) as Plan | undefined;
    if (plan !== undefined) {
      this.hits++;
      return plan;
    }
    plan = this.old.take(shape) as Plan | undefined;
    if (plan === undefined) this.misses++;
    else this.hits++;
    plan ??= make();
    if (this.young.size >= capacity / 2) [this.old, this.young] = [this.young, new ShapeMap()];
    this.young.add(shape, plan);
    return plan;
  }
}

/** Plans a request, or recalls the plan of an earlier one of the same shape. The planner sees nothing else. */
export function remembered<Request extends object, Plan>(
  engine: Engine,
  request: Request,
  plan: (engine: Engine, request: Request) => Plan,
): Plan {
  const capacity = engine.settings.planCacheSize ?? DEFAULT_SIZE;
  const shape = capacity > 0 ? shapeOf(request) : undefined;
  if (!shape) return plan(engine, request);
  const cache = engine.part(PlanCache);
  cache.assume(engine);
  return cache.get(shape, capacity, () => plan(engine, request));
}

export function planCacheStatistics(engine: Engine): PlanCacheStatistics {
  const { size, hits, misses } = engine.part(PlanCache);
  return { size, hits, misses };
}
