// Without interactive transactions, writes that do not depend on each other can still be all or nothing. Each takes
// its usual way through hooks, validation and the log, and is held back at the driver until all have arrived.
import type { Connection, DriverRequest, DriverResult } from '../dialect/driver';
import { QueryError } from '../errors';
import { Call, calls } from '../hooks/calls';
import type { Engine } from '../loaded-dialect/engine';
import { needsTransaction } from './interactive';

/** A write that waits for the others. */
interface HeldWrite {
  readonly connection: Connection;
  readonly request: DriverRequest;
}

/** Lets a step go on: with the results of its writes, or with the reason why none was stored. */
type Release = Deferred<readonly DriverResult[]>;

interface Deferred<Value> {
  readonly promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

function deferred<Value>(): Deferred<Value> {
  let settlers!: Omit<Deferred<Value>, 'promise'>;
  const promise = new Promise<Value>((resolve, reject) => (settlers = { resolve, reject }));
  return { promise, ...settlers };
}

/** One step of a batch. What its hooks send is theirs, and is not held. */
class BatchStep<Result = unknown> extends Call {
  writes: readonly HeldWrite[] = [];
  release: Release | undefined;
  /** Why the batch stored nothing. */
  failure: { readonly error: unknown } | undefined;
  outcome!: Promise<Result>;
  private readonly arrival = deferred<void>();

  constructor(readonly engine: Engine) {
    super();
  }

  /** Resolves when the step has handed in its writes, or has ended without any. */
  start(work: () => Promise<Result>): Promise<unknown> {
    this.outcome = calls.run(this, work);
    return Promise.race([this.outcome, this.arrival.promise]);
  }

  hold(writes: readonly HeldWrite[]): Promise<readonly DriverResult[]> {
    // A retry must not store one write of a batch that failed.
    if (this.failure) return Promise.reject(this.failure.error);
    this.writes = writes;
    this.release = deferred();
    this.arrival.resolve();
    return this.release.promise;
  }
}

/** The step that the running code is, if it has yet to hand in its writes. */
function awaitedStep(engine: Engine): BatchStep | undefined {
  const call = calls.current;
  return call instanceof BatchStep && call.engine === engine && (!call.release || call.failure)
    ? call
    : undefined;
}

/** Holds a write back, if it is a step's. */
export function heldForBatch(
  job: { readonly engine: Engine; readonly request: DriverRequest; isRead(): boolean },
  connection: Connection,
): Promise<DriverResult> | undefined {
  const step = awaitedStep(job.engine);
  if (!step || job.isRead()) return undefined;
  return step.hold([{ connection, request: job.request }]).then(([result]) => result);
}

async function send(
  engine: Engine,
  operation: string,
  writes: HeldWrite[],
): Promise<readonly DriverResult[]> {
  if (writes.length === 0) return [];
  const outer = awaitedStep(engine);
  if (outer) return await outer.hold(writes);
  const [{ connection, request }] = writes;
  if (writes.length === 1) return [await connection.query(request)];
  if (!connection.atomicBatch) throw needsTransaction(engine, operation);
  return await connection.atomicBatch(writes.map((write) => write.request));
}

/** Ends the steps with the failure. Each makes its own error from the driver's, and the first is the caller's. */
async function abandon(steps: readonly BatchStep[], error: unknown): Promise<unknown> {
  for (const step of steps) {
    step.failure = { error };
    step.release?.reject(error);
  }
  const outcomes = await Promise.allSettled(steps.map(({ outcome }) => outcome));
  return outcomes.find((outcome) => outcome.status === 'rejected')?.reason ?? error;
}

/**
 * Stores the writes of all steps, or of none. A step makes one write, or is a batch itself. It may read first, but
 * does not see what the other steps write.
 */
export async function inOneBatch<Result>(
  engine: Engine,
  operation: string,
  works: readonly (() => Promise<Result>)[],
): Promise<Result[]> {
  const steps: BatchStep<Result>[] = [];
  try {
    for (const work of works) {
      const step = new BatchStep<Result>(engine);
      steps.push(step);
      await step.start(work);
    }
  } catch (error) {
    // eslint-disable-next-line no-restricted-syntax -- the caller gets the error that caused it
    await abandon(steps, new QueryError('The write was not sent, because another of its batch failed.'));
    throw error;
  }

  let results: readonly DriverResult[];
  try {
    results = await send(
      engine,
      operation,
      steps.flatMap(({ writes }) => writes),
    );
  } catch (error) {
    throw await abandon(steps, error);
  }

  // All is stored by now, so a hook that throws does not keep the later steps from learning it.
  let next = 0;
  for (const { release, writes, outcome } of steps) {
    release?.resolve(results.slice(next, (next += writes.length)));
    await outcome.catch(() => {});
  }
  return await Promise.all(steps.map(({ outcome }) => outcome));
}
