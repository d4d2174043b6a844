import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, workspaces } from '../workspace.mjs';

/** The package.json of a folder, given relative to the repository's root. */
export function manifestOf(folder) {
  return JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
}

/** The folders of the packages that go to the registry. */
export function publishedFolders() {
  return workspaces().filter((folder) => !manifestOf(folder).private);
}
