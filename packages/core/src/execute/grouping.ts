import { hasHooks } from '../hooks/hooks';
import type { Lease } from '../pool/lease';
import { sessionOf } from '../pool/session';
import { contextOf } from '../statement/call-context';
import { afterPromises } from '../support/timers';
import { Group, type Venue } from './group';
import type { Job } from './job';
import { Pipeline } from './pipeline';

/** The group that each call's statements are gathering in, and where it is going. */
const gathering = new WeakMap<object, { readonly group: Group; readonly place: object }>();

/** Whether Rowan wrote it, and it needs nothing of its connection that another statement might not. */
function isPlain(job: Job): boolean {
  const { engine, options, request } = job;
  if (request.origin !== undefined || options.lock || job.needsOwnSession) return false;
  // A query hook is given the connection, and may run statements of its own there.
  return !hasHooks(engine.sequelize, 'beforeQuery') && !hasHooks(engine.sequelize, 'afterQuery');
}

/** The open group of the job's call, or a new one. */
function groupOfCall(call: object, place: object, venue: () => Venue | undefined): Group | undefined {
  const known = gathering.get(call);
  if (known?.place === place && known.group.isOpen) return known.group;
  const chosen = venue();
  if (!chosen) return undefined;
  const group = new Group(chosen);
  gathering.set(call, { group, place });
  return group;
}

/** Gives the other statements of a call, which are a few promises behind, the time to join. */
function gathered(): Promise<void> {
  return new Promise((resolve) => afterPromises(resolve));
}

/** The group in which a statement outside any transaction is to borrow a connection, if it is not to go alone. */
export function groupInPool(job: Job): Group | undefined {
  const { engine, connectionRequest } = job;
  const { pipeline } = engine.settings;
  const call = pipeline === undefined && job.isKnownRead ? contextOf(job.options).together : undefined;
  if (!(pipeline || call) || !engine.driver.pipelines) return undefined;
  const manager = engine.sequelize.connectionManager;
  if (job.goesAlone || !isPlain(job) || !manager.lendsUnseen())
    return call ? undefined : engine.part(Pipeline).noteQueued();
  if (!call) return engine.part(Pipeline).groupFor(job);
  // While there are connections to spare, the statements are quicker side by side.
  return groupOfCall(call, connectionRequest, () =>
    manager.source.isExhausted?.(connectionRequest)
      ? {
          session: manager.getConnection(connectionRequest).then(sessionOf),
          release: (session) => manager.releaseConnection(session.connection.native),
        }
      : undefined,
  );
}

/** The group in which a read is to take its turn in a transaction, if its call has others. */
export function groupInTransaction(job: Job, lease: Lease): Group | undefined {
  const call = contextOf(job.options).together;
  if (!call || !job.state || !job.isKnownRead || job.isHookStatement || !isPlain(job)) return undefined;
  if (!lease.session.connection.batch || job.engine.settings.pipeline === false) return undefined;
  return groupOfCall(call, lease, () => {
    const ready = Promise.all([lease.turns.take(), gathered()]).then(() => lease.clearWay());
    // A failure here has ended the transaction, which each member then reports.
    return { session: ready.catch(() => {}).then(() => lease.session), release: () => lease.turns.pass() };
  });
}
