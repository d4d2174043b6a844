/** A state that lasts while any of its callers is at work. They may nest or overlap, and end in any order. */
export class SharedMode<State> {
  private state: State | undefined = undefined;
  private callers = 0;

  /** Absent while nobody is at work. */
  get current(): State | undefined {
    return this.state;
  }

  /** Runs `work` in the current state, or in a new one from `start`. */
  async during<Result>(start: () => State, work: (state: State) => Promise<Result>): Promise<Result> {
    const state = (this.state ??= start());
    this.callers++;
    try {
      return await work(state);
    } finally {
      if (--this.callers === 0) this.state = undefined;
    }
  }
}
