// Fails if too many of core's files import each other in a circle. Imports of types count, since a reader has to
// follow them too.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { root } from './workspace.mjs';

const MOST_FILES = 77;
const source = join(root, 'packages/core/src');

function importsOf(file) {
  return ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => {
      const stem = join(dirname(file), fileName);
      const found = [`${stem}.ts`, join(stem, 'index.ts')].find((each) => existsSync(each));
      if (!found) throw new Error(`${relative(root, file)} imports ${fileName}, which is not a source file.`);
      return found;
    });
}

const files = readdirSync(source, { recursive: true })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => join(source, name));
const imports = new Map(files.map((file) => [file, importsOf(file)]));

function reachedFrom(start) {
  const reached = new Set([start]);
  // The loop also visits what it adds.
  for (const file of reached) for (const next of imports.get(file)) reached.add(next);
  return reached;
}

const reach = new Map(files.map((file) => [file, reachedFrom(file)]));
const cycleOf = (file) => [...reach.get(file)].filter((other) => reach.get(other).has(file));
const [largest] = files.map(cycleOf).sort((one, other) => other.length - one.length);

console.log(`The largest import cycle in core has ${largest.length} of ${files.length} files.`);
if (largest.length > MOST_FILES) {
  console.error(
    largest
      .map((file) => relative(source, file))
      .sort()
      .join('\n'),
  );
  console.error(
    `The limit is ${MOST_FILES}. Look for what the exceptions in .dependency-cruiser.cjs now reach.`,
  );
  process.exitCode = 1;
}
