import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { type Address, LOOPBACK } from './database';

/** A relay on loopback between a client and a test's database, for making the network fail. */
export interface FaultyProxy {
  readonly address: { host: string; port: number };
  /** The first bytes that the client sent on each connection. */
  readonly openings: readonly Buffer[];
  /** How many times a client has spoken after the server had, on all connections together. */
  roundTrips(): number;
  /** Breaks every connection. */
  cut(): void;
  /** Lets the next statement reach the server, and breaks the connection in place of the answer. */
  loseNextAnswer(): void;
  /** Drops every byte, and closes nothing. */
  stall(): void;
  /** Breaks every connection, and each new one. */
  refuse(): void;
  /** Ends `stall` or `refuse`. */
  resume(): void;
  stop(): Promise<void>;
}

/** Starts a relay to a server, which a test can make fail. */
export async function startProxy({ host, port }: Pick<Address, 'host' | 'port'>): Promise<FaultyProxy> {
  const sockets = new Set<Socket>();
  const openings: Buffer[] = [];
  let roundTrips = 0;
  let mode: 'relay' | 'stall' | 'refuse' | 'loseAnswer' = 'relay';

  const cut = (): void => sockets.forEach((socket) => socket.destroy());
  const relay = (from: Socket, to: Socket, carriesAnswers: boolean): void => {
    sockets.add(from.setNoDelay(true));
    from.on('error', () => to.destroy());
    from.on('close', () => {
      sockets.delete(from);
      to.destroy();
    });
    from.on('data', (bytes) => {
      if (carriesAnswers && mode === 'loseAnswer') {
        mode = 'relay';
        cut();
      } else if (mode !== 'stall') {
        to.write(bytes);
      }
    });
  };
  const server = createServer((client) => {
    if (mode === 'refuse') return void client.destroy();
    client.once('data', (bytes: Buffer) => openings.push(bytes));
    const upstream = connect(port!, host);
    let answered = true;
    upstream.on('data', () => (answered = true));
    client.on('data', () => {
      if (answered) roundTrips++;
      answered = false;
    });
    relay(client, upstream, false);
    relay(upstream, client, true);
  });
  await once(server.listen(0, LOOPBACK), 'listening');

  return {
    address: { host: LOOPBACK, port: (server.address() as AddressInfo).port },
    openings,
    roundTrips: () => roundTrips,
    cut,
    loseNextAnswer: () => void (mode = 'loseAnswer'),
    stall: () => void (mode = 'stall'),
    resume: () => void (mode = 'relay'),
    refuse() {
      mode = 'refuse';
      cut();
    },
    async stop() {
      cut();
      await once(server.close(), 'close');
    },
  };
}
