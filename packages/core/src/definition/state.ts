import { refusal } from '../errors/refusal';
import { put } from '../support/objects';
import { normalizeAttribute } from './attribute';
import type { Instance, ModelClass } from './model-class';
import { type ManagedNames, ModelDefinition } from './model-definition';
import { underscore } from './naming';
import type { Attribute, CompositeForeignKey, Values } from './types';

/** What `init` leaves on a class. The subclasses that `scope` and `schema` make share it. */
export interface ModelState {
  /** The class that `init` was called on. */
  readonly model: ModelClass;
  readonly managed: ManagedNames;
  readonly compositeForeignKeys: CompositeForeignKey[];
  /** The names that have an accessor on the prototype. */
  readonly accessors: Set<string>;
  /** Made when first needed, since associations change a model several times over. */
  definition: ModelDefinition | undefined;
}

export const STATE = Symbol('rowan.state');

export function stateIfDefined(model: object): ModelState | undefined {
  return (model as { [STATE]?: ModelState })[STATE];
}

export function stateOf(model: ModelClass): ModelState {
  const state = stateIfDefined(model);
  if (state) return state;
  throw refusal(
    'ROWAN_MODEL_NOT_DEFINED',
    new Error(
      `The model ${model.name} is not defined yet. Call ${model.name}.init(attributes, { sequelize }) first.`,
    ),
  );
}

export function definitionOf(model: ModelClass): ModelDefinition {
  const state = stateOf(model);
  return (state.definition ??= new ModelDefinition(state.model, state.managed, [
    ...state.compositeForeignKeys,
  ]));
}

/** Refuses a class whose `init` has not run, before anything reads what `init` would have set. */
export function requireDefined(model: ModelClass): void {
  stateOf(model);
}

/** Whether two classes are one model, whatever scope or schema each carries. */
export function sameModel(left: ModelClass, right: ModelClass): boolean {
  return stateIfDefined(left) === stateIfDefined(right);
}

/** The normal form of an attribute of this model. */
export function modelAttribute(model: ModelClass, name: string, written: unknown): Attribute {
  let attribute: Attribute;
  try {
    attribute = normalizeAttribute(name, written);
  } catch (error) {
    (error as Error).message = (error as Error).message.replace(`"${name}"`, () => `"${model.name}.${name}"`);
    throw error;
  }
  if (model.underscored && !(written as Values).field) attribute.field = underscore(name);
  if (attribute.allowNull !== false && attribute.validate?.notNull) {
    throw refusal(
      'ROWAN_INVALID_MODEL',
      new Error(
        `Invalid definition for "${model.name}.${name}", "notNull" validator is only allowed with "allowNull:false"`,
      ),
    );
  }
  return Object.assign(attribute, { Model: model, _modelAttribute: true });
}

/** Takes up whatever was done to `rawAttributes` or `options`. */
export function refreshAttributes(model: ModelClass): void {
  const { model: owner } = stateOf(model);
  for (const [name, written] of Object.entries(owner.rawAttributes)) {
    const attribute = modelAttribute(owner, name, written);
    // Libraries hold on to these objects, so one that is already ours is updated in place.
    if (written.Model === owner) Object.assign(written, attribute);
    else put(owner.rawAttributes, name, attribute);
  }
  attributesChanged(owner);
}

export function attributesChanged(model: ModelClass): void {
  const state = stateOf(model);
  state.definition = undefined;
  const { rawAttributes, options, prototype } = state.model;
  const names = new Set(
    Object.keys({ ...rawAttributes, ...options.getterMethods, ...options.setterMethods }),
  );
  for (const name of state.accessors) {
    if (!names.has(name) && state.accessors.delete(name)) Reflect.deleteProperty(prototype, name);
  }
  for (const name of names) {
    if (state.accessors.has(name) || isReserved(prototype, name)) continue;
    state.accessors.add(name);
    Object.defineProperty(prototype, name, {
      configurable: true,
      get(this: Instance) {
        return this.get(name);
      },
      set(this: Instance, value: unknown) {
        this.set(name, value);
      },
    });
  }
}

const INSTANCE_FIELDS = new Set([
  'dataValues',
  'isNewRecord',
  '_options',
  '_changes',
  '_snapshots',
  '__proto__',
]);

/** An attribute named like a member of `Model`, such as `save`, is reached through `get` and `set` alone. */
function isReserved(prototype: object, name: string): boolean {
  let base = prototype;
  while (Object.getPrototypeOf(Object.getPrototypeOf(base)) !== null)
    base = Object.getPrototypeOf(base) as object;
  return INSTANCE_FIELDS.has(name) || Object.hasOwn(base, name);
}

export function removeAttribute(model: ModelClass, name: string): void {
  Reflect.deleteProperty(model.rawAttributes, name);
  attributesChanged(model);
}

/** Adds attributes. Of one that exists, only the options that it lacks are taken. */
export function mergeAttributes(model: ModelClass, attributes: Record<string, Values>): void {
  const { model: owner } = stateOf(model);
  // A plugin may write into `rawAttributes`, and leave it to the next association to take that in.
  if (Object.values(owner.rawAttributes).some(({ Model }) => Model !== owner)) refreshAttributes(owner);
  for (const [name, written] of Object.entries(attributes)) {
    const existing = Object.hasOwn(owner.rawAttributes, name) ? owner.rawAttributes[name] : undefined;
    if (!existing) {
      put(owner.rawAttributes, name, modelAttribute(owner, name, written));
      continue;
    }
    const added = modelAttribute(owner, name, { type: existing.type, values: existing.values, ...written });
    if (existing.references) existing.references = { ...added.references, ...existing.references };
    for (const option of Object.keys(written)) existing[option] ??= added[option];
  }
  attributesChanged(owner);
}
