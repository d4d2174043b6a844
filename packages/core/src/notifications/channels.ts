import { QueryTypes } from '../constants';
import { UnsupportedFeatureError } from '../errors';
import { refusal } from '../errors/refusal';
import { type Engine, engineOf } from '../loaded-dialect/engine';
import { Lifetime } from '../pool/lifetime';
import { runStatement } from '../statement/run-statement';
import { asError } from '../statement/translate-error';
import { AsyncLocalStorage } from '../support/node';
import { soon } from '../support/timers';
import { TestSource } from '../testing/test-source';
import { withoutAmbient } from '../transactions/ambient';
import { currentTransaction } from '../transactions/managed';
import { stateOf } from '../transactions/state';
import type { QueryOptions } from '../views/query-options';
import type { Sequelize } from '../views/sequelize';
import type { ServerOptions } from '../views/settings';
import { Listener, type Route, type Subscriber } from './listener';

/** The options of `sequelize.listen()`. */
export interface ListenOptions {
  /**
   * Called when a lost connection has been replaced. What was sent in between is gone, so look here for what you have
   * missed. Without it the process gets a warning.
   */
  onReconnect?: () => unknown;
  /**
   * Given the errors of the callbacks, the loss of the connection, and each failed try to replace it. The subscription
   * goes on. Without it the process gets a warning.
   */
  onError?: (error: Error) => void;
  /** The database's own address, where the instance's is a pooler's. What it leaves out comes from the instance. */
  server?: string | ServerOptions;
  /** Says that the pooler keeps one session for each client, so that listening through it works. */
  sessionPooling?: boolean;
  /** Milliseconds between checks of the connection, and that the server has to answer one. The default is 10,000. */
  heartbeat?: number;
}

/** What `sequelize.listen()` gives. */
export interface Subscription {
  readonly channel: string;
  /** Stops the calls at once. The last subscription on a connection closes it. */
  close(): Promise<void>;
}

/** The listeners of one instance, by their route. */
class Listeners {
  readonly byRoute = new Map<string, Listener>();
}

/** What each transaction of a test has delivered. The server sends equal notifications of one commit only once. */
const delivered = new WeakMap<object, Set<string>>();

function isFirstOf(transaction: object, channel: string, payload: string): boolean {
  const sent = delivered.get(transaction) ?? new Set();
  const { size } = sent;
  delivered.set(transaction, sent.add(`${channel}\0${payload}`));
  return sent.size > size;
}

function checkChannel(engine: Engine, method: string, channel: unknown): void {
  const { capabilities, title } = engine;
  if (!capabilities.notifications) throw new UnsupportedFeatureError(method, title);
  const most = capabilities.maxIdentifierLength;
  if (typeof channel === 'string' && /^[^\0]+$/.test(channel) && Buffer.byteLength(channel) <= most) return;
  throw refusal(
    'ROWAN_INVALID_ARGUMENT',
    new TypeError(`${method} needs the name of a channel: text of 1 to ${most} bytes, without NUL (U+0000).`),
  );
}

function routeOf(options: ListenOptions): Route {
  const { server, sessionPooling = false, heartbeat = 10_000, onError, onReconnect, ...unknown } = options;
  const wrong = [
    !(typeof heartbeat === 'number' && heartbeat >= 1 && heartbeat < 2 ** 31) &&
      'takes a number of milliseconds above 0 as its option heartbeat',
    [onError, onReconnect].some((each) => each !== undefined && typeof each !== 'function') &&
      'takes functions as its options onError and onReconnect',
    ...Object.keys(unknown).map((name) => `has no option ${name}`),
  ].find(Boolean);
  if (wrong) throw refusal('ROWAN_INVALID_OPTION', new TypeError(`sequelize.listen ${wrong}.`));
  return { server, sessionPooling, heartbeat };
}

function subscriberOf(
  channel: string,
  handler: (payload: string) => unknown,
  { onError, onReconnect }: ListenOptions,
  isClosed: () => boolean,
): Subscriber {
  // The socket's context is that of whoever opened it, who may work for another tenant.
  // Only the caller's transaction is left behind, since a subscription outlives it.
  const inOwnContext = AsyncLocalStorage.snapshot();
  const warn = (text: string): void => process.emitWarning(`The channel "${channel}": ${text}`);
  const call = async (callback: () => unknown): Promise<unknown> =>
    !isClosed() && inOwnContext(withoutAmbient, callback);
  const fail = (error: unknown): void =>
    void call(() => (onError ? onError(asError(error)) : warn(String(error)))).catch((thrown: unknown) =>
      warn(String(thrown)),
    );
  const missed = (): void => warn('Notifications may have been missed. Pass onReconnect to catch up.');
  return {
    channel,
    fail,
    receive: (payload) => void call(() => handler(payload)).catch(fail),
    resume: () => void call(onReconnect ?? missed).catch(fail),
  };
}

/** The body of `sequelize.listen`. */
export async function listen(
  sequelize: Sequelize,
  channel: string,
  handler: (payload: string) => unknown,
  options: ListenOptions,
): Promise<Subscription> {
  const engine = engineOf(sequelize);
  checkChannel(engine, 'sequelize.listen', channel);
  if ((engine.driver.poolPolicy?.(sequelize.config) ?? 'pooled') !== 'pooled')
    throw new UnsupportedFeatureError('sequelize.listen', engine.title);
  if (typeof handler !== 'function')
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError('sequelize.listen needs a function to call with each payload.'),
    );
  const route = routeOf(options);
  const lifetime = engine.part(Lifetime);
  lifetime.checkOpen('sequelize.listen');

  const { byRoute } = engine.part(Listeners);
  const key = JSON.stringify(route);
  const listener = byRoute.get(key) ?? new Listener(engine, route);
  byRoute.set(key, listener);
  let closing: Promise<void> | undefined;
  const subscriber = subscriberOf(channel, handler, options, () => !!closing);
  const close = (): Promise<void> =>
    (closing ??= listener.remove(subscriber).then(() => void lifetime.endings.delete(close)));
  lifetime.endings.add(close);
  try {
    await listener.add(subscriber);
  } catch (error) {
    lifetime.endings.delete(close);
    throw error;
  }
  return { channel, close };
}

/** The body of `sequelize.notify`. */
export async function notify(
  sequelize: Sequelize,
  channel: string,
  payload: string,
  options: QueryOptions | undefined,
): Promise<void> {
  const engine = engineOf(sequelize);
  checkChannel(engine, 'sequelize.notify', channel);
  if (typeof payload !== 'string')
    throw refusal(
      'ROWAN_INVALID_ARGUMENT',
      new TypeError(
        'The payload of sequelize.notify must be text. Pass other values through JSON.stringify.',
      ),
    );
  const bound = { ...engine.sessionCompiler.notify(channel, payload), reusable: false };
  const inTest = sequelize.connectionManager.source instanceof TestSource;
  const transaction = currentTransaction(sequelize, options);
  await runStatement(sequelize, { bound, type: QueryTypes.RAW, read: () => undefined }, options);
  if (!inTest) return;
  // The server would deliver it at a commit, which a test's transaction never reaches.
  const deliver = (): void =>
    void soon(() => engine.part(Listeners).byRoute.forEach((each) => each.deliver(channel, payload)));
  const state = transaction && stateOf(transaction).forCaller();
  if (state && !state.closed)
    state.afterCommit.push(() => isFirstOf(state.root, channel, payload) && deliver());
  else deliver();
}
