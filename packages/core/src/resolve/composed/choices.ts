// The expressions that give one of their operands.

import { type DataType, normalizeDataType } from '../../data-types';
import { isNumericType } from '../../data-types/families';
import { interned } from '../../data-types/interned';
import { resultType } from '../../data-types/results';
import { SequelizeMethod } from '../../language/builders';
import type { ChoiceOperation } from '../../language/expr';
import type { Expression } from '../../tree/expressions';
import type { Environment } from '../environment';
import { TEXT } from '../operands';
import { commonNumbers } from './numbers';
import { computation, misuse, operand, peers, type Resolver, type Site, valueTypeOf } from './operands';
import { asText, isTextLike } from './text';

/** Some operands in the one type that the choice between them has. */
function alternatives(
  site: Site,
  given: readonly unknown[],
): { args: Expression[]; type: DataType | undefined } {
  const args = peers(site, given);
  const typed = args.filter(valueTypeOf);
  const types = typed.flatMap((node) => valueTypeOf(node) ?? []);
  const [first] = types;
  if (first && types.every(isNumericType)) return commonNumbers(args);
  // Two ENUMs are two types, whatever their labels.
  if (types.every((type) => type === first || (type.key === first.key && type.key !== 'ENUM')))
    return { args, type: first };
  if (typed.every(isTextLike)) return { args: args.map(asText), type: TEXT };
  const keys = [...new Set(types.map(({ key }) => key))].join(' and ');
  throw misuse(site, `chooses between values of one kind, but was given ${keys}.`);
}

/** The condition of a `when` or of an aggregate. */
export function conditionOf(site: Site, given: unknown): Expression {
  if (typeof given !== 'object' || given === null)
    throw misuse(site, 'takes a condition: a boolean expression, or an object as in where.');
  return site.env.bindings.condition(attributesFirst(site.env), given, site.depth + 1);
}

/** An expression means the same in `having` and `order` as in `attributes`, where no alias can hide an attribute. */
function attributesFirst(env: Environment): Environment {
  const { outputs, table } = env;
  if (!outputs) return env;
  return { ...env, outputs: new Map([...outputs].filter(([name]) => !table.definition?.find(name))) };
}

export const CHOICE_OPERATIONS: Record<ChoiceOperation, Resolver> = {
  value: (site, [value]) => operand(site, value),
  typed(site, [sql, written]) {
    const type = written ? normalizeDataType(written) : undefined;
    if (!(sql instanceof SequelizeMethod) || typeof type !== 'object')
      throw misuse(site, 'takes what fn(), col(), literal() or sql gives, and one of DataTypes.');
    return computation('stated', [operand(site, sql)], resultType(interned(type)));
  },
  coalesce(site, operands) {
    const { args, type } = alternatives(site, operands);
    return computation('coalesce', args, type);
  },
  nullIf(site, operands) {
    const [value, other] = peers(site, operands);
    return computation('nullIf', [value, other], resultType(valueTypeOf(value)));
  },
  case(place, operands) {
    const site = { ...place, method: 'when' };
    const count = Math.floor(operands.length / 2);
    const conditions = Array.from({ length: count }, (_none, at) => conditionOf(site, operands[2 * at]));
    const values = operands.filter((_operand, at) => at % 2 === 1 || at === 2 * count);
    const { args, type } = alternatives(site, values);
    const branches = conditions.map((when, at) => ({ when, value: args[at] }));
    return { kind: 'case', branches, otherwise: args.at(count), type };
  },
};
