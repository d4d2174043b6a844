const { deepStrictEqual } = require('node:assert');
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { join } = require('node:path');
const { JOBS } = require('./jobs');

function startWorker(name) {
  const child = fork(require.resolve('./worker'), { execArgv: [...process.execArgv, '--no-warnings'] });
  const died = new AbortController();
  child.once('exit', (code, signal) => died.abort(`${name} exited with ${signal ?? code}`));
  const ask = async (command, argument) => {
    child.send({ command, ...argument });
    const [{ value, error }] = await once(child, 'message', { signal: died.signal });
    if (error) throw new Error(`${name}: ${error}`);
    return value;
  };
  return { name, ask, stop: () => child.kill() };
}

const rotated = (items, by) => items.map((_item, at) => items[(at + by) % items.length]);

async function checkAnswers(workers, jobs, callers) {
  for (const job of jobs) {
    const expected = await workers[0].ask('sample', { job, callers });
    for (const { name, ask } of workers.slice(1)) {
      const message = `${name} and ${workers[0].name} give different answers for ${job}.`;
      deepStrictEqual(await ask('sample', { job, callers }), expected, message);
    }
  }
}

/**
 * Gives `{ contender: { job: rounds } }`, where a round has `time`, `cpu`, `waits` and perhaps `roundTrips`. A round
 * is every job by every contender, so that each is compiled for a mix of queries, as in an application, and a slow
 * spell of the machine hits all alike.
 */
async function race(
  { names, jobs, rounds, warmUps, callers = 1, profile },
  { settings, relay, tidy, oneWriter },
) {
  const workers = names.map(startWorker);
  const askAll = (command, argumentOf) =>
    Promise.all(workers.map(({ name, ask }) => ask(command, argumentOf?.(name))));
  const batchOf = (job) => ({ job, callers, calls: JOBS[job][callers > 1 ? 'together' : 'alone'] });
  try {
    await askAll('open', (name) => ({ name, ...settings }));
    await checkAnswers(workers, jobs, callers);

    // Nothing is timed yet, so all warm up at once where the database allows it.
    for (const job of Array(warmUps).fill(jobs).flat()) {
      if (oneWriter) for (const { ask } of workers) await ask('time', batchOf(job));
      else await askAll('time', () => batchOf(job));
    }

    if (profile) await askAll('startProfile');
    const results = Object.fromEntries(names.map((name) => [name, {}]));
    for (let round = 0; round < rounds; round++) {
      for (const batch of jobs.map(batchOf)) {
        for (const { name, ask } of rotated(workers, round)) {
          if (JOBS[batch.job].addsRows) await tidy();
          const before = relay?.roundTrips;
          const result = await ask('time', batch);
          if (relay) result.roundTrips = (relay.roundTrips - before) / batch.calls;
          (results[name][batch.job] ??= []).push(result);
        }
      }
    }
    if (profile) await askAll('saveProfile', (name) => ({ path: join(profile, `${name}.cpuprofile`) }));
    await askAll('close');
    return results;
  } finally {
    for (const { stop } of workers) stop();
  }
}

/** Gives `{ contender: starts }`, where each start is a new process's `firstRow` and `firstCalls`. */
async function raceFromCold({ names, jobs, rounds, calls }, { settings }) {
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const name of rotated(names, round)) {
      const { ask, stop } = startWorker(name);
      try {
        results[name].push(await ask('start', { name, jobs, calls, ...settings }));
        await ask('close');
      } finally {
        stop();
      }
    }
  }
  return results;
}

module.exports = { race, raceFromCold };
