// Prints each name under which `import` and `require` give different objects, for the modules named as arguments.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const differences = [];

for (const specifier of process.argv.slice(2)) {
  const required = require(specifier);
  const imported = await import(specifier);
  // A class also carries its static members, and Node adds names of its own to a CommonJS module.
  const names = Object.keys(typeof required === 'function' ? imported : required);
  if (names.length === 0) differences.push(`${specifier} exports nothing`);
  for (const name of names) if (imported[name] !== required[name]) differences.push(`${specifier}: ${name}`);
}

console.log(JSON.stringify(differences));
