// `turbo run`, with its telemetry off on every platform.
import { install, turbo } from './workspace.mjs';

install();
turbo(process.argv.slice(2));
