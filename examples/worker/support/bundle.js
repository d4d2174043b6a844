const { builtinModules } = require('node:module');
const { join } = require('node:path');
const { build } = require('esbuild');

const NODE_MODULE = new RegExp(`^(node:.*|${builtinModules.join('|')})$`);

/** A worker has no `require`, so a CommonJS package gets Node's modules through an import. */
const nodeModules = {
  name: 'node-modules',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: NODE_MODULE }, ({ path, kind }) => {
      const name = path.startsWith('node:') ? path : `node:${path}`;
      return kind === 'require-call' ? { path: name, namespace: 'required' } : { path: name, external: true };
    });
    onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `import all from '${path}'; module.exports = all;`,
    }));
  },
};

const FOR_WORKERD = {
  format: 'esm',
  conditions: ['workerd', 'worker', 'browser'],
  external: ['cloudflare:*'],
  plugins: [nodeModules],
};

/** Bundles and minifies a program that stands in this example's folder. `files` are those that have code in it. */
async function bundle(contents, options = FOR_WORKERD) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: join(__dirname, '..') },
    bundle: true,
    minify: true,
    write: false,
    metafile: true,
    logLevel: 'silent',
    ...options,
  });
  const inputs = Object.entries(Object.values(metafile.outputs)[0].inputs);
  const used = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0);
  return { code: outputFiles[0].text, files: used.map(([file]) => file), inputs: used };
}

module.exports = { bundle, FOR_WORKERD };
