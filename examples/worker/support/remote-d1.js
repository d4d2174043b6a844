// A D1 database in Miniflare, for a test that runs in Node. Miniflare's own proxy blocks on every `prepare` and
// `bind`, and takes ten times as long for a statement.
const { readFileSync } = require('node:fs');
const { Agent, request } = require('node:http');
const { join } = require('node:path');
const { json } = require('node:stream/consumers');
const { startWorker } = require('./miniflare');

/** A test may leave tables that refer to each other so that none can be dropped. The next database is then used. */
const DATABASES = Array.from({ length: 20 }, (_, number) => `DB${number}`);

async function startD1(directory) {
  const { miniflare, stop } = await startWorker(readFileSync(join(__dirname, 'd1-relay.mjs'), 'utf8'), {
    d1Databases: DATABASES,
    d1Persist: directory,
    unsafeDirectSockets: [{ host: '127.0.0.1' }],
  });
  const url = await miniflare.unsafeGetDirectURL();
  const agent = new Agent({ keepAlive: true, maxSockets: 8, timeout: 2000 });
  let current = 0;

  async function call(...message) {
    const response = await new Promise((resolve, reject) => {
      const body = JSON.stringify([DATABASES[current], ...message]);
      request(url, { method: 'POST', agent }, resolve).on('error', reject).end(body);
    });
    const { answer, error } = await json(response);
    if (error) throw new Error(error);
    return answer;
  }

  const statement = (sql, values) => ({
    sql,
    values,
    bind: (...bound) => statement(sql, bound),
    raw: (options) => call('raw', { sql, values }, options),
  });

  return {
    binding: { prepare: (sql) => statement(sql, []), batch: (statements) => call('batch', statements) },
    empty: () =>
      call('empty').catch((error) => {
        if (++current >= DATABASES.length) throw error;
      }),
    stop() {
      agent.destroy();
      return stop();
    },
  };
}

module.exports = { startD1 };
