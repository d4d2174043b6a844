import { SequelizeScopeError } from '../errors';
import { refusal } from '../errors/refusal';
import { Op } from '../language/operators';
import { mayLiftFilters, usesFilters } from '../support/lifted-filters';
import type { Options } from '../views/operation-options';
import { isPlainObject, keysOf, listOf, put, merged } from '../support/objects';
import type { Association } from './association';
import { type ConformedInclude, conformIncludes, mergeIncludes } from './include-forms';
import { own } from './init';
import type { ModelClass, Scope } from './model-class';
import { reconcileIncludes, type ScopeRules } from './repeated-includes';
import { stateOf } from './state';
import type { Values } from './types';
import { correctionsOf } from '../corrections/lookup';
import { Literal } from '../language/builders';

/** A subclass that differs from its model in a few static members. */
function variantOf(model: ModelClass, properties: Values): ModelClass {
  const variant = class extends (model as new () => object) {};
  Object.defineProperty(variant, 'name', { value: model.name, configurable: true });
  own(variant, properties);
  return variant as unknown as ModelClass;
}

export function withSchema(
  model: ModelClass,
  schema: string,
  options?: string | { schemaDelimiter?: string },
): ModelClass {
  const delimiter = typeof options === 'string' ? options : options?.schemaDelimiter;
  return variantOf(model, { _schema: schema, _schemaDelimiter: delimiter ?? model._schemaDelimiter });
}

const unscopedModels = new WeakMap<ModelClass, ModelClass>();

export function withScopes(model: ModelClass, written: readonly unknown[]): ModelClass {
  const scopes = written.flat().filter(Boolean);
  // Accessors ask for this one on every call, and a class is costly to make.
  const known = scopes.length === 0 && unscopedModels.get(model);
  if (known) return known;

  const combined = scopes.reduce<Options>(
    (sum, scope) => mergeOptions(model, sum, lookUpScope(model, scope)),
    {},
  );
  const names = scopes.map((scope) =>
    typeof scope === 'string' ? scope : listOf((scope as Values).method)[0],
  );
  const variant = variantOf(model, { _scope: combined, _scopeNames: names.filter(Boolean), scoped: true });
  if (scopes.length === 0) unscopedModels.set(model, variant);
  return variant;
}

function lookUpScope(model: ModelClass, written: unknown): Options {
  if (isPlainObject(written) && !written.method) return written;
  const [name, ...args] = listOf(isPlainObject(written) ? written.method : written);
  const { scopes, defaultScope } = model.options;
  if (name === 'defaultScope' && defaultScope) return optionsOfScope(model, name, defaultScope, args);
  const scope = typeof name === 'string' && Object.hasOwn(scopes, name) ? scopes[name] : undefined;
  return withListedInclude(model, optionsOfScope(model, name, scope, args));
}

/**
 * Sequelize 6 turns a scope's single include into a list, in the application's own object. A find that is later given
 * that object as its options then merges the include with its model's, instead of replacing those.
 */
function withListedInclude({ sequelize }: ModelClass, scope: Options): Options {
  if (scope.include && !Array.isArray(scope.include) && !correctionsOf(sequelize).isOn('mergedIncludes'))
    Reflect.set(scope, 'include', [scope.include]);
  return scope;
}

function optionsOfScope(
  model: ModelClass,
  name: unknown,
  scope: Scope | undefined,
  args: unknown[] = [],
): Options {
  const options = typeof scope === 'function' ? scope.apply(model, args as never[]) : scope;
  if (!options)
    throw refusal('ROWAN_UNKNOWN_SCOPE', new SequelizeScopeError(`Invalid scope ${String(name)} called.`));
  return options;
}

export function addScope(model: ModelClass, name: string, scope: Scope, { override = false } = {}): void {
  const { options } = model;
  const taken =
    name === 'defaultScope' ? !isEmpty(options.defaultScope) : Object.hasOwn(options.scopes, name);
  if (taken && !override) {
    throw refusal(
      'ROWAN_NAME_CONFLICT',
      new Error(`The scope ${name} already exists. Pass { override: true } as options to silence this error`),
    );
  }
  if (name === 'defaultScope') options.defaultScope = stateOf(model).model._scope = scope as Options;
  else put(options.scopes, name, scope);
}

function isEmpty(scope: Options | undefined): boolean {
  for (const _option in scope) return false;
  return true;
}

