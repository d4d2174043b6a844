// One library in a process of its own, which can be ended when a call passes its time limit.
const { subscribe } = require('node:diagnostics_channel');
const { connect, DATABASES } = require('./databases');
const { fingerprint } = require('./load');

let suite;
let context;
let isBaseline;
/** The statements of the call under way. They are sent at once, since the call may never return. */
let recording = false;
const record = (sql, parameters) => recording && process.send({ statement: { sql, parameters } });

function openRowan(database, options) {
  const Library = require('../../packages/core');
  subscribe('rowan:query:start', ({ sql, parameters }) => record(sql, parameters ?? []));
  return { Library, sequelize: connect(Library, database, { ...options, logQueryParameters: true }) };
}

function openSequelize(database, options) {
  const Library = require('sequelize');
  const sequelize = connect(Library, database, options);
  const query = sequelize.query.bind(sequelize);
  sequelize.query = (sql, queryOptions) => {
    if (typeof sql === 'string') record(sql, []);
    else
      record(database.dialect === 'postgres' ? sql.query : sql.query.replace(/\$\d+/g, '?'), sql.bind ?? []);
    return query(sql, queryOptions);
  };
  return { Library, sequelize };
}

/** Sends SQL straight to the driver. Only the connection comes from Sequelize, or from its transaction. */
async function throughDriver({ connectionManager }, { dialect }, sql, transaction) {
  const connection = transaction?.connection ?? (await connectionManager.getConnection({}));
  record(sql, []);
  try {
    return await DATABASES[dialect].run(connection, sql, []);
  } finally {
    if (!transaction) connectionManager.releaseConnection(connection);
  }
}

/** A value whose keys are sorted, and so are its collections unless their order is part of the answer. */
function canonical(value, keepsOrder) {
  if (value === null || typeof value !== 'object') return value;
  if (!Array.isArray(value)) {
    const keys = Object.keys(value).sort();
    return Object.fromEntries(keys.map((key) => [key, canonical(value[key], keepsOrder)]));
  }
  const items = value.map((item) => canonical(item, keepsOrder));
  return keepsOrder ? items : items.map((item) => JSON.stringify(item)).sort();
}

/** The order of the roots always counts. */
function answerOf(json, { sortsChildren }) {
  const result = JSON.parse(json);
  const rows = [result?.rows ?? result].flat();
  return {
    digest: fingerprint([result?.count, rows.map((row) => canonical(row, sortsChildren))]),
    size: rows.length,
    start: json.slice(0, 300),
  };
}

const COMMANDS = {
  async open({ baseline, database, limit, suitePath, settings }) {
    isBaseline = baseline;
    suite = require(suitePath)(settings);
    const options = DATABASES[database.dialect].limited(limit);
    const { Library, sequelize } = (baseline ? openSequelize : openRowan)(database, options);
    const { Op, col, fn } = Library;
    const driver = (sql, transaction) => throughDriver(sequelize, database, sql, transaction);
    context = { ...suite.define(sequelize, Library), sequelize, driver, Op, col, fn };
    await sequelize.authenticate();
  },

  /** Only `run` is timed, with the serialising of its result. A write is always rolled back. */
  async call({ name, extra, first }) {
    const job = suite.job(name);
    const run = (isBaseline && job.onSequelize) || job.run;
    const transaction = job.written && (await context.sequelize.transaction());
    const options = { ...extra, ...(transaction && { transaction }) };
    try {
      const given = await job.before?.(context, isBaseline);
      recording = first;
      process.send({ running: true });
      const start = performance.now();
      const json = JSON.stringify((await run(context, options, given)) ?? null);
      const time = performance.now() - start;
      process.send({ running: false });
      recording = false;
      if (!first) return { time };
      const outcome = job.written ? JSON.stringify(await job.written(context, { transaction })) : json;
      return { time, answer: answerOf(outcome, job) };
    } finally {
      recording = false;
      await transaction?.rollback();
    }
  },
};

process.on('disconnect', () => process.exit());
process.on('message', async ({ command, ...argument }) => {
  try {
    process.send({ done: { ...(await COMMANDS[command](argument)) } });
  } catch (error) {
    process.send({ done: { error: error.message || String(error) } });
  }
});
