// npm runs this after `npm install` in a checkout, and before it packs the repository as a git dependency.
import { existsSync, realpathSync } from 'node:fs';
import { sep } from 'node:path';
import { assembleRootPackage } from './packaging/root-package.mjs';
import { compileAddons, root, turbo } from './workspace.mjs';

/** npm clones a git dependency into its cache. Nothing runs SQLite there, and the application compiles its own. */
function isGitDependency() {
  const cache = process.env.npm_config_cache;
  return cache !== undefined && existsSync(cache) && root.startsWith(realpathSync(cache) + sep);
}

if (!isGitDependency()) compileAddons();
turbo(['build'], { quiet: true });
assembleRootPackage();
