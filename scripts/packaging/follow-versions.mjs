// `lerna version` runs this after it has set the packages' versions, and before it commits.
// It leaves peer ranges, private workspaces and the root package alone, so they are brought along here.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import semver from 'semver';
import { root, run, workspaces } from '../workspace.mjs';
import { manifestOf, publishedFolders } from './manifests.mjs';

/** Libraries ask for `sequelize` by its version, and the packages that take its name have to satisfy them. */
const SEQUELIZE_VERSIONS = '>=6.37.7 <7';

const versions = new Map(
  publishedFolders()
    .map(manifestOf)
    .map(({ name, version }) => [name, version]),
);

function rewrite(folder, change) {
  const manifest = manifestOf(folder);
  change(manifest);
  const file = join(root, folder, 'package.json');
  writeFileSync(file, `${JSON.stringify(manifest, null, 2)}\n`);
  run('git', ['add', file]);
}

function followRanges({ dependencies = {}, devDependencies = {}, peerDependencies = {} }) {
  for (const ranges of [dependencies, devDependencies, peerDependencies]) {
    for (const name of Object.keys(ranges)) if (versions.has(name)) ranges[name] = `^${versions.get(name)}`;
  }
}

for (const name of ['@rowan-orm/compat', '@rowan-orm/sequelize']) {
  const version = versions.get(name);
  if (semver.satisfies(version, SEQUELIZE_VERSIONS, { includePrerelease: true })) continue;
  console.error(
    `${name} cannot be ${version}: it stands in for Sequelize 6, so it stays within ${SEQUELIZE_VERSIONS}. Undo with git restore packages, and choose a minor or a patch version for it.`,
  );
  process.exit(1);
}

for (const folder of workspaces()) rewrite(folder, followRanges);
rewrite('.', (manifest) => (manifest.version = versions.get('@rowan-orm/core')));
