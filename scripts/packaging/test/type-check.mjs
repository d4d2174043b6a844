import { join } from 'node:path';
import { require, root } from '../../workspace.mjs';

/** Checks a source as CommonJS and as an ES module, with every declaration file that it reaches. */
export function typeCheck(application, source) {
  const files = ['checked.cts', 'checked.mts'];
  for (const file of files) application.write(file, source);
  const types = ['--types', 'node', '--typeRoots', join(root, 'node_modules/@types')];
  const options = ['--noEmit', '--strict', '--module', 'node20', '--skipDefaultLibCheck', ...types];
  application.node(require.resolve('typescript/bin/tsc'), ...options, ...files);
}
