const { execFileSync } = require('node:child_process');
const { join } = require('node:path');

/** Writes Prisma's client into node_modules. That needs no engine, so Prisma is kept from downloading one. */
function generatePrisma() {
  const command = join(__dirname, '../../node_modules/prisma/build/index.js');
  execFileSync(process.execPath, [command, 'generate', '--schema', join(__dirname, 'schema.prisma')], {
    stdio: 'pipe',
    env: { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
  });
}

module.exports = { generatePrisma };
