import { definitionOf, type ModelOwner } from '../../definition';
import { looksLikeFilters } from '../../definition/filters';
import { refusal } from '../../errors/refusal';
import { currentFrame, frameOf, runInFrame } from '../../support/context-frames';
import { isPlainObject } from '../../support/objects';

/** The body of `sequelize.withContext`. */
export function withContext(sequelize: ModelOwner, values: unknown, work: unknown): unknown {
  if (!isPlainObject(values) || typeof work !== 'function') {
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError(
        'withContext takes a plain object of values and a function: withContext({ orgId }, work).',
      ),
    );
  }
  refuseIdleFilters(sequelize);
  const around = frameOf(sequelize);
  const frame = {
    sequelize,
    values: Object.freeze({ ...around?.values, ...values }),
    layers: around?.layers,
    outer: currentFrame(),
  };
  return runInFrame(frame, work as () => unknown);
}

/** An option `filters` that is taken for the application's own must not pass for protection. */
function refuseIdleFilters(sequelize: ModelOwner): void {
  const idle = sequelize.modelManager.models.find(
    (model) => model.options.filters && !definitionOf(model).filters && looksLikeFilters(model),
  );
  if (!idle) return;
  throw refusal(
    'ROWAN_INVALID_MODEL',
    new Error(
      `The option filters of ${idle.name} holds functions, but is not applied. For that, each member has to be a function or false, and the correction modelFilters has to be on. If the option is your own, rename it to use withContext.`,
    ),
  );
}
