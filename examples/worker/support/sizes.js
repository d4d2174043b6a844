// Prints the sizes that docs/serverless.md states. Each program keeps Sequelize, Model, DataTypes, Op and a dialect.
const { gzipSync } = require('node:zlib');
const { bundle, FOR_WORKERD } = require('./bundle');

const DRIVERS = ['pg', 'pg-*', 'wkx'];
const WORKER = { ...FOR_WORKERD, external: DRIVERS };
const NODE = { platform: 'node', external: DRIVERS };
const NODE_ES = { ...NODE, conditions: ['rowan-es'] };

const program = (core, dialect, name) =>
  `export { Sequelize, Model, DataTypes, Op } from '${core}'; export { ${name} } from '${dialect}';`;
const whole = (dialect) => program('@rowan-orm/core', dialect, 'dialect');
const lean = (dialect) => program('@rowan-orm/core/lean', dialect, 'leanDialect');

const BUNDLES = {
  'D1, lean, for workerd': [lean('@rowan-orm/sqlite/d1'), WORKER],
  'D1, whole, for workerd': [whole('@rowan-orm/sqlite/d1'), WORKER],
  'PostgreSQL, lean, rowan-es': [lean('@rowan-orm/postgres'), NODE_ES],
  'PostgreSQL, whole, rowan-es': [whole('@rowan-orm/postgres'), NODE_ES],
  'PostgreSQL, whole, no condition': [whole('@rowan-orm/postgres'), NODE],
  'src/worker.mjs': ["export { default } from './src/worker.mjs';", FOR_WORKERD],
};

async function main() {
  const kilobytes = (bytes) => `${String(Math.round(bytes / 1000)).padStart(5)} KB`;
  for (const [name, [contents, options]] of Object.entries(BUNDLES)) {
    const { code } = await bundle(contents, options);
    console.log(
      name.padEnd(32),
      kilobytes(Buffer.byteLength(code)),
      kilobytes(gzipSync(code).length),
      'with gzip',
    );
  }
}

main();
