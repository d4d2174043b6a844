import type { Sequelize } from '@rowan-orm/core';
import type { LiveEngine, RightsStore } from '@rowan-orm/core/schema';
import { isObject } from '../project/config';
import { type Interception, intercepting, isWrittenByHand, sqlIn } from './intercept';
import { encode, type Entry, type Journal, type Run, type Within } from './journal';
import { callStep, digest, ScriptSession, type Step, WRITING_METHODS } from './steps';

type Perform = () => Promise<unknown>;

/** Runs one script outside a transaction. It skips the steps that the journal has, and enters the others. */
export class StepKeeper {
  private readonly session = new ScriptSession();
  private earlier: Entry[] = [];
  /** Changes of schema take turns, so that the evidence of one is never the work of another. */
  private lastChange: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly sequelize: Sequelize,
    private readonly journal: Journal,
    private readonly live: LiveEngine,
    private readonly run: Run,
    private readonly onSkip: (label: string) => void,
  ) {}

  async keep(work: Perform): Promise<void> {
    const { sequelize, journal, run } = this;
    this.earlier = await journal.begin(run);
    const calls = [...WRITING_METHODS.keys()].map((method): Interception => ({
      owner: sequelize.queryInterface,
      method,
      interceptor: (args, proceed) => this.take(callStep(method, args), args, () => proceed(...args)),
    }));
    const queries: Interception = {
      owner: sequelize,
      method: 'query',
      interceptor: (args, proceed) => {
        const step = isWrittenByHand(args[1]) ? this.session.stepOf(sqlIn(args[0])) : undefined;
        return step ? this.take(step, args, () => proceed(...args)) : proceed(...args);
      },
    };
    try {
      await this.live.storingRights(this.rightsStore(), () => intercepting([...calls, queries], work));
    } catch (error) {
      await this.lastChange;
      // If the connection is what failed, the entries stand as they would after a kill.
      await journal.markFailed(run).catch(() => {});
      throw error;
    }
  }

  /** The run that makes an object again may not be the one that dropped it. */
  private rightsStore(): RightsStore {
    return {
      save: async (object, statements) => {
        const detail = JSON.stringify(statements);
        await this.journal.enter(this.run, { state: 'rights', stepKey: digest(object), label: '', detail });
      },
      load: (object) => {
        const entry = this.earlier.findLast(({ stepKey }) => stepKey === digest(object));
        return entry && (JSON.parse(entry.detail!) as string[]);
      },
    };
  }

  private async take(step: Step, args: readonly unknown[], perform: Perform): Promise<unknown> {
    if (this.session.holdsTableLocks) return perform();
    const at = this.earlier.findIndex(({ stepKey }) => stepKey === step.key);
    const [entry] = at < 0 ? [] : this.earlier.splice(at, 1);
    if (entry?.state === 'done') {
      this.onSkip(step.label);
      return entry.detail === null ? undefined : JSON.parse(entry.detail);
    }
    const options = args.findLast((each) => isObject(each) && each.transaction) as Within | undefined;
    const within = options && { transaction: options.transaction };
    if (step.evidence === 'atomic') return this.writeRows(step, perform, within);
    const change = this.lastChange.then(() => this.changeSchema(step, perform, within, entry));
    this.lastChange = change.catch(() => {});
    return change;
  }

  private writeRows({ key, label }: Step, perform: Perform, within: Within | undefined): Promise<unknown> {
    const performAndEnter = async (): Promise<unknown> => {
      const answer = await perform();
      await this.journal.enter(
        this.run,
        { stepKey: key, label, state: 'done', detail: encode(answer) },
        within,
      );
      return answer;
    };
    // A transaction of ours might have another connection, without the settings that the script has made.
    if (within || this.session.hasState) return performAndEnter();
    return this.sequelize.transaction({ type: 'IMMEDIATE' }, performAndEnter);
  }

  /** `doubtful` is the entry of a runner that died during this step. */
  private async changeSchema(
    step: Step,
    perform: Perform,
    within: Within | undefined,
    doubtful: Entry | undefined,
  ): Promise<unknown> {
    const { journal } = this;
    const { key, label } = step;
    // The server may still be at that runner's statement, such as an index build that is yet to fail.
    if (doubtful && step.table?.name && !within) await this.live.settle(step.table);
    if (step.sql && !within) await this.live.prepareRerun(step.sql, !!doubtful);
    const before = await journal.observe(step, within);
    const id =
      doubtful?.id ??
      (await journal.enter(this.run, { stepKey: key, label, state: 'started', detail: before }, within));
    let answer: unknown;
    try {
      const tookEffect =
        doubtful && ((doubtful.detail ?? '') !== before || (await journal.findsObjectOf(step, within)));
      if (tookEffect) this.onSkip(label);
      else answer = await perform();
    } catch (error) {
      // A step that was in doubt stays so: its first attempt may be what stopped this one.
      if (!doubtful) await journal.remove(id, within).catch(() => {});
      throw error;
    }
    // It may have dropped the journal's table with the rest.
    if (/^drop/i.test(label)) await journal.create(within);
    await journal.finish(id, answer, within);
    return answer;
  }
}
