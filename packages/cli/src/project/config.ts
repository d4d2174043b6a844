import { extname } from 'node:path';
import type { Options } from '@rowan-orm/core';
import { explain, UsageError } from '../errors';
import type { Loader } from './loader';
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

/** JSON, or a module that exports an object, a promise of one, or a function that gives either. */
export async function readSettings(loader: Loader, path: string): Promise<Record<string, unknown>> {
  // This also refuses a script in a code page, which Node would read without complaint, garbling a password.
  const isJson = /^\s*\{/.test(readText(path)) || extname(path).toLowerCase() === '.json';
  const exported = isJson ? readJson(path) : (await loader.load(path)).default;
  let settings: unknown;
  try {
    settings = await (typeof exported === 'function' ? exported() : exported);
  } catch (error) {
    throw new UsageError(`Cannot load ${shown(path)}: ${explain(error)}`, { cause: error });
  }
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
