import type { Instance, ModelClass } from '../definition';
import { answerWithFormerMethods, PROMISING } from './results';

/** @deprecated Sequelize 4's names for static methods. */
const STATIC_NAMES = {
  findById: 'findByPk',
  findByPrimary: 'findByPk',
  find: 'findOne',
  all: 'findAll',
  findAndCount: 'findAndCountAll',
  findOrInitialize: 'findOrBuild',
  hook: 'addHook',
};

function define(target: object, name: string, value: unknown): void {
  Object.defineProperty(target, name, { value, writable: true, configurable: true });
}

function callMethod(target: object, name: string, args: unknown[]): unknown {
  return (Reflect.get(target, name) as (...args: unknown[]) => unknown).apply(target, args);
}

/** @deprecated Gives the base class the methods that Sequelize 4 had under other names, and its kind of promise. */
export function defineFormerModelMethods(base: { prototype: object }): void {
  for (const [former, current] of Object.entries(STATIC_NAMES)) {
    define(base, former, function (this: ModelClass, ...args: unknown[]) {
      return callMethod(this, current, args);
    });
  }
  // The old name keeps the old result: whether the row was created, where the database tells.
  define(base, 'insertOrUpdate', async function (this: ModelClass, ...args: unknown[]) {
    const [, created] = (await callMethod(this, 'upsert', args)) as [Instance, boolean | null];
    return created ?? undefined;
  });
  define(base.prototype, 'updateAttributes', function (this: Instance, ...args: unknown[]) {
    return callMethod(this, 'update', args);
  });
  answerWithFormerMethods(base, PROMISING.model);
  answerWithFormerMethods(base.prototype, PROMISING.row);
}
