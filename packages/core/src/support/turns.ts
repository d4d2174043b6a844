/** Lets callers go one at a time, in the order they came. */
export class Turns {
  /** Whether it is anyone's turn. */
  taken = false;
  private readonly waiting: (() => void)[] = [];

  get waitingCount(): number {
    return this.waiting.length;
  }

  /** A promise only if the caller has to wait. Every turn must be ended with `pass`. */
  take(): Promise<void> | undefined {
    if (this.taken) return new Promise((resolve) => this.waiting.push(resolve));
    this.taken = true;
    return undefined;
  }

  pass(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.taken = false;
  }
}
