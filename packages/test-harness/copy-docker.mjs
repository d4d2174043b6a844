// The compose files live at the repository's root, and ship inside this package.
import { cpSync } from 'node:fs';

cpSync('../../docker', 'dist/docker', { recursive: true });
