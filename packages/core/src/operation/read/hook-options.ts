// What Sequelize 6 has made of a find's options by the time of its last two hooks. Rowan's planner needs none of it.

import { isDeepStrictEqual } from '../../support/node';
import { isComputedDefault } from '../../data-types';
import { definitionOf, type ModelClass, type ModelDefinition } from '../../definition';
import { isNoCondition } from '../../definition/scopes';
import { Op } from '../../language/operators';
import { correctionsOf } from '../../loaded-dialect/engine';
import { listAttributes } from '../../resolve/find/outputs';
import { isPlainObject, keysOf } from '../../support/objects';
import type { Options } from '../../views/operation-options';

/** Under `'report'`, the names of the options that were rewritten. */
const rewritten = new WeakMap<Options, string[]>();

/** Rewrites the options that hooks are shown, unless `plainFindOptions` is on. */
export function rewriteForHooks(model: ModelClass, options: Options): void {
  const corrections = correctionsOf(model.sequelize);
  if (corrections.isOn('plainFindOptions')) return;
  const definition = definitionOf(model);
  const originalAttributes = [...listAttributes(definition, options.attributes ?? {})];
  const changes: Options = {
    originalAttributes,
    attributes: originalAttributes.map((entry) => {
      const field = fieldFor(definition, entry);
      return field === entry ? entry : [field, entry];
    }),
  };
  const where = byFields(
    definition,
    options.paranoid === false ? options.where : amongLive(definition, options.where),
  );
  if (where !== undefined) changes.where = where;
  if (corrections.isWatched('plainFindOptions'))
    rewritten.set(
      options,
      Object.keys(changes).filter((name) => !isDeepStrictEqual(changes[name], options[name])),
    );
  Object.assign(options, changes);
}

/** Runs hooks, and reports the first time that they read an option that was rewritten. */
export function watchingReads(model: ModelClass, options: Options, run: () => Promise<void>): Promise<void> {
  const names = rewritten.get(options);
  return names ? withReadsReported(model, options, names, run) : run();
}

async function withReadsReported(
  model: ModelClass,
  options: Options,
  names: readonly string[],
  run: () => Promise<void>,
): Promise<void> {
  const held = new Map(names.filter((name) => name in options).map((name) => [name, options[name]]));
  const settle = (name: string, value: unknown): unknown => {
    held.delete(name);
    Object.defineProperty(options, name, { value, writable: true, enumerable: true, configurable: true });
    return value;
  };
  for (const [name, value] of held) {
    Object.defineProperty(options, name, {
      get() {
        correctionsOf(model.sequelize).report(
          'plainFindOptions',
          `A hook of ${model.name} read options.${name}.`,
        );
        return settle(name, value);
      },
      set: (given) => void settle(name, given),
    });
  }
  try {
    await run();
  } finally {
    for (const [name, value] of held) if (name in options) settle(name, value);
  }
}

/** An attribute's column, unless another attribute has that name. Anything else stays as it is. */
function fieldFor(definition: ModelDefinition, name: unknown): unknown {
  const info = typeof name === 'string' ? definition.attributes.get(name) : undefined;
  return info && !info.virtual && definition.find(info.field) === info ? info.field : name;
}

/** The `where` of a paranoid model's rows that are not deleted. */
export function liveCondition({ managed, attributes }: ModelDefinition): object | undefined {
  const info = managed.deletedAt && attributes.get(managed.deletedAt);
  if (!info) return undefined;
  const { defaultValue = null } = info.attribute;
  return { [info.name]: { [Op.eq]: isComputedDefault(defaultValue) ? null : defaultValue } };
}

function amongLive(definition: ModelDefinition, where: unknown): unknown {
  const live = liveCondition(definition);
  if (!live) return where;
  return isNoCondition(where) ? live : { [Op.and]: [live, where] };
}

export function byFields(definition: ModelDefinition, where: unknown): unknown {
  if (Array.isArray(where)) return where.map((item) => byFields(definition, item));
  if (!isPlainObject(where)) return where;
  return Object.fromEntries(
    keysOf(where).map((key) => {
      if (typeof key === 'symbol') return [key, byFields(definition, where[key])];
      const field = fieldFor(definition, key) as string;
      return [Object.hasOwn(where, field) ? key : field, where[key]];
    }),
  );
}
