import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Outcome, Setup, Step } from './worker';

/** How many characters of a process's last errors are kept. */
const TAIL = 2000;

/** One library in a process of its own, in which it is what `sequelize` stands for. */
export class Side {
  private readonly child: ChildProcess;
  private readonly ended: Promise<Outcome>;
  private errors = '';

  /** `show` is given what the migrations print. */
  constructor(show: (text: string) => void) {
    this.child = fork(join(__dirname, 'worker.js'), { silent: true, execArgv: [], env: process.env });
    for (const stream of [this.child.stdout!, this.child.stderr!])
      stream.setEncoding('utf8').on('data', show);
    this.child.stderr!.on('data', (text: string) => (this.errors = (this.errors + text).slice(-TAIL)));
    this.ended = new Promise((resolve) => {
      this.child.on('error', (error) => resolve({ error: error.message }));
      this.child.on('exit', (status, signal) => {
        const cause = status === 0 ? ': a promise never settled, or it called process.exit' : '';
        resolve({
          error: `The process ended with ${signal ?? `the status ${status}`}${cause}.\n${this.errors}`.trim(),
        });
      });
    });
  }

  ask(message: Setup | Step): Promise<Outcome> {
    this.errors = '';
    const answered = once(this.child, 'message').then(
      ([outcome]) => outcome as Outcome,
      () => this.ended,
    );
    if (this.child.connected) this.child.send(message);
    return Promise.race([answered, this.ended]);
  }

  /** Its connections end with it, so that its database can be dropped. */
  async stop(): Promise<void> {
    this.child.kill('SIGKILL');
    await this.ended;
  }
}
