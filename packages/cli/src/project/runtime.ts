import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Core from '@rowan-orm/core';
import type * as Schema from '@rowan-orm/core/schema';
import { UsageError } from '../errors';

const CORE = '@rowan-orm/core';

/** The repository installed from git, which carries its own core and exports what that exports. */
const FROM_GIT = 'rowan-orm';

/** The class, carrying every export. */
export type Library = typeof Core.Sequelize & typeof Core;

/** The application's own copy of Rowan. The command must use that one, or it would not know its models. */
export interface Runtime {
  readonly Sequelize: Library;
  readonly schema: typeof Schema;
  /** What the application imports it as. */
  readonly packageName: string;
  /** The copy under each name that it goes by. */
  readonly modules: Readonly<Record<string, Library>>;
}

export function libraryOf(sequelize: Core.Sequelize): Library {
  return sequelize.Sequelize as Library;
}

function locate(load: NodeJS.Require, name: string): string | undefined {
  try {
    return load.resolve(`${name}/package.json`);
  } catch {
    return undefined;
  }
}

export function findRuntime(folder: string): Runtime {
  const application = createRequire(join(folder, 'index.js'));
  const namesake = locate(application, 'sequelize');
  const compat =
    namesake && application(namesake).name === '@rowan-orm/compat' ? createRequire(namesake) : undefined;
  const isFromGit = !compat && !locate(application, CORE) && locate(application, FROM_GIT);
  const name = isFromGit ? FROM_GIT : CORE;
  const load = [compat, application, require].find((each) => each && locate(each, name));
  if (!load) throw new UsageError(`Rowan is not installed here. Run: npm install ${CORE}`);
  const core = load(name) as Library;
  const schema = load(`${name}/schema`) as typeof Schema;
  if (!compat) return { Sequelize: core, schema, packageName: name, modules: { [name]: core } };
  const Sequelize = application('sequelize') as Library;
  return { Sequelize, schema, packageName: 'sequelize', modules: { [CORE]: core, sequelize: Sequelize } };
}
