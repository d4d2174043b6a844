import { Interruption } from '../statement/interruption';
import { AsyncContext } from '../support/async-context';
import type { Turns } from '../support/turns';
import type { QueryOptions } from '../views/query-options';
import type { Sequelize } from '../views/sequelize';
import type { Transaction } from '../views/transaction';
import { ambientTransaction } from './ambient';
import { STATE, stateOf, type TransactionState } from './state';
import { sendWaitingLookups } from '../statement/waiting-lookups';

// Migrations put steps that build on each other in one `Promise.all`, since a transaction runs statements in the
// order they were sent. A call of the query interface may read before it writes, so it keeps its place as a whole.

/** The outermost transaction in which the running code has its turn. */
const holder = new AsyncContext<TransactionState>();

/** The calls that have a turn or wait for one. While there are none, a statement asks nothing more. */
let underWay = 0;

function isTransaction(value: unknown): value is Transaction {
  return STATE in Object(value);
}

/** Absent for code that is a part of the call whose turn it is. */
function turnsOf(transaction: Transaction): Turns | undefined {
  const state = stateOf(transaction);
  return holder.current === state.root ? undefined : state.forCaller().callTurns;
}

async function waitFor(turn: Promise<void>, turns: Turns, options: QueryOptions | undefined): Promise<void> {
  const interruption = options && Interruption.of(options, '');
  try {
    await (interruption ? interruption.wait(turn, () => turns.pass()) : turn);
  } finally {
    interruption?.dispose();
  }
}

async function inTurn<Result>(
  transaction: Transaction,
  turns: Turns,
  options: QueryOptions | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  sendWaitingLookups(transaction.sequelize);
  const turn = turns.take();
  underWay++;
  try {
    if (turn) await waitFor(turn, turns, options);
    return await holder.run(stateOf(transaction).root, work).finally(() => turns.pass());
  } finally {
    underWay--;
  }
}

/** Sends a statement after the calls of the query interface that its transaction was given before it. */
export function afterEarlierCalls<Result>(
  sequelize: Sequelize,
  options: QueryOptions | undefined,
  send: () => Promise<Result>,
): Promise<Result> {
  if (underWay === 0) return send();
  const transaction =
    options?.transaction === undefined ? ambientTransaction(sequelize) : options.transaction;
  const turns = isTransaction(transaction) ? turnsOf(transaction) : undefined;
  return turns?.taken ? inTurn(transaction!, turns, options, send) : send();
}

/** A promise only if calls are under way. A commit waits for it, since nobody may have awaited them. */
export function earlierCallsOf(transaction: Transaction): Promise<void> | undefined {
  const state = stateOf(transaction);
  if (!state.callTurns.taken || holder.current === state.root) return undefined;
  return state.callTurns.take()!.then(() => state.callTurns.pass());
}

type Method = (this: { sequelize: Sequelize }, ...args: unknown[]) => Promise<unknown>;

/** Has each method of a class, but for those in `except`, keep its place among the calls in its transaction. */
export function keepCallOrder(prototype: object, except: readonly string[]): void {
  for (const name of Object.getOwnPropertyNames(prototype)) {
    if (name === 'constructor' || except.includes(name)) continue;
    const method = Reflect.get(prototype, name) as Method;
    const ordered: Method = function (...args) {
      // Each method has its options in a place of its own.
      const options = (args as (QueryOptions | undefined)[]).findLast((each) =>
        isTransaction(each?.transaction),
      );
      const transaction = options?.transaction ?? ambientTransaction(this.sequelize);
      const turns = transaction && turnsOf(transaction);
      const work = (): Promise<unknown> => method.apply(this, args);
      return turns ? inTurn(transaction, turns, options, work) : work();
    };
    Object.defineProperties(ordered, { name: { value: name }, length: { value: method.length } });
    Object.defineProperty(prototype, name, { value: ordered });
  }
}
