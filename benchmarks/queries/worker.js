// One contender in a process of its own, so that none warms or pollutes another's compiled code.
const { CONTENDERS } = require('./contenders');
const { comparable, JOBS, SLOW_SECONDS } = require('./jobs');

let contender;
let profiler;
let turn = 0;

const functionOf = (job) => contender[job === 'amongSlow' ? 'byKey' : job];

/** Every result is serialised, as a web handler's would be. Gives how long each call took, less the slow ones. */
async function callAll(job, inputs, callers) {
  const call = functionOf(job);
  const waits = [];
  const caller = async () => {
    while (inputs.length > 0) {
      const input = inputs.pop();
      if (job === 'amongSlow' && inputs.length % 100 === 99) {
        await contender.sleep(SLOW_SECONDS);
        continue;
      }
      const start = performance.now();
      JSON.stringify(await call(input));
      waits.push(performance.now() - start);
    }
  };
  await Promise.all(Array.from({ length: callers }, caller));
  return waits;
}

const COMMANDS = {
  async open({ name, ...settings }) {
    contender = await CONTENDERS[name].load()(settings);
  },

  /** The answers to calls that are made at once, so that a library which joins or pipelines them does so here. */
  async sample({ job, callers }) {
    const call = functionOf(job);
    if (!call) throw new Error(`It has no job "${job}".`);
    const { inCommonShape = (result) => result } = contender;
    const answer = async (_call, at) => {
      const json = JSON.stringify(await call(JOBS[job].input(3 + at)));
      return comparable(job, inCommonShape(JSON.parse(json)));
    };
    return await Promise.all(Array.from({ length: Math.min(callers, 3) }, answer));
  },

  /** Milliseconds for each call, by the clock and on this process's cores. */
  async time({ job, calls, callers }) {
    const inputs = Array.from({ length: calls }, () => JOBS[job].input(turn++));
    const [start, usage] = [performance.now(), process.cpuUsage()];
    const waits = await callAll(job, inputs, callers);
    const { user, system } = process.cpuUsage(usage);
    return { time: (performance.now() - start) / calls, cpu: (user + system) / 1000 / calls, waits };
  },

  /** For a process that has done nothing else: the times from its start to a row, and of the next calls. */
  async start({ jobs, calls, ...opening }) {
    await COMMANDS.open(opening);
    JSON.stringify(await contender.byKey(1));
    const firstRow = performance.now();
    for (; turn < calls; turn++) {
      const job = jobs[turn % jobs.length];
      JSON.stringify(await contender[job](JOBS[job].input(turn)));
    }
    return { firstRow, firstCalls: performance.now() - firstRow };
  },

  async startProfile() {
    profiler = new (require('node:inspector/promises').Session)();
    profiler.connect();
    await profiler.post('Profiler.enable');
    await profiler.post('Profiler.setSamplingInterval', { interval: 250 });
    await profiler.post('Profiler.start');
  },

  async saveProfile({ path }) {
    const { profile } = await profiler.post('Profiler.stop');
    require('node:fs').writeFileSync(path, JSON.stringify(profile));
  },

  close: async () => void (await contender.close()),
};

process.on('disconnect', () => process.exit());
process.on('message', async ({ command, ...argument }) => {
  try {
    process.send({ value: await COMMANDS[command](argument) });
  } catch (error) {
    process.send({ error: error.stack });
  }
});
