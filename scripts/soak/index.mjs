// npm run soak [-- transfers | stream] [--transfers 100000] [--rows 1000000] [--pipeline] [--pgbouncer].
// It starts a PostgreSQL of its own. With --pgbouncer it goes through one, and it is the pooler that crashes.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { prepare, require, run } from '../workspace.mjs';
import { transfers } from './transfers.mjs';

const { values: flags, positionals: only } = parseArgs({
  allowPositionals: true,
  options: {
    transfers: { type: 'string', default: '100000' },
    rows: { type: 'string', default: '1000000' },
    pipeline: { type: 'boolean' },
    pgbouncer: { type: 'boolean' },
  },
});

prepare('./packages/{postgres,sqlite,test-harness}');
const Sequelize = require('@rowan-orm/core');
const { startServer, temporaryFolder } = require('@rowan-orm/test-harness/servers');
const server = await startServer(flags.pgbouncer ? 'pgbouncer' : 'postgres');
const folder = temporaryFolder('soak');

const parts = {
  stream() {
    const file = (driver) => ({
      dialect: 'sqlite',
      dialectModulePath: driver,
      storage: join(folder.path, driver),
    });
    const places = {
      PostgreSQL: { dialect: 'postgres', ...server.options },
      'SQLite (sqlite3)': file('sqlite3'),
      'SQLite (better-sqlite3)': file('better-sqlite3'),
    };
    for (const [label, options] of Object.entries(places)) {
      const ROWAN_SOAK_STREAM = JSON.stringify({ label, options, count: Number(flags.rows) });
      run(process.execPath, ['scripts/soak/stream.mjs'], { env: { ...process.env, ROWAN_SOAK_STREAM } });
    }
  },
  transfers: () =>
    transfers({
      Sequelize,
      server,
      count: Number(flags.transfers),
      pipeline: flags.pipeline,
      pooled: flags.pgbouncer,
    }),
};

try {
  for (const name of only.length > 0 ? only : Object.keys(parts)) {
    if (!Object.hasOwn(parts, name))
      throw new Error(`There is no part "${name}". The parts are: ${Object.keys(parts).join(', ')}.`);
    await parts[name]();
  }
} finally {
  await server.stop();
  folder.remove();
}
