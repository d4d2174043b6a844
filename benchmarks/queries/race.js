const { deepStrictEqual } = require('node:assert');
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { JOBS } = require('./jobs');

function startWorker(name) {
  const child = fork(require.resolve('./worker'));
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

/**
 * Gives `{ contender: { job: milliseconds[] } }`. A round is every job by every contender, so that each is
 * compiled for a mix of queries, as in an application, and a slow spell of the machine hits all alike.
 */
async function race({ names, settings, jobs, rounds, warmUps, callers = 1, tidy }) {
  const workers = names.map(startWorker);
  try {
    await Promise.all(workers.map(({ name, ask }) => ask('open', { name, ...settings })));
    for (const job of jobs) {
      const expected = await workers[0].ask('sample', { job });
      for (const { name, ask } of workers)
        deepStrictEqual(await ask('sample', { job }), expected, `${name} gives other rows for ${job}`);
    }

    const times = Object.fromEntries(names.map((name) => [name, {}]));
    for (let round = -warmUps; round < rounds; round++) {
      for (const job of jobs) {
        const calls = Math.max(JOBS[job].calls, callers);
        for (let place = 0; place < workers.length; place++) {
          const { name, ask } = workers.at((place + round) % workers.length);
          if (/insert/i.test(job)) await tidy();
          const time = await ask('time', { job, calls, callers });
          if (round >= 0) (times[name][job] ??= []).push(time);
        }
      }
    }
    await Promise.all(workers.map(({ ask }) => ask('close')));
    return times;
  } finally {
    for (const { stop } of workers) stop();
  }
}

module.exports = { race };
