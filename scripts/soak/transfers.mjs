// Moves money between accounts while sessions are killed and the server crashes, then audits the books.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineReceipts } from './receipts.mjs';

const ACCOUNTS = 1000;
const OPENING_BALANCE = 1000;
const WORKERS = 50;
const POOL_SIZE = 10;
const KILL_INTERVAL = 500;
/** The shares of the run at which the server is killed and started again. */
const CRASHES = [0.25, 0.5, 0.75];
const ALLOWED_GROWTH_MB = 10;

function heapMegabytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

export async function transfers({ Sequelize, server, count, pipeline, pooled }) {
  const { DataTypes, BaseError, CommitUnknownError } = Sequelize;
  const sequelize = new Sequelize(server.url, {
    logging: false,
    pool: { max: POOL_SIZE },
    query: { timeout: 30_000 },
    pipeline,
  });
  const admin = new Sequelize(server.url, { logging: false, pool: { max: 1 } });
  const Account = sequelize.define('account', { balance: DataTypes.INTEGER }, { timestamps: false });
  const { INTEGER } = DataTypes;
  const Transfer = sequelize.define(
    'transfer',
    { payer: INTEGER, payee: INTEGER, amount: INTEGER },
    { timestamps: false },
  );
  const receipts = pipeline ? defineReceipts(Sequelize, sequelize, count * 3) : undefined;
  await sequelize.sync({ force: true });
  await Account.bulkCreate(Array.from({ length: ACCOUNTS }, () => ({ balance: OPENING_BALANCE })));

  const [ACKNOWLEDGED, UNKNOWN] = [1, 2];
  // By a transfer's id. A refused transfer stays 0, and is tried again under a new id.
  const outcomes = new Uint8Array(count * 3);
  const errors = {};
  const totals = { started: 0, acknowledged: 0, kills: 0, crashes: 0 };
  const anyAccount = () => 1 + Math.floor(Math.random() * ACCOUNTS);

  async function transfer(id) {
    const [payer, payee, amount] = [anyAccount(), anyAccount(), 1 + (id % 20)];
    await sequelize.transaction({ retryOnConflict: true }, async (transaction) => {
      await Account.decrement({ balance: amount }, { where: { id: payer }, transaction });
      await Account.increment({ balance: amount }, { where: { id: payee }, transaction });
      await Transfer.create({ id, payer, payee, amount }, { transaction });
    });
  }

  async function worker() {
    while (totals.acknowledged < count) {
      const id = ++totals.started;
      assert(id < outcomes.length, 'Most transfers are failing.');
      try {
        await transfer(id);
        outcomes[id] = ACKNOWLEDGED;
        totals.acknowledged++;
        await receipts?.writeAndRead(id);
      } catch (error) {
        if (!(error instanceof BaseError)) throw error;
        if (error instanceof CommitUnknownError) outcomes[id] = UNKNOWN;
        errors[error.name] = (errors[error.name] ?? 0) + 1;
        await sleep(200);
      }
    }
  }

  const OTHERS = "FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()";
  let warmHeap;
  async function saboteur() {
    while (totals.acknowledged < count) {
      await sleep(KILL_INTERVAL);
      if (totals.acknowledged > count / 10) warmHeap ??= heapMegabytes();
      if (totals.acknowledged > count * CRASHES[totals.crashes]) {
        console.error(`${totals.acknowledged} of ${count} transfers; crashing the server`);
        await server.restart();
        totals.crashes++;
      } else {
        const kill = `SELECT pg_terminate_backend(pid) FROM (SELECT pid ${OTHERS} ORDER BY random() LIMIT 1) AS victim`;
        const killed = await admin.query(kill, { type: 'SELECT', retry: { max: 3 } });
        totals.kills += killed.length;
      }
    }
  }

  const startedAt = performance.now();
  await Promise.all([saboteur(), ...Array.from({ length: WORKERS }, worker)]);
  const seconds = (performance.now() - startedAt) / 1000;
  const growth = heapMegabytes() - warmHeap;

  const stored = new Set();
  const expected = new Array(ACCOUNTS + 1).fill(OPENING_BALANCE);
  for await (const { id, payer, payee, amount } of sequelize.stream('SELECT * FROM transfers')) {
    assert.notEqual(outcomes[id], 0, `Transfer ${id} was refused, yet it is stored.`);
    stored.add(id);
    expected[payer] -= amount;
    expected[payee] += amount;
  }
  outcomes.forEach((outcome, id) =>
    assert(outcome !== ACKNOWLEDGED || stored.has(id), `Transfer ${id} was acknowledged and lost.`),
  );
  for (const { id, balance } of await Account.findAll())
    assert.equal(balance, expected[id], `Account ${id} is wrong.`);
  assert.equal(await Account.sum('balance'), ACCOUNTS * OPENING_BALANCE);
  const audited = await receipts?.audit();

  assert.equal(sequelize.connectionManager.statistics()[0].using, 0, 'A connection was not given back.');
  await sequelize.close();
  const [{ opened, closed }] = sequelize.connectionManager.statistics();
  assert.equal(opened, closed, 'A connection was not closed.');
  await sleep(200);
  const left = await admin.query(`SELECT pid ${OTHERS}`, { type: 'SELECT' });
  // A pooler keeps its own sessions open.
  if (!pooled) assert.deepEqual(left, [], 'The server still has sessions.');
  await admin.close();
  assert(growth < ALLOWED_GROWTH_MB, `The heap grew by ${growth.toFixed(1)} MB.`);

  const { acknowledged, kills, crashes } = totals;
  console.log(
    `${acknowledged} transfers by ${WORKERS} workers in ${seconds.toFixed(0)} s, through ${kills} killed sessions and ${crashes} crashes`,
  );
  console.log(`  the total is intact, and every acknowledged transfer is stored`);
  console.log(
    `  ${errors.SequelizeCommitUnknownError ?? 0} commits of unknown outcome, of which ${stored.size - acknowledged} were saved`,
  );
  console.log(`  ${opened} connections opened and closed; the heap changed by ${growth.toFixed(1)} MB`);
  if (audited) console.log(`  ${audited}`);
  console.log('  errors:', errors);
}
