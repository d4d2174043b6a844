import { promisify } from '../support/node';
import { pause } from '../support/timers';

type Visitor<Item, Result> = (item: Item, index: number) => Result | PromiseLike<Result>;
type List<Item> = Iterable<Item | PromiseLike<Item>> | PromiseLike<Iterable<Item | PromiseLike<Item>>>;
type ItemOf<Value> = Value extends Iterable<infer Item> ? Awaited<Item> : never;
type Callable = (this: unknown, ...args: never[]) => unknown;
type Promising = (this: unknown, ...args: unknown[]) => Promise<unknown>;
type ErrorClass = abstract new (...args: never[]) => Error;

/** @deprecated `Sequelize.Promise`: a promise with the Bluebird methods that Sequelize 4's manual used. */
export class FormerPromise<Value> extends Promise<Value> {
  static map<Item, Result>(items: List<Item>, visit: Visitor<Item, Result>): Promise<Result[]> {
    return this.resolve(items).then(async (list) => Promise.all((await Promise.all(list)).map(visit)));
  }

  static mapSeries<Item, Result>(items: List<Item>, visit: Visitor<Item, Result>): Promise<Result[]> {
    return this.resolve(items).then(async (list) => {
      const results: Result[] = [];
      for (const item of list) results.push(await visit(await item, results.length));
      return results;
    });
  }

  static each<Item>(items: List<Item>, visit: Visitor<Item, unknown>): Promise<Item[]> {
    return this.mapSeries(items, async (item, index) => {
      await visit(item, index);
      return item;
    });
  }

  static delay(milliseconds: number): Promise<void> {
    return this.resolve(pause(milliseconds));
  }

  // sequelize-fixtures takes this class for Bluebird wherever it exists, and needs the next three.

  /** The same function, which answers and fails through a promise. */
  static method(work: Callable): Promising {
    return function (...args) {
      return new FormerPromise((resolve) => resolve(Reflect.apply(work, this, args)));
    };
  }

  static promisify(work: Callable): Promising {
    return FormerPromise.method(promisify(work) as Callable);
  }

  /** Gives an object a `nameAsync` beside each function of its own that takes a callback. */
  static promisifyAll<Target extends object>(target: Target): Target {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(target))) {
      if (typeof value !== 'function' || name.endsWith('Async') || `${name}Async` in target) continue;
      Reflect.set(target, `${name}Async`, FormerPromise.promisify(value as Callable));
    }
    return target;
  }

  spread<Result>(take: (...items: never[]) => Result | PromiseLike<Result>): Promise<Result> {
    return this.then(async (items) => take(...((await Promise.all(items as unknown[])) as never[])));
  }

  tap(look: (value: Value) => unknown): Promise<Value> {
    return this.then(async (value) => {
      await look(value);
      return value;
    });
  }

  map<Result>(visit: Visitor<ItemOf<Value>, Result>): Promise<Result[]> {
    return FormerPromise.map(this as List<ItemOf<Value>>, visit);
  }

  each(visit: Visitor<ItemOf<Value>, unknown>): Promise<ItemOf<Value>[]> {
    return FormerPromise.each(this as List<ItemOf<Value>>, visit);
  }

  return<Result>(result: Result): Promise<Result> {
    return this.then(() => result);
  }

  /** Error classes before the handler say which errors it is for. */
  override catch<Result = never>(...args: unknown[]): Promise<Value | Result> {
    const handle = args.at(-1) as (error: unknown) => Result;
    const classes = args.slice(0, -1) as ErrorClass[];
    if (classes.length === 0) return super.catch(handle);
    return super.catch((error) =>
      classes.some((each) => error instanceof each) ? handle(error) : Promise.reject(error),
    );
  }
}
