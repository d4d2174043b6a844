// npm runs this after `npm install` in a checkout, and before it packs the repository as a git dependency.
import { assembleRootPackage } from './packaging/root-package.mjs';
import { turbo } from './workspace.mjs';

turbo(['build'], { quiet: true });
assembleRootPackage();
