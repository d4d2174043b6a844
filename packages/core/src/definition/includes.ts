import { EagerLoadingError } from '../errors';
import { refusal } from '../errors/refusal';
import type { Options } from '../views/operation-options';
import { checkDepth } from '../support/limits';
import { isPlainObject, listOf } from '../support/objects';
import { isAbsent } from '../support/values';
import type { Column } from '../tree/expressions';
import type { Association } from './association';
import { refuseLifting } from './filters';
import { type ConformedInclude, conformInclude, expandAll, FILTER } from './include-forms';
import { definitionOf, type ModelClass, type ModelDefinition, type Values } from './index';
import { applyScope, bothConditions, includedModel, withoutRepeats } from './scopes';
import { correctionsOf } from '../corrections/lookup';

/** The join table of an included many-to-many association. */
export interface IncludedThrough extends Options {
  readonly model: ModelClass;
  readonly as: string;
}

/** Narrows a find to the rows that belong to some parents. */
export interface Parents {
  readonly association: Association;
  /** Each parent's values of the association's source keys. */
  readonly keys: readonly (readonly unknown[])[];
  /** In a subquery, in place of `keys`: the columns of the outer row that hold its key. */
  readonly row?: readonly Column[];
  readonly through?: IncludedThrough;
  /** Present when the rows are wanted for each parent apart. The find fills it, by the text of each key. */
  readonly groups?: Map<string, unknown[]>;
  /** The `where` is in Sequelize's form, which names the parents already as far as it is going to. */
  readonly nested?: boolean;
  /** Present in what a hook is shown: a query of any other model ignores these parents. */
  readonly onlyFor?: ModelDefinition;
}

/** An include with its scope applied and its defaults decided. */
export interface Include extends Options {
  readonly association: Association;
  readonly model: ModelClass;
  readonly as: string;
  readonly required: boolean;
  /** Absent where the planner may choose. */
  readonly separate: boolean | undefined;
  readonly through: IncludedThrough | undefined;
  readonly include: readonly Include[];
}

/** Marks an include whose scope has been applied, as those that `reload` hands back are. */
const RESOLVED = Symbol('rowan.resolved');

const NONE: readonly Include[] = [];

export function resolveIncludes(source: ModelClass, written: unknown, depth = 0): readonly Include[] {
  if (!written) return NONE;
  checkDepth('include', depth);
  const conformed = listOf(written).map((entry) => conformInclude(source, entry));
  return expandAll(source, withoutRepeats(conformed)).map((include) => {
    const resolved = resolveInclude(include, depth);
    // Under a name of its own, a filter is never taken for the include that holds an instance's rows.
    return include[FILTER]
      ? { ...resolved, as: `${resolved.association.as}~filter`, separate: undefined }
      : resolved;
  });
}

function resolveInclude(conformed: ConformedInclude, depth: number): Include {
  const { association, model: named } = conformed as Include;
  if (conformed.filters !== undefined)
    refuseLifting(named, conformed.filters, `The include ${association.as}`);
  if (conformed[RESOLVED])
    return { ...(conformed as Include), include: resolveIncludes(named, conformed.include, depth + 1) };

  const { target } = association;
  const model = includedModel(conformed);
  const options = applyScope(model, withListedAttributes(model, conformed));
  const separate = isSeparate(association, conformed, options);

  const include = options as Values & Options;
  include.model = model;
  include.separate = separate;
  // A condition narrows the parents too, unless a query of its own loads the rows.
  include.required = !!(options.required ?? (options.where && !separate));
  if (include.required && separate && !conformed[FILTER])
    include.required = honours(association, `required is ignored on the separate include ${association.as}.`);
  include.through =
    association.through &&
    resolveThrough(
      association,
      options.through as Values | undefined,
      model._schema !== target._schema ? model._schema : undefined,
    );
  include.include = resolveIncludes(model, options.include, depth + 1);
  include[RESOLVED] = true;
  return include as Include;
}

/** Sequelize makes a list of `{ include, exclude }` before it applies the scope, whose `exclude` is then lost. */
function withListedAttributes(model: ModelClass, include: ConformedInclude): ConformedInclude {
  const { attributes, as } = include;
  const corrections = correctionsOf(model.sequelize);
  if (!isPlainObject(attributes) || corrections.isOn('mergedAttributes')) return include;
  if (!applyScope<Options>(model, {}).attributes) return include;
  corrections.report('mergedAttributes', `Both the include ${as} and its model's scope have attributes.`);
  const excluded = listOf(attributes.exclude);
  const kept = definitionOf(model).attributeNames.filter((name) => !excluded.includes(name));
  return { ...include, attributes: [...kept, ...listOf(attributes.include)] };
}

/** Whether a query of its own loads the rows, as a page of them needs. Nothing comes back where the planner may choose. */
function isSeparate(
  association: Association,
  conformed: ConformedInclude,
  options: Options,
): boolean | undefined {
  const many = association.isMultiAssociation;
  if (options.separate && !many)
    throw refusal(
      'ROWAN_INVALID_INCLUDE',
      new EagerLoadingError('Only HasMany associations support include.separate, and BelongsToMany ones.'),
    );
  const paged = many && isPaged(association, options);
  if (paged && options.separate === false && conformed.limit !== undefined) {
    throw refusal(
      'ROWAN_CONFLICTING_OPTIONS',
      new EagerLoadingError(
        `The include ${association.as} has a limit, which needs a query of its own. Remove separate: false.`,
      ),
    );
  }
  return (options.separate as boolean | undefined) ?? (paged || undefined);
}

function isPaged(association: Association, { limit, offset, separate }: Options): boolean {
  if (!isAbsent(limit) || isAbsent(offset)) return !isAbsent(limit);
  return !!separate || honours(association, `offset is ignored on the joined include ${association.as}.`);
}

function honours({ source }: Association, detail: string): boolean {
  return correctionsOf(source.sequelize).decide('includeOptions', detail);
}

export function resolveThrough(
  { through }: Association,
  written: Values = {},
  schema?: string | null,
): IncludedThrough | undefined {
  if (!through || written[RESOLVED as never]) return written as IncludedThrough;
  const own = (written.model as ModelClass | undefined) ?? through.model;
  const model = schema && own._schema !== schema ? own.schema(schema) : own;
  const { where, attributes } = applyScope(model, written as Options);
  const as = typeof written.as === 'string' ? written.as : through.model.name;
  return {
    model,
    as,
    attributes,
    where: bothConditions(through.scope, where),
    paranoid: written.paranoid as boolean | undefined,
    [RESOLVED]: true,
  };
}
