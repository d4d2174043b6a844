// One contender in a process of its own, so that none warms or pollutes another's compiled code.
const contenders = require('./contenders');
const { comparable, JOBS } = require('./jobs');

let contender;
let turn = 0;

const COMMANDS = {
  async open({ name, ...settings }) {
    contender = await contenders[name]()(settings);
  },
  sample: async ({ job }) => comparable(job, await contender[job](JOBS[job].input(3))),
  /** Milliseconds for each call. Every result is serialised, as a web handler's would be. */
  async time({ job, calls, callers }) {
    const inputs = Array.from({ length: calls }, () => JOBS[job].input(turn++));
    const caller = async () => {
      while (inputs.length > 0) JSON.stringify(await contender[job](inputs.pop()));
    };
    const start = performance.now();
    await Promise.all(Array.from({ length: callers }, caller));
    return (performance.now() - start) / calls;
  },
  close: () => contender.close(),
};

process.on('message', async ({ command, ...argument }) => {
  try {
    process.send({ value: await COMMANDS[command](argument) });
  } catch (error) {
    process.send({ error: error.stack });
  }
});
