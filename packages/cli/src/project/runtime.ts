import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as Core from '@rowan-orm/core';
import type * as Schema from '@rowan-orm/core/schema';
import { UsageError } from '../errors';
import { manifestOf } from './language';

const CORE = '@rowan-orm/core';

export const DROP_IN = '@rowan-orm/sequelize';

/** The packages that can be installed under the name `sequelize`. */
const STAND_INS = [DROP_IN, '@rowan-orm/compat'];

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

export function locate(load: NodeJS.Require, name: string): string | undefined {
  try {
    return load.resolve(`${name}/package.json`);
  } catch {
    return undefined;
  }
}

/** The names under which the application has Rowan with Sequelize's API, the one that it goes by first. */
function standInNames(application: NodeJS.Require, folder: string): string[] {
  const namesake = locate(application, 'sequelize');
  // A package that is only within reach, as in a monorepo, is not the application's choice.
  const isListed = manifestOf(folder)?.packages.includes(DROP_IN) && locate(application, DROP_IN);
  return [
    ...(namesake && STAND_INS.includes(application(namesake).name) ? ['sequelize'] : []),
    ...(isListed ? [DROP_IN] : []),
  ];
}

export function findRuntime(folder: string): Runtime {
  const application = createRequire(join(folder, 'index.js'));
  const standIns = standInNames(application, folder);
  const [packageName] = standIns;
  const standIn = packageName ? createRequire(locate(application, packageName)!) : undefined;
  const isFromGit = !standIn && !locate(application, CORE) && locate(application, FROM_GIT);
  const name = isFromGit ? FROM_GIT : CORE;
  const load = [standIn, application, require].find((each) => each && locate(each, name));
  if (!load) throw new UsageError(`Rowan is not installed here. Run: npm install ${CORE}`);
  const modules: Record<string, Library> = { [name]: load(name) as Library };
  for (const each of standIns) modules[each] = application(each) as Library;
  const schema = load(`${name}/schema`) as typeof Schema;
  return { Sequelize: modules[packageName ?? name], schema, packageName: packageName ?? name, modules };
}
