const { fork } = require('node:child_process');

/** How much later than the limit a server gives up. By then the client has been ended, and the call counted. */
const SERVER_GRACE = 200;

/** A library's worker, which is started again after a call that had to be stopped. */
class Contender {
  #child;

  constructor(opening) {
    this.opening = opening;
  }

  /** Gives `time` and perhaps `answer`, or `error`. A call that is `stopped` counts as taking the limit. */
  async call(job) {
    if (!this.#child) {
      this.#child = fork(require.resolve('./worker'), { serialization: 'advanced' });
      const { error } = await this.#ask('open', {
        ...this.opening,
        limit: this.opening.limit + SERVER_GRACE,
      });
      if (error) throw new Error(`${this.opening.baseline ? 'Sequelize' : 'Rowan'} did not start: ${error}`);
    }
    return this.#ask('call', job);
  }

  #ask(command, argument) {
    const child = this.#child;
    const statements = [];
    let timer;
    let stopped = false;
    return new Promise((resolve) => {
      const finish = (outcome) => {
        clearTimeout(timer);
        child.off('message', onMessage).off('exit', onExit);
        resolve({ ...outcome, statements });
      };
      const onExit = (code, signal) => {
        this.#child = undefined;
        finish(stopped ? { stopped, time: this.opening.limit } : { error: `exited with ${signal ?? code}` });
      };
      const onMessage = ({ statement, running, done }) => {
        if (stopped) return;
        if (statement) statements.push(statement);
        else if (done) finish(done);
        else if (running) timer = setTimeout(() => (stopped = child.kill('SIGKILL')), this.opening.limit);
        else clearTimeout(timer);
      };
      child
        .on('message', onMessage)
        .on('exit', onExit)
        .send({ command, ...argument });
    });
  }

  stop() {
    this.#child?.kill();
  }
}

module.exports = { Contender };
