import { Model, Sequelize } from '@rowan-orm/core';
import { ALL_HOOKS, ALSO_ENTERED_AS, SYNCHRONOUS_HOOKS } from '@rowan-orm/core/dialect';

/** Sequelize lets a model take every other hook, even those that run only on an instance. */
const NOT_OF_MODELS = /(Define|Init|Connect|Disconnect|PoolAcquire)$/;

const ONE_ARGUMENT =
  /Bulk(?!Create)|^beforeFind|Count$|^after(Define|Init)$|^before(Connect|PoolAcquire)$|Disconnect$|Sync$/;

/** Each hook by name, as `lib/hooks` lists them. */
export const HOOKS: Record<
  string,
  { params: number; sync?: boolean; noModel?: boolean; proxies?: string[] }
> = Object.fromEntries(
  ALL_HOOKS.map((name) => [
    name,
    {
      params: name === 'validationFailed' ? 3 : ONE_ARGUMENT.test(name) ? 1 : 2,
      ...(SYNCHRONOUS_HOOKS.has(name) && { sync: true }),
      ...(NOT_OF_MODELS.test(name) && { noModel: true }),
      ...(ALSO_ENTERED_AS[name] && { proxies: [...ALSO_ENTERED_AS[name]] }),
    },
  ]),
);

function copyMethods(target: object, source: object, names: readonly string[]): void {
  for (const name of names)
    Object.defineProperty(target, name, {
      value: Reflect.get(source, name),
      writable: true,
      configurable: true,
    });
}

function shorthands(ofModel: boolean): string[] {
  return ALL_HOOKS.filter((name) => !ofModel || !HOOKS[name].noModel);
}

/** Gives an object the methods of hooks, which it then keeps in its `options.hooks`. */
export function applyTo(target: object, isModel = false): void {
  const methods = ['runHooks', 'addHook', 'removeHook', 'hasHook', 'hasHooks'];
  copyMethods(target, Sequelize.prototype, [...methods, ...shorthands(isModel)]);
  copyMethods(target, { _setupHooks: setUpHooks }, ['_setupHooks']);
}

function setUpHooks(this: Sequelize, written: Record<string, unknown> = {}): void {
  Reflect.set(this.options, 'hooks', {});
  for (const [name, hooks] of Object.entries(written))
    for (const hook of [hooks].flat()) this.addHook(name as never, hook as never);
}

/** Sequelize gives models a method for some hooks that never run for one, such as `beforeBulkSync`. */
export function addHookShorthands(): void {
  copyMethods(
    Model,
    Sequelize.prototype,
    shorthands(true).filter((name) => !(name in Model)),
  );
}
