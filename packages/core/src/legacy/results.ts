import { callFromSite } from '../corrections/call-site';
import { noteDecoration } from '../support/undecorated';
import { FormerPromise } from './promise';

/**
 * A real subclass would cost each `await` two more turns and cut its asynchronous stack. These promises stay native
 * to `await`, which looks only at `constructor`, and `then` hands the methods down the chain.
 */
const RESULT = Object.create(FormerPromise.prototype, {
  constructor: { value: Promise, writable: true, configurable: true },
  then: {
    writable: true,
    configurable: true,
    value(this: Promise<unknown>, onValue?: () => unknown, onError?: () => unknown) {
      return withFormerMethods(Promise.prototype.then.call(this, onValue, onError));
    },
  },
}) as object;

/** @deprecated Gives a promise of ours the Bluebird methods that Sequelize 4's results had, such as `spread`. */
export function withFormerMethods<Result>(result: Result): Result {
  const untouched = result instanceof Promise && Object.getPrototypeOf(result) === Promise.prototype;
  return untouched ? (Object.setPrototypeOf(result, RESULT) as Result) : result;
}

/** @deprecated Makes some methods answer with such promises. */
export function answerWithFormerMethods(owner: object, names: readonly string[]): void {
  for (const name of names) {
    const method = Reflect.get(owner, name) as (...args: unknown[]) => unknown;
    function wrapped(this: unknown, ...args: unknown[]): unknown {
      return withFormerMethods(callFromSite(method, this, args));
    }
    noteDecoration(wrapped, method);
    Object.defineProperties(wrapped, { name: { value: method.name }, length: { value: method.length } });
    Object.defineProperty(owner, name, { value: wrapped, writable: true, configurable: true });
  }
}

/** The methods that Sequelize 4 had and that give a promise. */
export const PROMISING = {
  model: [
    ...[
      'findAll',
      'findOne',
      'findByPk',
      'findAndCountAll',
      'findOrBuild',
      'findOrCreate',
      'findCreateFind',
      'aggregate',
      'count',
    ],
    ...[
      'create',
      'bulkCreate',
      'upsert',
      'insertOrUpdate',
      'update',
      'increment',
      'destroy',
      'restore',
      'sync',
      'drop',
      'describe',
    ],
  ],
  row: ['save', 'update', 'reload', 'validate', 'increment', 'destroy', 'restore'],
  sequelize: ['query', 'transaction', 'sync', 'drop', 'truncate', 'authenticate', 'close'],
};
