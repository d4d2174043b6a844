import { Console } from 'node:console';
import { createInterface } from 'node:readline/promises';
import { CommandError } from './errors';

/** Milliseconds between two signs that long work goes on. */
const HEARTBEAT = 10_000;

/** Results go to standard output, as text or as JSON. Progress and questions go to standard error. */
export class Terminal {
  constructor(readonly json: boolean) {
    // The application's own logging must not spoil the JSON.
    if (json) globalThis.console = new Console(process.stderr);
  }

  get interactive(): boolean {
    return !this.json && !!process.stdin.isTTY && !!process.stderr.isTTY;
  }

  result(data: object, text: string): void {
    const output = this.json ? JSON.stringify(data, withBigInts, 2) : text;
    if (output) process.stdout.write(`${output.trimEnd()}\n`);
  }

  note(text: string): void {
    process.stderr.write(`${text}\n`);
  }

  /** Says now and then that `work` is still running. */
  async during<Result>(activity: () => string, work: () => Promise<Result>): Promise<Result> {
    const started = Date.now();
    const seconds = (): number => Math.round((Date.now() - started) / 1000);
    const timer = setInterval(() => this.note(`Still ${activity()} (${seconds()} s in all)`), HEARTBEAT);
    timer.unref();
    try {
      return await work();
    } finally {
      clearInterval(timer);
    }
  }

  async confirm(question: string): Promise<boolean> {
    return /^y(es)?$/i.test(await this.ask(`${question} [y/N] `));
  }

  /** The position of the chosen answer. There is no default. */
  async choose(question: string, answers: readonly string[]): Promise<number> {
    this.note([question, ...answers.map((answer, at) => `  ${at + 1}. ${answer}`)].join('\n'));
    for (;;) {
      const at = Number(await this.ask(`Choose 1 to ${answers.length}: `)) - 1;
      if (at in answers) return at;
    }
  }

  private async ask(prompt: string): Promise<string> {
    const lines = createInterface({ input: process.stdin, output: process.stderr });
    try {
      return await new Promise<string>((resolve, reject) => {
        lines.once('close', () => reject(new CommandError('No answer was given, so nothing was changed.')));
        lines.question(prompt).then((answer) => resolve(answer.trim()), reject);
      });
    } finally {
      lines.close();
    }
  }
}

export function withBigInts(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}
