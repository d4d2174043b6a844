// Compiles the SQLite drivers that need it, and fails if one of them cannot be had.
import { compileAddons, install } from '../workspace.mjs';

install();
process.exitCode = compileAddons().length > 0 ? 1 : 0;
