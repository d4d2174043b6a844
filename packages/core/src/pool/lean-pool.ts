import { Pool } from 'sequelize-pool';

type Factory = ConstructorParameters<typeof Pool<object>>[0];

/** The library's pool, through its public members alone. */
export class PlainPool extends Pool<object> {
  /** The connection that `acquire` would give at once, where that can be had without the cost of its timer. */
  takeIdle(): object | undefined {
    return undefined;
  }

  /** The connection that `acquire` would give at once. That is the last one given back, if it is still idle. */
  nextIdle(lastReturned: object | undefined): object | undefined {
    return lastReturned;
  }

  shut(): Promise<void> {
    return this.destroyAllNow();
  }
}

/** Takes short cuts through members that the library does not promise. */
class LeanPool extends PlainPool {
  /** Whether they are all there. It is asked of a pool that has no connection yet. */
  isAsExpected(): boolean {
    const methods = [this._addResourceToInUseObjects, this._factory?.validate, super._scheduleRemoveIdle];
    const flags = [this._draining, this._removeIdleScheduled];
    return (
      Array.isArray(this._availableObjects) &&
      methods.every((method) => typeof method === 'function') &&
      flags.every((flag) => flag === false)
    );
  }

  override takeIdle(): object | undefined {
    const idle = this._availableObjects.at(-1);
    if (!idle?.resource || this.waiting > 0 || !this._factory.validate(idle.resource)) return undefined;
    this._availableObjects.pop();
    this._addResourceToInUseObjects(idle.resource, idle.useCount);
    return idle.resource;
  }

  override nextIdle(): object | undefined {
    return this._availableObjects.at(-1)?.resource;
  }

  /** Keeps the pool from topping itself up to `min` while it closes. */
  override shut(): Promise<void> {
    this._draining = true;
    return super.shut();
  }

  /** The search for idle connections alone does not keep the process alive. */
  protected override _scheduleRemoveIdle(): void {
    if (this._removeIdleScheduled) return;
    super._scheduleRemoveIdle();
    this._removeIdleTimer?.unref?.();
  }
}

export function createPool(factory: Factory): PlainPool {
  const lean = new LeanPool(factory);
  return lean.isAsExpected() ? lean : new PlainPool(factory);
}
