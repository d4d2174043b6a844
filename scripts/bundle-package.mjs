// Joins the sources of the package in the working directory into one file behind thin entries.
// Node loads core in under half the time that a file for each module takes. Rollup does the joining,
// since it keeps the names of classes without adding work at run time.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { transform } from 'esbuild';
import { rollup } from 'rollup';

export const typescript = {
  name: 'typescript',
  resolveId(path, importer) {
    if (!importer) return null;
    if (!path.startsWith('.')) return { id: path, external: true };
    const stem = resolve(dirname(importer), path);
    return [`${stem}.ts`, join(stem, 'index.ts')].find(existsSync);
  },
  // One such character, even in a comment, makes V8 hold the whole source at two bytes a character.
  renderChunk: (code) => ({
    code: code.replace(
      /[\u0080-\uffff]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    ),
    map: null,
  }),
  transform: (source, sourcefile) =>
    transform(source, { loader: 'ts', target: 'es2023', sourcefile, sourcemap: true }),
};

/** `entries` are paths under `src`, without their extension. */
export async function bundlePackage(entries) {
  const input = Object.fromEntries(entries.map((entry) => [entry, resolve('src', `${entry}.ts`)]));
  const build = await rollup({
    input,
    plugins: [typescript],
    treeshake: false,
    onwarn(warning) {
      throw new Error(warning.message);
    },
  });
  await build.write({
    dir: 'dist',
    format: 'cjs',
    exports: 'named',
    esModule: true,
    interop: 'auto',
    generatedCode: { preset: 'es2015', symbols: false },
    hoistTransitiveImports: false,
    sourcemap: true,
    chunkFileNames: '[name].js',
    manualChunks: (file) => (Object.values(input).includes(file) ? undefined : 'bundle'),
  });
  await build.close();
}
