// Gives this package each of compat's `lib/` paths, as a file of one line, so that the list is kept in one place.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** These paths are the class itself, which is not compat's. */
const THE_CLASS = new Set(['index.js', 'sequelize.js']);

const files = readdirSync(join(import.meta.dirname, '../compat/lib'), { recursive: true });
for (const file of files.filter((name) => name.endsWith('.js'))) {
  const source = THE_CLASS.has(file)
    ? '../dist/entry.js'
    : `@rowan-orm/compat/lib/${file.replaceAll('\\', '/')}`;
  const target = join(import.meta.dirname, 'lib', file);
  mkdirSync(dirname(target), { recursive: true });
  writeFileSync(target, `module.exports = require('${source}');\n`);
}
