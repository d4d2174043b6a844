import { prepare, run } from './workspace.mjs';

prepare(process.env.DATABASE_URL ? 'quickstart...' : '@rowan-orm/sqlite...');
run(process.execPath, ['examples/quickstart/index.mjs']);
