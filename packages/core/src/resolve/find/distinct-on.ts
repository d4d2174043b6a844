import type { ModelClass } from '../../definition';
import { UnsupportedFeatureError } from '../../errors';
import { refusal } from '../../errors/refusal';
import { isJoinOption } from '../../language/table-join';
import { listOf } from '../../support/objects';
import type { Expression } from '../../tree/expressions';
import type { Options } from '../../views/operation-options';
import type { Environment } from '../environment';
import { resolveGroup } from './order';

const IN_TWO_STEPS = 'Put distinctOn in a subquery, and query that with derivedTable() or instancesOf().';

export function distinctOnConflict(other: string, remedy = IN_TWO_STEPS): Error {
  return refusal('ROWAN_CONFLICTING_OPTIONS', new Error(`distinctOn cannot go with ${other}. ${remedy}`));
}

/** `aggregates` is for `sum`, `min` and their kin, which have dropped the order that would choose the rows. */
export function resolveDistinctOn(
  env: Environment,
  model: ModelClass,
  options: Options,
  aggregates: boolean,
): Expression[] {
  const { capabilities, title } = env.bindings.engine;
  if (!capabilities.distinctOn && !capabilities.windowFunctions)
    throw new UnsupportedFeatureError('The option distinctOn', title, 'It needs window functions.');
  const written = listOf(options.distinctOn);
  if (written.length === 0)
    throw refusal(
      'ROWAN_INVALID_OPTION',
      new TypeError('distinctOn needs at least one attribute or expression.'),
    );
  if (options.lock)
    throw distinctOnConflict('lock', 'Lock a find whose where has the keys from a subquery with distinctOn.');
  if (options.group || options.having) throw distinctOnConflict('group or having');
  if (isJoinOption(options.join))
    throw distinctOnConflict('join', 'Join in a subquery, and query that with derivedTable().');
  if (aggregates) throw distinctOnConflict('an aggregate');
  return resolveGroup(env, model, written);
}
