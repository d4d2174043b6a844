// Writes the list in docs/corrections.md from core's table of corrections. Core must be built.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { correctionsPage, PAGE } from '../docs/corrections-page.js';
import { root } from './workspace.mjs';

writeFileSync(join(root, PAGE), correctionsPage());
