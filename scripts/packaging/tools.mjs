import { Application } from './application.mjs';

// These are installed where they are used, so that a checkout, and an install from git, need not fetch them.
export const JEST = 'jest@30.5.2';
export const VITEST = 'vitest@4.1.12';
const PROGRAMS = {
  pnpm: { version: '10.34.9', bin: 'bin/pnpm.cjs' },
  verdaccio: { version: '6.8.0', bin: 'bin/verdaccio' },
};

/** Installs a program in a folder of its own, and gives the file for Node to run. */
export function installProgram(name) {
  const { version, bin } = PROGRAMS[name];
  const folder = new Application();
  folder.write('package.json', '{}');
  folder.install(`${name}@${version}`);
  return `${folder.path}/node_modules/${name}/${bin}`;
}
