import type { Parents } from '../definition/includes';
import type { Lease } from '../pool/lease';
import type { Transaction } from '../views/transaction';
import type { PlannedStatement } from './run-statement';

/** What Rowan knows about a call, apart from the application's options. `hand-on.ts` says where each field goes. */
export interface CallFacts {
  /** The compiled statement that `sequelize.query` is to run. */
  readonly statement?: PlannedStatement<unknown>;
  /** The parents whose rows a find is narrowed to. */
  readonly parents?: Parents;
  /** The `TableRows` that stand in for the model's table. */
  readonly rows?: object;
  /** The options hold the model's scope already. */
  readonly scopeApplied?: boolean;
  /** Rowan itself uses the rows, so they are paged and decoded exactly, whichever corrections are off. */
  readonly ownRead?: boolean;
  /** The find chooses the rows of a write. */
  readonly aimsWrite?: boolean;
  /** The transaction that an enclosing operation has opened, and will roll back if this one fails. */
  readonly undoneBy?: Transaction;
  /** The transaction that Rowan, not the application, wrote into the options. */
  readonly joined?: Transaction;
  /** The connection that `onOneConnection` holds. */
  readonly lease?: Lease;
  /** Stands for a call that waits for several reads at once, which may therefore go in one round trip. */
  readonly together?: object;
}

/** It never changes, so every copy of a call's options can share it. */
export class CallContext implements CallFacts {
  declare readonly statement: CallFacts['statement'];
  declare readonly parents: CallFacts['parents'];
  declare readonly rows: CallFacts['rows'];
  declare readonly scopeApplied: CallFacts['scopeApplied'];
  declare readonly ownRead: CallFacts['ownRead'];
  declare readonly aimsWrite: CallFacts['aimsWrite'];
  declare readonly undoneBy: CallFacts['undoneBy'];
  declare readonly joined: CallFacts['joined'];
  declare readonly lease: CallFacts['lease'];
  declare readonly together: CallFacts['together'];

  constructor(facts: CallFacts, statement = facts.statement) {
    this.statement = statement;
    this.parents = facts.parents;
    this.rows = facts.rows;
    this.scopeApplied = facts.scopeApplied;
    this.ownRead = facts.ownRead;
    this.aimsWrite = facts.aimsWrite;
    this.undoneBy = facts.undoneBy;
    this.joined = facts.joined;
    this.lease = facts.lease;
    this.together = facts.together;
  }

  /** Lodash's `cloneDeep` shares an object whose tag it does not know. A copy of a connection would be useless. */
  get [Symbol.toStringTag](): string {
    return 'CallContext';
  }
}

/**
 * The one private key of a call's options. The context rides there because a call passes through public methods,
 * such as `findAll` and `sequelize.query`, which applications override and whose options they copy.
 */
export const CONTEXT = Symbol('rowan.context');

export interface WithContext {
  [CONTEXT]?: CallContext;
}

const EMPTY = new CallContext({});

export function contextOf(options: object | null | undefined): CallContext {
  return (options as WithContext | null | undefined)?.[CONTEXT] ?? EMPTY;
}

/** Adds to the context of options that are Rowan's own copy, and gives them back. */
export function addToContext<Own extends object>(options: Own, facts: CallFacts): Own {
  const known = (options as WithContext)[CONTEXT];
  (options as WithContext)[CONTEXT] = new CallContext(known ? Object.assign({}, known, facts) : facts);
  return options;
}
