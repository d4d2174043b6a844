import { prepare } from '../../workspace.mjs';
import { assembleRootPackage } from '../root-package.mjs';

prepare();
assembleRootPackage();
