import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import type { Dialect } from '@rowan-orm/core/dialect';
import type { Target } from './config';
import { HarnessError } from './harness-error';

/** A dialect's name, a package, the path of a package or of a configuration file, a dialect, or a target. */
export type TargetSource = string | Dialect | Target | readonly Target[];

const CONFIG_FILES = ['harness.config.js', 'harness.config.cjs', 'harness.config.mjs'];

const requireFromUser = (): NodeJS.Require => createRequire(resolve('index.js'));

/** Every target that a source holds. */
export function loadTargets(source: TargetSource): readonly Target[] {
  if (typeof source === 'string')
    return loadPath(existsSync(source) ? resolve(source) : packageFolder(source));
  if (Array.isArray(source)) return source;
  if (source && typeof source === 'object') {
    if ('dialect' in source && 'name' in source) return [source];
    if ('createCompiler' in source) return [{ name: source.name, dialect: source }];
  }
  throw new HarnessError('Expected a dialect, or a harness target with a `name` and a `dialect`.');
}

/** The target called `name`. Without a name, the one called as the source is, or else the first. */
export function loadTarget(source: TargetSource, name?: string): Target {
  const targets = loadTargets(source);
  const found = targets.find((target) => target.name === (name ?? source));
  if (found || name === undefined) return found ?? targets[0];
  const choices = targets.map((target) => target.name).join(', ');
  throw new HarnessError(`There is no target "${name}". The choices are: ${choices}.`);
}

function loadPath(path: string): readonly Target[] {
  const candidates = statSync(path).isDirectory() ? CONFIG_FILES.map((file) => join(path, file)) : [];
  const exported = requireFromUser()(candidates.find(existsSync) ?? path);
  try {
    return loadTargets(exported.default ?? exported);
  } catch (error) {
    if (!(error instanceof HarnessError)) throw error;
    throw new HarnessError(`${basename(path)} exports neither a dialect nor a harness target.`);
  }
}

function packageFolder(name: string): string {
  const packages = name.startsWith('@') ? [name] : [`@rowan-orm/${name}`, `rowan-dialect-${name}`, name];
  for (const candidate of packages) {
    try {
      return dirname(requireFromUser().resolve(`${candidate}/package.json`));
    } catch {
      continue;
    }
  }
  throw new HarnessError(
    `"${name}" is neither a path nor an installed dialect. Install one of ${packages.join(', ')}, or give a path.`,
  );
}
