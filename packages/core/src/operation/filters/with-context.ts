import { definitionOf, type ModelOwner, type Values } from '../../definition';
import { looksLikeFilters } from '../../definition/filters';
import { refusal } from '../../errors/refusal';
import { currentFrame, frameOf, runInFrame } from '../../support/context-frames';
import { isPlainObject } from '../../support/objects';
import { settingsLayer, stacked } from '../../transactions/settings';

/** The body of `sequelize.withContext`. */
export function withContext(
  sequelize: ModelOwner,
  values: unknown,
  session: unknown,
  work: unknown,
): unknown {
  if (!isPlainObject(values) || !isPlainObject(session) || typeof work !== 'function') {
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError(
        'withContext takes a plain object of values and a function: withContext({ orgId }, work).',
      ),
    );
  }
  refuseMisplaced(values, session);
  refuseIdleFilters(sequelize);
  const layer = settingsLayer(sequelize, session as object);
  const around = frameOf(sequelize);
  const frame = {
    sequelize,
    values: Object.freeze({ ...around?.values, ...values }),
    layers: stacked(around?.layers, layer && [layer]),
    outer: currentFrame(),
  };
  return runInFrame(frame, work as () => unknown);
}

/** A role or settings that were passed over would leave the work with more rights than it was meant to have. */
function refuseMisplaced({ settings }: Values, session: Values): void {
  const unknown = Object.keys(session).find((name) => name !== 'role' && name !== 'settings');
  // The names of an application's own settings on the server have a dot.
  const isForServer = isPlainObject(settings) && Object.keys(settings).some((name) => name.includes('.'));
  if (unknown === undefined && !isForServer) return;
  const cause =
    unknown === undefined
      ? 'The values of withContext are not sent to the database'
      : `withContext has no option ${unknown}`;
  throw refusal(
    'ROWAN_INVALID_OPTION',
    new TypeError(`${cause}. Call it as withContext(values, { role, settings }, work).`),
  );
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
      `The option filters of ${idle.name} holds functions, but is not applied. For that, it has to be an object such as { tenant: ({ orgId }) => ({ orgId }) }, each member false or a function of one parameter, and the correction modelFilters has to be on. If the option is your own, rename it to use withContext.`,
    ),
  );
}
