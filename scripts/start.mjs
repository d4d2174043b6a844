import { prepare, run } from './workspace.mjs';

prepare('quickstart...');
run(process.execPath, ['examples/quickstart/index.mjs']);
