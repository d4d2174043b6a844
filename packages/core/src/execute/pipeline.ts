import type { BatchOutcome, DriverRequest } from '../dialect/driver';
import type { Engine } from '../loaded-dialect/engine';
import type { ConnectionRequest } from '../pool/connection-source';
import { poolLimits } from '../pool/connector';
import { type Session, sessionOf } from '../pool/session';
import { afterTurn } from '../support/timers';
import { Group } from './group';
import type { Job } from './job';

/** Milliseconds after which the server stops a statement that shares a connection. It then runs again alone. */
const LIMIT = 20;
/** The milliseconds of the server's time that a group is expected to take, at most. */
const BUDGET = 5;
/** How much of an estimate the latest run decides. */
const WEIGHT = 0.25;
const MOST_TEXTS = 1000;

/** The time that this process has spent waiting, which its own work and its garbage collection do not move. */
function waited(): number {
  return performance.nodeTiming?.idleTime ?? performance.now();
}

/** The option `pipeline`: it puts the statements that different callers make at about the same time in groups. */
export class Pipeline {
  /** The group that is gathering for each kind of connection, and the milliseconds that it is expected to take. */
  private readonly gathering = new Map<ConnectionRequest, { readonly group: Group; cost: number }>();
  /** The milliseconds that the server has lately needed, by text. Slow statements are better side by side. */
  private readonly costs = new Map<string, number>();
  /** The quickest answer on each session, which is mostly the network's time. */
  private readonly roundTrips = new WeakMap<Session, number>();

  /** On a pool of one connection, applications count on statements running in the order of their calls. */
  private readonly keepsOrder: boolean;

  constructor(private readonly engine: Engine) {
    this.keepsOrder = poolLimits(engine.sequelize.config.pool).max === 1;
  }

  /** Notes that a statement takes the next place in the pool's queue, so that none joins a group ahead of it. */
  noteQueued(): undefined {
    if (this.keepsOrder) this.gathering.clear();
    return undefined;
  }

  groupFor(job: Job): Group | undefined {
    // A text that will not come again, as that of a large insert, says nothing of how long it takes.
    if (!job.statement.bound.reusable) return this.noteQueued();
    const { connectionRequest } = job;
    const cost = this.costs.get(job.request.sql) ?? 0;
    const known = this.gathering.get(connectionRequest);
    if (known?.group.isOpen && known.cost + cost <= BUDGET) {
      known.cost += cost;
      return known.group;
    }
    this.noteQueued();
    const group = this.open(connectionRequest);
    if (cost <= BUDGET / 2) this.gathering.set(connectionRequest, { group, cost });
    return group;
  }

  /** The connection is asked for at once, so that the group keeps its place in the pool's queue and `close` sees it. */
  private open(request: ConnectionRequest): Group {
    const manager = this.engine.sequelize.connectionManager;
    const borrowing = manager.getConnection(request);
    const turnEnded = new Promise<void>((resolve) => afterTurn(resolve));
    return new Group({
      session: borrowing.then((native) => turnEnded.then(() => sessionOf(native))),
      release: (session) => manager.releaseConnection(session.connection.native),
      limit: LIMIT,
      isOnlySession: this.keepsOrder,
      time: this.time,
    });
  }

  private readonly time = (session: Session, requests: readonly DriverRequest[]) => {
    const [sentAt, waitedBefore] = [performance.now(), waited()];
    return (outcomes?: readonly BatchOutcome[]): void => {
      const roundTrip = Math.min(this.roundTrips.get(session) ?? Infinity, performance.now() - sentAt);
      this.roundTrips.set(session, roundTrip);
      const share = Math.max(0, waited() - waitedBefore - roundTrip) / requests.length;
      const whole = !outcomes || outcomes.every(({ status }) => status === 'done');
      let previous: string | undefined;
      requests.forEach(({ sql }, index) => {
        if (outcomes?.[index].status === 'alone') this.note(sql, LIMIT);
        else if (whole && sql !== previous) this.note(sql, share);
        previous = sql;
      });
    };
  };

  private note(sql: string, milliseconds: number): void {
    const { costs } = this;
    const before = costs.get(sql);
    if (before === undefined && costs.size >= MOST_TEXTS) costs.clear();
    costs.set(sql, (before ?? 0) * (1 - WEIGHT) + milliseconds * WEIGHT);
  }
}
