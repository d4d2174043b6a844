// Rewrites each package's api-report.txt. With --check it changes nothing, and fails if one is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { publishedFolders } from './packaging/manifests.mjs';
import { prepare, root } from './workspace.mjs';

const HEADING =
  'The public API, as `npm run api` writes it. A line that changes or goes may break users.\n\n';

const { values: flags } = parseArgs({ options: { check: { type: 'boolean', default: false } } });

prepare();
const { describeApi } = await import('./packaging/public-api.mjs');

for (const folder of publishedFolders()) {
  const file = join(root, folder, 'api-report.txt');
  const report = HEADING + describeApi(folder);
  if (existsSync(file) && readFileSync(file, 'utf8') === report) continue;
  if (flags.check) {
    console.error(`The public API of ${folder} has changed. Run npm run api, and review the difference.`);
    process.exitCode = 1;
  } else {
    writeFileSync(file, report);
    console.log(`Wrote ${folder}/api-report.txt`);
  }
}
