import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { UsageError } from '../errors';
import { DROP_IN, locate } from '../project/runtime';
import { readJson } from '../project/text-file';

/** An installed package that migrations can be run on. */
export interface Installed {
  /** Its own name, which need not be the one that it is installed under. */
  readonly name: string;
  readonly version: string;
  readonly folder: string;
}

const ROWANS = [DROP_IN, '@rowan-orm/compat', '@rowan-orm/core'];

/** `given` is the name that the project imports it by, or its folder. */
function installed(given: string): Installed | undefined {
  const isPath = /^(\.|\/|[a-z]:[\\/])/i.test(given);
  const manifest = isPath
    ? resolve(given, 'package.json')
    : locate(createRequire(resolve('index.js')), given);
  if (!manifest || !existsSync(manifest)) return undefined;
  const { name, version } = readJson(manifest) as Record<string, string>;
  return { name, version, folder: dirname(manifest) };
}

function named(given: string, flag: string): Installed {
  const found = installed(given);
  if (found) return found;
  throw new UsageError(
    `There is no package "${given}". Give ${flag} the name that it is installed under, or a folder such as ./vendor/package.`,
  );
}

export function realSequelize(given: string | undefined): Installed {
  const found = given ? named(given, '--sequelize') : installed('sequelize');
  if (found?.name === 'sequelize') return found;
  const state = found
    ? `"${given ?? 'sequelize'}" is ${found.name}, not Sequelize itself`
    : 'Sequelize is not installed here';
  throw new UsageError(
    `${state}. Run \`npm install --save-dev real-sequelize@npm:sequelize@6\`, and give --sequelize real-sequelize.`,
  );
}

export function rowan(given: string | undefined): Installed {
  const candidates = given ? [named(given, '--rowan')] : ['sequelize', DROP_IN].map(installed);
  const found = candidates.find((each) => each && ROWANS.includes(each.name));
  if (found) return found;
  throw new UsageError(
    given
      ? `"${given}" is not one of ${ROWANS.join(', ')}. Give --rowan one of those.`
      : `The drop-in is not installed here. Run \`npm install --save-dev ${DROP_IN}\`, or name another package of Rowan with --rowan.`,
  );
}
