import { EagerLoadingError } from '../errors';
import { refusal } from '../errors/refusal';
import type { Options } from '../views/operation-options';
import { checkDepth } from '../support/limits';
import { isPlainObject, listOf, merged } from '../support/objects';
import { Association } from './association';
import { isModel, type ModelClass, sameModel } from './index';

/** Marks an include that only narrows its parent, beside the include of the same association that loads the rows. */
export const FILTER = Symbol('rowan.filter');

/** An include as an object, with its association found. One that has `all` instead has none. */
export interface ConformedInclude extends Options {
  association?: Association;
  model?: ModelClass;
  as?: string;
  all?: unknown;
}

/** Brings each way of writing an include, at any depth, to a new object. */
export function conformIncludes(source: ModelClass, written: unknown, depth = 0): ConformedInclude[] {
  checkDepth('include', depth);
  return listOf(written).map((entry) => {
    const include = conformInclude(source, entry);
    if (include.include && include.model)
      include.include = conformIncludes(include.model, include.include, depth + 1);
    return include;
  });
}

export function conformInclude(source: ModelClass, entry: unknown): ConformedInclude {
  const include = includeObject(entry);
  if (include.all) return { ...include };
  const model = isModel(include.model) ? include.model : undefined;
  const association = includedAssociation(source, include, model);
  return merged(include, { association, model: model ?? association.target, as: association.as });
}

/** A name, an association or a model is short for an object that has it. */
function includeObject(entry: unknown): Options {
  if (typeof entry === 'string' || entry instanceof Association) return { association: entry };
  if (isModel(entry)) return { model: entry };
  return isPlainObject(entry) ? entry : {};
}

function includedAssociation(
  source: ModelClass,
  include: Options,
  model: ModelClass | undefined,
): Association {
  const as = (isPlainObject(include.as) ? (include.as.singular ?? include.as.plural) : include.as) as
    string | undefined;
  const named = include.association ?? (include.model ? undefined : as);
  if (named instanceof Association) return checkedSource(source, named);
  if (typeof named === 'string') return associationNamed(source, named);
  if (model) return associationWith(source, model, as);
  throw refusal(
    'ROWAN_INVALID_INCLUDE',
    new Error('Include unexpected. Element has to be either a Model, an Association or an object.'),
  );
}

function checkedSource(source: ModelClass, association: Association): Association {
  if (sameModel(association.source, source) || association.source.name === source.name) return association;
  throw withChoices(
    source,
    `The association ${association.as} belongs to ${association.source.name}, not to ${source.name}.`,
  );
}

/** Under `sequelizeQuirks` the choices follow the message in the stack only, since programs compare these messages. */
function withChoices(source: ModelClass, problem: string): EagerLoadingError {
  const names = Object.values(source.associations).map(({ as, target }) => `${as} (${target.name})`);
  const choices =
    names.length > 0
      ? `The associations of ${source.name} are: ${names.join(', ')}.`
      : `${source.name} has no associations.`;
  const error = refusal(
    'ROWAN_UNKNOWN_ASSOCIATION',
    new EagerLoadingError(`${problem}${/[.!]$/.test(problem) ? '' : '.'} ${choices}`),
  );
  if (source.sequelize.options.sequelizeQuirks)
    Object.assign(error, { stack: error.stack, message: problem });
  return error;
}

function associationNamed(source: ModelClass, alias: string): Association {
  if (Object.hasOwn(source.associations, alias)) return source.associations[alias];
  throw withChoices(source, `Association with alias "${alias}" does not exist on ${source.name}`);
}

/** The one association from a source to a target: that of the alias, or else the one without an alias. */
export function associationWith(
  source: ModelClass,
  target: ModelClass,
  alias: string | undefined,
): Association {
  const candidates = Object.values(source.associations).filter(
    (association) => association.target.name === target.name,
  );
  const matching = candidates.filter(({ as, isAliased }) =>
    alias === undefined ? !isAliased : as === alias,
  );
  if (matching.length > 0) return matching[0];

  const subject = `${target.name} is associated to ${source.name}`;
  let problem = `${target.name} is not associated to ${source.name}!`;
  if (candidates.length > 1) {
    problem = `${subject} multiple times. To identify the correct association, you must use the 'as' keyword to specify the alias within your include statement.`;
  } else if (candidates.length === 1 && alias === undefined) {
    problem = `${subject} using an alias. You must use the 'as' keyword to specify the alias within your include statement.`;
  } else if (candidates.length === 1) {
    problem = `${subject} using an alias. You've included an alias (${alias}), but it does not match the alias(es) defined in your association (${candidates[0].as}).`;
  }
  throw withChoices(source, problem);
}

/** Merges later includes into the earlier ones of their associations. A filter takes from those, and stays apart. */
export function mergeIncludes(
  includes: ConformedInclude[],
  merge: (model: ModelClass, earlier: Options, later: Options) => Options,
): ConformedInclude[] {
  if (includes.length < 2) return includes;
  const byAlias = new Map<unknown, ConformedInclude>();
  for (const include of includes) {
    const earlier = byAlias.get(include.as);
    const key = include[FILTER] ? include : (include.as ?? include);
    if (!earlier?.model) byAlias.set(key, include);
    else
      byAlias.set(key, {
        ...merge(earlier.model, earlier, include),
        model: include.model?.scoped ? include.model : earlier.model,
      });
  }
  return [...byAlias.values()];
}

const KINDS: Readonly<Record<string, readonly string[]>> = {
  All: ['BelongsTo', 'HasOne', 'HasMany', 'BelongsToMany'],
  One: ['BelongsTo', 'HasOne'],
  Has: ['HasOne', 'HasMany'],
  Many: ['HasMany'],
  BelongsTo: ['BelongsTo'],
  HasOne: ['HasOne'],
  HasMany: ['HasMany'],
  BelongsToMany: ['BelongsToMany'],
};

/** Replaces `{ all: true }` with the associations that are not included by name. */
export function expandAll(source: ModelClass, includes: ConformedInclude[]): ConformedInclude[] {
  if (!includes.some((include) => include.all)) return includes;
  const expanded = includes.filter((include) => !include.all);
  for (const { all, nested, ...options } of includes.filter((include) => include.all)) {
    const kinds = listOf(all === true ? 'All' : all).flatMap((kind) => {
      if (typeof kind === 'string' && Object.hasOwn(KINDS, kind)) return KINDS[kind];
      throw refusal(
        'ROWAN_INVALID_INCLUDE',
        new EagerLoadingError(
          `include all '${String(kind)}' is not valid - must be BelongsTo, HasOne, HasMany, One, Has, Many or All`,
        ),
      );
    });
    // Nesting stops at a model that is already on the path.
    const everyAssociation = (model: ModelClass, path: readonly ModelClass[]): ConformedInclude[] =>
      Object.values(model.associations)
        .filter(
          ({ associationType, target }) =>
            kinds.includes(associationType) && !(nested && path.some((step) => sameModel(step, target))),
        )
        .map((association) => {
          const { target, as } = association;
          const include = nested ? everyAssociation(target, [...path, model]) : options.include;
          return { ...options, association, model: target, as, include };
        });
    expanded.push(
      ...everyAssociation(source, []).filter(({ as }) => !expanded.some((include) => include.as === as)),
    );
  }
  return expanded;
}
