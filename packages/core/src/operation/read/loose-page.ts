import type { ModelClass, Values } from '../../definition';
import { Literal } from '../../language/builders';
import { engineOf } from '../../loaded-dialect/engine';
import type { Options } from '../../views/operation-options';

const REFUSED = Symbol('refused');

/** A find's options, with the limits and offsets that only Sequelize 6 takes as numbers, unless `strictLimits` is on. */
export function withLoosePage(model: ModelClass, options: Options): Options {
  if (!isLoose(options.limit) && !isLoose(options.offset)) return options;
  const { corrections, capabilities } = engineOf(model.sequelize);
  const takesAnyNumber = !!capabilities.sequelizeHabits?.includes('looseLimits');
  const loosened = { ...options } as Values;
  for (const name of ['limit', 'offset']) {
    const given = options[name];
    if (!isLoose(given)) continue;
    const count =
      given instanceof Literal ? countIn(given, options) : takesAnyNumber ? clamped(given) : REFUSED;
    if (count !== REFUSED && !corrections.decide('strictLimits', `The ${name} would be refused.`))
      loosened[name] = count;
  }
  return loosened as Options;
}

function isLoose(count: unknown): boolean {
  if (typeof count === 'string') return /^-\d+$/.test(count);
  return typeof count === 'number' ? count < 0 : count === false || count instanceof Literal;
}

function clamped(count: unknown): number | undefined {
  return count === false ? 0 : undefined;
}

/** What a literal stands for, if it is digits or one placeholder. The result is checked as any limit is. */
function countIn({ val }: Literal, { replacements, bind }: Options): unknown {
  const [, mark, name] = /^\s*([:$]?)(\w+)\s*$/.exec(String(val)) ?? [];
  if (!mark) return name ?? REFUSED;
  const values = mark === ':' ? replacements : bind;
  return (
    (Array.isArray(values) ? values[Number(name) - 1] : (values as Values | undefined)?.[name]) ?? REFUSED
  );
}
