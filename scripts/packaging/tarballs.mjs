import { join } from 'node:path';
import { root } from '../workspace.mjs';
import { Application } from './application.mjs';

const packed = new Map();

/** Packs a folder of the repository as it is built now. Gives the tarball's path and the files in it. */
export function pack(folder) {
  if (!packed.has(folder)) {
    const shelf = new Application();
    const report = shelf.run('npm', 'pack', '--json', '--ignore-scripts', join(root, folder));
    const [{ filename, files }] = JSON.parse(report);
    packed.set(folder, { path: join(shelf.path, filename), files: files.map(({ path }) => path) });
  }
  return packed.get(folder);
}

/** The path of the tarball of `packages/<name>`. */
export function tarball(name) {
  return pack(`packages/${name}`).path;
}
