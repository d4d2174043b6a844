// `pg` with named statements: through its own pool, or on connections that are opened with `pipeline`.
const { Client, Pool } = require('pg');
const { POOL } = require('../pool');

function preparing(shared) {
  let statements = 0;
  return (text, rowMode) => {
    const name = `statement${statements++}`;
    return async (values, connection = shared) =>
      (await connection.query({ name, text, values, rowMode })).rows;
  };
}

async function commitOrRollBack(client, work) {
  try {
    const result = await work();
    await client.query('COMMIT');
    return result;
  } catch (error) {
    await client.query('ROLLBACK');
    throw error;
  }
}

function pooled({ url }) {
  const pool = new Pool({ connectionString: url, ...POOL });
  return {
    takesArrays: true,
    prepare: preparing(pool),
    async transaction(work) {
      const client = await pool.connect();
      try {
        await client.query('BEGIN');
        return await commitOrRollBack(client, () => work(client));
      } finally {
        client.release();
      }
    },
    close: () => pool.end(),
  };
}

/** pg's pool lends a connection to one caller at a time. Here a statement joins the shortest queue instead. */
class SharedConnections {
  #lanes;
  #waiting = [];

  constructor(clients) {
    this.#lanes = clients.map((client) => ({ client, queued: 0, reserved: false }));
  }

  #shortest() {
    let best;
    for (const lane of this.#lanes) if (!lane.reserved && !(best?.queued <= lane.queued)) best = lane;
    return best;
  }

  /** Calls `use` with a lane, as soon as there is one that no transaction holds. */
  #withLane(use) {
    const lane = this.#shortest();
    return lane ? use(lane) : new Promise((resolve) => this.#waiting.push((freed) => resolve(use(freed))));
  }

  query(statement) {
    return this.#withLane((lane) => {
      lane.queued++;
      return lane.client.query(statement).finally(() => lane.queued--);
    });
  }

  reserve(work) {
    return this.#withLane((lane) => {
      lane.reserved = true;
      return work(lane.client).finally(() => {
        lane.reserved = false;
        while (!lane.reserved && this.#waiting.length > 0) this.#waiting.shift()(lane);
      });
    });
  }
}

async function pipelined({ url }) {
  const clients = Array.from(
    { length: POOL.max },
    () => new Client({ connectionString: url, pipeline: true }),
  );
  await Promise.all(clients.map((client) => client.connect()));
  const shared = new SharedConnections(clients);
  return {
    takesArrays: true,
    prepare: preparing(shared),
    transaction: (work) =>
      shared.reserve((client) =>
        commitOrRollBack(client, async () => (await Promise.all([client.query('BEGIN'), work(client)]))[1]),
      ),
    close: () => Promise.all(clients.map((client) => client.end())),
  };
}

module.exports = { pipelined, pooled };
