import { prepare, run } from './workspace.mjs';

if (process.env.DATABASE_URL) prepare('quickstart...');
else prepare('@rowan-orm/sqlite...', ['packages/core', 'packages/sqlite']);
run(process.execPath, ['examples/quickstart/index.mjs']);
