// Writes docs/errors.md from core's list of error codes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorsPage, PAGE } from '../docs/error-codes.js';
import { root } from './workspace.mjs';

writeFileSync(join(root, PAGE), errorsPage());
