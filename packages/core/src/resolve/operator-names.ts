import { refusal } from '../errors/refusal';
import { Op, type Operators } from '../language/operators';
import type { Environment } from './environment';

export type OperatorName = keyof Operators;

const NAMES = new Map<unknown, OperatorName>(
  Object.entries(Op).map(([name, symbol]) => [symbol, name as OperatorName]),
);

/** The operator that a key stands for: a symbol of `Op`, or a string that `operatorsAliases` maps to one. */
export function operatorOf({ bindings }: Environment, key: string | symbol): OperatorName | undefined {
  if (typeof key === 'string') {
    const aliases = bindings.sequelize.options.operatorsAliases;
    return aliases && typeof aliases === 'object' && Object.hasOwn(aliases, key)
      ? NAMES.get(Reflect.get(aliases, key))
      : undefined;
  }
  const name = NAMES.get(key);
  if (name) return name;
  throw refusal(
    'ROWAN_INVALID_WHERE',
    new Error(`${String(key)} is not an operator. Use one of Op's: ${Object.keys(Op).join(', ')}.`),
  );
}

/** The spellings that `where(left, '>=', right)` takes for operators of ours. */
export const SPELLED_OPERATORS: ReadonlyMap<string, OperatorName> = new Map(
  Object.entries({
    '=': 'eq',
    '!=': 'ne',
    '<>': 'ne',
    '>': 'gt',
    '>=': 'gte',
    '<': 'lt',
    '<=': 'lte',
    IS: 'is',
    'IS NOT': 'not',
    IN: 'in',
    'NOT IN': 'notIn',
    BETWEEN: 'between',
    'NOT BETWEEN': 'notBetween',
    LIKE: 'like',
    'NOT LIKE': 'notLike',
    ILIKE: 'iLike',
    'NOT ILIKE': 'notILike',
  } as const),
);

const SIGNS = /^(?!.*(--|\/\*|\*\/))(?!#$)[-+*/<>=~!@#%^&|?]{1,4}$/;
const WORDS =
  /^((NOT )?(REGEXP|RLIKE|GLOB|MATCH|SIMILAR TO|LIKE BINARY|REGEXP BINARY)|SOUNDS LIKE|MEMBER OF|IS (NOT )?DISTINCT FROM|OVERLAPS)$/;

/** Whether text is one operator of some database's own, and nothing more. */
export function isForeignOperator(spelling: string): boolean {
  return SIGNS.test(spelling) || WORDS.test(spelling);
}
