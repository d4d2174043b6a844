// Writes `dist/es`, the build for bundlers: a module for each source file, so that a bundler can leave out those that
// a program does not reach. A package's `exports` choose it only under the conditions `workerd` and `rowan-es`, and
// then for every entry point and for `require` too, so that a bundle never holds both builds.
import { rmSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { build } from 'esbuild';
import { rollup } from 'rollup';
import { typescript } from './bundle-package.mjs';

const FOLDER = './dist/es/';

/** Modules whose exports are plain data, and are written out as that. */
const PRECOMPUTED = /src[\\/]corrections[\\/]defaults\.ts$/;

/** Only these run for their effects. Any other module is dropped unless one of its exports is used. */
const HAS_EFFECTS = /^es-/;

const precomputed = {
  name: 'precomputed',
  async load(file) {
    if (!PRECOMPUTED.test(file)) return null;
    const { outputFiles } = await build({ entryPoints: [file], bundle: true, format: 'esm', write: false });
    const values = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
    return Object.entries(values)
      .map(([name, value]) => `export const ${name} = ${JSON.stringify(value)};\n`)
      .join('');
  },
};

function prepared(version) {
  return {
    name: 'prepared',
    transform(source, file) {
      if (/^import ["']\./m.test(source))
        throw new Error(
          `${file} imports a module for its effects, which a bundler would drop. Call a function.`,
        );
      return source.replaceAll('PACKAGE_VERSION', JSON.stringify(version)).replaceAll('IS_ES_BUILD', 'true');
    },
  };
}

function targetsIn(exports) {
  return typeof exports === 'string' ? [exports] : Object.values(exports).flatMap(targetsIn);
}

/** Builds the files under `dist/es` that the manifest's `exports` name, each from the source of the same name. */
export async function writeEsBuild({ exports, version }) {
  const targets = [...new Set(targetsIn(exports))].filter((target) => target.startsWith(FOLDER));
  if (targets.length === 0) return;
  const stemsOf = (extension) =>
    targets.filter((target) => target.endsWith(extension)).map((target) => target.slice(FOLDER.length, -4));
  const entries = stemsOf('.mjs');
  const bundle = await rollup({
    input: entries.map((entry) => resolve('src', `${entry}.ts`)),
    plugins: [precomputed, typescript, prepared(version)],
    treeshake: { moduleSideEffects: (file) => HAS_EFFECTS.test(relative('src', file)) },
    onwarn(warning) {
      if (warning.code !== 'UNUSED_EXTERNAL_IMPORT') throw new Error(warning.message);
    },
  });
  rmSync(FOLDER, { recursive: true, force: true });
  await bundle.write({
    dir: FOLDER,
    format: 'es',
    preserveModules: true,
    preserveModulesRoot: 'src',
    entryFileNames: '[name].mjs',
    // A dialect must not bring in what the application chose to leave out.
    paths: { '@rowan-orm/core': '@rowan-orm/core/lean' },
  });
  await bundle.close();

  // `require('@rowan-orm/core')` is the class itself.
  for (const stem of stemsOf('.cjs'))
    writeFileSync(`${FOLDER}${stem}.cjs`, `module.exports = require('./${stem}.mjs').default;\n`);
  const sideEffects = entries.filter((entry) => HAS_EFFECTS.test(entry)).map((entry) => `./${entry}.*`);
  writeFileSync(`${FOLDER}package.json`, `${JSON.stringify({ sideEffects })}\n`);
}
