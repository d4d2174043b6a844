import { extname } from 'node:path';
import type { Options, Sequelize } from '@rowan-orm/core';
import { explain, UsageError } from '../errors';
import type { Exports, Loader } from './loader';
import { readJson, readText, shown } from './text-file';

/** One environment of a config file: Rowan's options, and sequelize-cli's own. */
export interface DatabaseConfig extends Options {
  url?: string;
  use_env_variable?: string;
  [option: string]: unknown;
}

const CONNECTION_KEYS = ['dialect', 'url', 'use_env_variable', 'database', 'storage'];

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isInstance(value: unknown): value is Sequelize {
  return isObject(value) && typeof value.define === 'function' && isObject(value.models);
}

/** The options that would make another instance like this one. */
export function optionsOf({ options, config, dialect }: Sequelize): Options {
  const { database, username, password } = config;
  // An instance of Sequelize itself has a dialect that is of no use to Rowan, or to another instance.
  return { ...options, database, username, password, ...('createSchemaSupport' in dialect && { dialect }) };
}

/** A module's default export, or else the application's own instance under any name. */
function mainExportOf(members: Exports): unknown {
  const exported = members.default;
  const isSettings = isObject(exported) && !Object.values(exported).some(isInstance);
  if (isSettings || typeof exported === 'function') return exported;
  return [exported, ...Object.values(members)].find(isInstance) ?? exported;
}

/** JSON, or a module that exports an object, an instance, a promise of either, or a function that gives one. */
export async function readSettings(loader: Loader, path: string): Promise<Record<string, unknown>> {
  // This also refuses a script in a code page, which Node would read without complaint, garbling a password.
  const isJson = /^\s*\{/.test(readText(path)) || extname(path).toLowerCase() === '.json';
  const exported = isJson ? readJson(path) : mainExportOf(await loader.load(path));
  let settings: unknown;
  try {
    settings = await (typeof exported === 'function' ? exported() : exported);
  } catch (error) {
    throw new UsageError(`Cannot load ${shown(path)}: ${explain(error)}`, { cause: error });
  }
  // Statements in the log would mix with the command's own output.
  if (isInstance(settings)) return { ...optionsOf(settings), logging: false };
  if (isObject(settings)) return settings;
  throw new UsageError(`${shown(path)} must hold an object of settings, or export one.`);
}

/** The section of an environment, or the whole file if it has no sections. */
export function sectionOf(settings: Record<string, unknown>, env: string, path: string): DatabaseConfig {
  const section = settings[env];
  if (typeof section === 'string') return { url: section };
  if (isObject(section)) return section;
  if (CONNECTION_KEYS.some((key) => key in settings)) return settings;
  const known = Object.keys(settings).join(', ') || 'none';
  throw new UsageError(
    `${shown(path)} has no environment "${env}". It has: ${known}. Choose one with --env or NODE_ENV.`,
  );
}

/** The URL that a config stands for, if any. Its variable comes before its `url`. */
export function urlOf({ url, use_env_variable: variable }: DatabaseConfig): string | undefined {
  const found = (variable && process.env[variable]) || url;
  if (found || !variable) return found;
  throw new UsageError(
    `The config takes the database's URL from the variable ${variable}, which is not set. Set it, or put it in .env.`,
  );
}