/** The options of a call over those of the model's scope. Without a scope they come back as they are. */
export function applyScope<Given extends Options>(model: ModelClass, options: Given): Given {
  const held = model._scope;
  // Only a default scope is still a function here, and it is asked anew for each query.
  const scope = typeof held === 'function' ? calledDefaultScope(model, held) : held;
  if (!scope || isEmpty(scope)) return options;
  const lifts = mayLiftFilters(scope.filters) && usesFilters(model.sequelize);
  return mergeOptions(model, lifts ? { ...scope, filters: undefined } : scope, options) as Given;
}

function calledDefaultScope(model: ModelClass, scope: Scope): Options | undefined {
  const detail = `The default scope of ${model.name} is a function.`;
  return correctionsOf(model.sequelize).decide('defaultScopeFunctions', detail)
    ? optionsOfScope(model, 'defaultScope', scope)
    : undefined;
}

/** Later options over earlier ones: lists add up, includes of one association merge, and the rest replace. */
export function mergeOptions(model: ModelClass, earlier: Options, later: Options): Options {
  const options = merged(earlier, later);
  for (const [name, before] of Object.entries(earlier)) {
    const after = later[name];
    if (after === undefined) options[name] = before;
    else if (before !== undefined && before !== null) options[name] = mergeOption(model, name, before, after);
  }
  return options;
}

function mergeOption(model: ModelClass, name: string, before: unknown, after: unknown): unknown {
  if (name === 'include') {
    const lists = [before, after].map((list) => withoutRepeats(conformIncludes(model, list)));
    return mergeIncludes(lists.flat(), mergeOptions);
  }
  if (name === 'where' || name === 'having') return mergeConditions(model, before, after);
  if (Array.isArray(before) && Array.isArray(after)) return [...new Set([...before, ...after])];
  if (name === 'attributes' && isPlainObject(before) && isPlainObject(after)) {
    const union = (key: string): unknown[] => [...new Set([...listOf(before[key]), ...listOf(after[key])])];
    return { include: union('include'), exclude: union('exclude') };
  }
  return after;
}

const SCOPE_RULES: ScopeRules = {
  merge: mergeOptions,
  flatten(include) {
    const model = includedModel(include);
    return { ...applyScope(model, include), model: withScopes(model, []) };
  },
};

/** One list of includes, in which no association is loaded twice and every condition still holds. */
export function withoutRepeats(includes: ConformedInclude[]): ConformedInclude[] {
  return reconcileIncludes(includes, SCOPE_RULES);
}

/** A scope on the association's target holds unless the include names a scope of its own. */
export function includedModel(include: ConformedInclude): ModelClass {
  const named = include.model!;
  const { target } = include.association!;
  const scoped = named.scoped || !target.scoped ? named : target;
  return named._schema && scoped._schema !== named._schema
    ? scoped.schema(named._schema, named._schemaDelimiter)
    : scoped;
}

/** The target under an accessor's options `scope` and `schema`. */
export function targetFor({ target }: Association, options: Options): ModelClass {
  let model = target;
  if ('scope' in options) model = options.scope ? model.scope(options.scope) : model.unscoped();
  return 'schema' in options
    ? model.schema(options.schema as string, options.schemaDelimiter as string)
    : model;
}

function mergeConditions(model: ModelClass, before: unknown, after: unknown): unknown {
  if (after === null) return before;
  if (
    after instanceof Literal &&
    !isNoCondition(before) &&
    !correctionsOf(model.sequelize).isOn('enclosedLiterals')
  )
    return { [Op.and]: model.options.whereMergeStrategy === 'and' ? [before, after] : [after, before] };
  const overwrite =
    model.options.whereMergeStrategy === 'overwrite' && isPlainObject(before) && isPlainObject(after);
  return overwrite ? merged(before, after) : bothConditions(before, after);
}

/** A condition that holds when both do. Either may be absent. */
export function bothConditions(first: unknown, second: unknown): unknown {
  if (isNoCondition(first)) return second;
  return isNoCondition(second) ? first : { [Op.and]: [enclosed(first), enclosed(second)] };
}

/** A list has parentheses even while `enclosedLiterals` is off. */
export function enclosed(where: unknown): unknown {
  return where instanceof Literal ? { [Op.and]: [where] } : where;
}

export function isNoCondition(where: unknown): boolean {
  return where === undefined || where === null || (isPlainObject(where) && keysOf(where).length === 0);
}
