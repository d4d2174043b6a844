import { statSync } from 'node:fs';
import { join, parse } from 'node:path';
import type { ModelStatic, Options, Sequelize } from '@rowan-orm/core';
import { CommandError, explain, UsageError } from '../errors';
import { isInstance, isObject } from './config';
import { type Exports, modulesIn, placeOf } from './loader';
import type { Project } from './project';
import { shown } from './text-file';

type Definer = (sequelize: Sequelize, types: unknown) => unknown;

const DEFINER_NAMES = ['default', 'defineModels', 'initModels', 'defineModel'];
const ENTRY_NAMES = ['index', 'init-models'];

function filesOf(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats)
    throw new UsageError(`There is no folder of models at ${shown(path)}. Give its path with --models.`);
  if (!stats.isDirectory()) return [path];
  const names = modulesIn(path).filter((name) => !/\.(test|spec)\.\w+$/.test(name));
  const entry = names.find((name) => ENTRY_NAMES.includes(parse(name).name));
  return (entry ? [entry] : names).map((name) => join(path, name));
}

const isClass = (value: unknown): boolean =>
  typeof value === 'function' &&
  ('init' in value || /^class\b/.test(Function.prototype.toString.call(value)));

function definerIn(members: Exports): Definer | undefined {
  const names = [...DEFINER_NAMES, ...Object.keys(members).filter((name) => /^define\P{Ll}/u.test(name))];
  return names
    .map((name) => members[name])
    .find((each): each is Definer => typeof each === 'function' && !isClass(each));
}

/** The instances that a module made for itself, and exports or has exported models of. */
function instancesIn(members: Exports): Sequelize[] {
  const values = Object.values(members).flatMap((value) => [
    value,
    ...(isObject(value) ? Object.values(value) : []),
  ]);
  return values
    .map((value) => (value as { sequelize?: unknown } | undefined)?.sequelize ?? value)
    .filter(isInstance);
}

/** A function must define on our instance the tables that it defines on the application's. */
function takeModelSettings({ options }: Sequelize, { define, schema }: Options): void {
  options.define = { ...define, ...options.define };
  options.schema ??= schema;
}

/** Runs a function that defines models on our instance, and says which file is at fault if it fails. */
async function defining(file: string, define: () => unknown): Promise<void> {
  try {
    await define();
  } catch (error) {
    throw new CommandError(`Cannot define the models of ${placeOf(error, file)}: ${explain(error)}`, {
      cause: error,
    });
  }
}

/**
 * Loads a folder's index, or else each of its files. A file either exports a function that is given an instance,
 * or makes an instance of its own and exports that or its models, as sequelize-cli's `models/index.js` does.
 */
export async function loadModels(project: Project, sequelize: Sequelize): Promise<ModelStatic[]> {
  const { Sequelize, modules } = project.runtime;
  const path = project.folder('models');
  // Such an index picks its config by this variable.
  process.env.NODE_ENV = project.env;
  const instances = new Set([sequelize]);
  const definers = new Map<string, Definer>();
  for (const file of filesOf(path)) {
    const members = await project.loader.load(file);
    const own = instancesIn(members);
    for (const instance of own) instances.add(instance);
    const define = own.every(({ models }) => Object.keys(models).length === 0) && definerIn(members);
    if (define) definers.set(file, define);
  }
  takeModelSettings(sequelize, [...instances][1]?.options ?? (await project.fileSettings()));
  for (const [file, define] of definers) await defining(file, () => define(sequelize, Sequelize.DataTypes));

  // A model that has associations had its `associate` called by the index.
  const waiting = Object.values(sequelize.models).filter(
    (model) => Object.keys(model.associations).length === 0,
  );
  for (const model of waiting) {
    const { associate } = model as { associate?: (models: object) => unknown };
    await defining(path, () => associate?.call(model, sequelize.models));
  }
  if ([...instances].some((each) => !Object.values(modules).some((type) => each instanceof type)))
    throw new UsageError(
      `The models in ${shown(path)} are not Rowan's. Have them import @rowan-orm/core, or run: npm install sequelize@npm:@rowan-orm/sequelize`,
    );
  const models = [...instances].flatMap((each) => Object.values(each.models));
  if (models.length > 0) return models;
  throw new UsageError(
    `${shown(path)} defines no models. Export a function that takes a Sequelize instance and defines them, or export the instance.`,
  );
}
