import { DataTypes } from '../../data-types';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { SequelizeMethod } from '../../language/builders';
import type { Expression } from '../../tree/expressions';
import type { Environment } from '../environment';
import { resolveBuilder } from '../expressions';
import { literalNode } from '../literal-reader';
import { storedColumn } from './attribute-ref';
import { RESOLVE, type Resolvable } from './resolvable';

const METRICS = ['cosine', 'l2', 'l1', 'innerProduct'] as const;
const VECTOR = DataTypes.VECTOR();

/** How a distance is measured. `innerProduct` is negated, so that the nearest has the lowest under each. */
export type VectorMetric = (typeof METRICS)[number];

/** An attribute's name, an expression, or a vector itself. */
export type VectorOperand = string | SequelizeMethod | readonly number[] | Float32Array | Float64Array;

class VectorDistance extends SequelizeMethod<number> implements Resolvable {
  constructor(
    private readonly operands: readonly VectorOperand[],
    private readonly metric: VectorMetric,
  ) {
    super();
  }

  [RESOLVE](env: Environment, depth: number): Expression {
    const { capabilities, syntax, title } = env.bindings.engine;
    const operator = capabilities.distanceOperators?.[this.metric];
    if (!operator) throw new UnsupportedFeatureError(`The vector distance ${this.metric}`, title);
    const [left, right] = this.operands.map((operand) => {
      if (typeof operand === 'string') return storedColumn(env.table, operand);
      return operand instanceof SequelizeMethod
        ? resolveBuilder(env, operand, depth + 1)
        : env.bindings.slot(operand, VECTOR);
    });
    return literalNode(syntax, ['(', left, ` ${operator} `, right, ')']);
  }
}

/**
 * The distance between two vectors, to order by, to select or to compare. An index serves an ascending order by the
 * metric of its operator class.
 *
 * @example Book.findAll({ order: [vectorDistance('embedding', [0.1, 0.7, 0.2], 'cosine')], limit: 5 });
 */
export function vectorDistance(
  left: VectorOperand,
  right: VectorOperand,
  metric: VectorMetric,
): SequelizeMethod<number> {
  if (!METRICS.includes(metric))
    throw refusal(
      'ROWAN_INVALID_EXPRESSION',
      new TypeError(`vectorDistance needs a metric. Give one of ${METRICS.join(', ')}.`),
    );
  if (!left || !right)
    throw refusal(
      'ROWAN_INVALID_EXPRESSION',
      new TypeError(
        "vectorDistance needs two vectors. Give an attribute's name, an expression or a list of numbers for each.",
      ),
    );
  return new VectorDistance([left, right], metric);
}
