import { type ChildProcess, execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { onCrash, onExit } from './clean-up';

const START_TIMEOUT = 120_000;
const KEPT_OUTPUT = 8000;

/** Looks on the PATH, and then in `folders`. */
export function findProgram(name: string, folders: readonly string[] = []): string | undefined {
  const searched = [...(process.env.PATH ?? '').split(delimiter), ...folders];
  return searched.map((folder) => join(folder, name)).find(existsSync);
}

/** Who to run a server as, when this process is root and the server refuses to be. */
export function unprivilegedUser(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string): number => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

export interface Program {
  readonly command: string;
  readonly args: readonly string[];
  readonly options?: SpawnOptions;
  /** What ends it at once, with its children. The default is SIGKILL. */
  readonly killSignal?: NodeJS.Signals;
}

/** A program that was started, and that does not outlive this process. */
export class RunningProgram {
  private readonly child: ChildProcess;
  private readonly ended: Promise<unknown>;
  private output = '';

  constructor(private readonly program: Program) {
    this.child = spawn(program.command, program.args, { ...program.options, stdio: 'pipe' });
    const keep = (text: unknown): void =>
      void (this.output = (this.output + String(text)).slice(-KEPT_OUTPUT));
    this.child.stdout?.on('data', keep);
    this.child.stderr?.on('data', keep);
    this.child.stdin?.on('error', keep);
    const cancels = [onExit(() => this.signal())];
    if (this.child.pid)
      cancels.push(onCrash('kill -s "$1" "$2"', this.killSignal.slice(3), String(this.child.pid)));
    const cancel = (): void => cancels.forEach((each) => each());
    this.ended = new Promise((resolve) => this.child.on('close', resolve).on('error', keep)).finally(cancel);
  }

  /** Waits for a successful end, and gives the last of the output. */
  async finish(input = ''): Promise<string> {
    this.child.stdin?.end(input);
    if ((await this.ended) !== 0) throw this.failure('failed');
    return this.output;
  }

  /** Waits until the program has printed `pattern`. */
  ready(pattern: RegExp): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.signal();
        reject(this.failure(`was not ready after ${START_TIMEOUT / 1000} s`));
      }, START_TIMEOUT).unref();
      const check = (): void => {
        if (!pattern.test(this.output)) return;
        clearTimeout(timer);
        resolve();
      };
      this.child.stdout?.on('data', check);
      this.child.stderr?.on('data', check);
      void this.ended.then(() => reject(this.failure('stopped before it was ready')));
    });
  }

  async kill(): Promise<void> {
    this.signal();
    await this.ended;
  }

  private get killSignal(): NodeJS.Signals {
    return this.program.killSignal ?? 'SIGKILL';
  }

  private signal(): void {
    this.child.kill(this.killSignal);
  }

  private failure(what: string): Error {
    return new Error(`${basename(this.program.command)} ${what}:\n${this.output.trim()}`);
  }
}

/** Runs a program to its end, and gives its output. */
export function runProgram(program: Program, input?: string): Promise<string> {
  return new RunningProgram(program).finish(input);
}
