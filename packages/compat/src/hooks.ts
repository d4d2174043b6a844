import { ALL_HOOKS, ALSO_ENTERED_AS, SYNCHRONOUS_HOOKS } from '@rowan-orm/core/dialect';

/** Sequelize lets a model take every other hook, even those that run only on an instance. */
const NOT_OF_MODELS = /(Define|Init|Connect|Disconnect|PoolAcquire)$/;

/** Each hook by name, as `lib/hooks` lists them. */
export const HOOKS: Record<string, { sync?: boolean; noModel?: boolean; proxies?: string[] }> =
  Object.fromEntries(
    ALL_HOOKS.map((name) => [
      name,
      {
        ...(SYNCHRONOUS_HOOKS.has(name) && { sync: true }),
        ...(NOT_OF_MODELS.test(name) && { noModel: true }),
        ...(ALSO_ENTERED_AS[name] && { proxies: [...ALSO_ENTERED_AS[name]] }),
      },
    ]),
  );
