/** The parts of an address, named as the Sequelize constructor names them. */
export interface Address {
  readonly host: string;
  readonly port?: number;
  readonly username: string;
  readonly password: string;
  readonly database: string;
}

/** A database that may be emptied. */
export interface Database {
  readonly url: string;
  readonly options: Address;
  readonly source: 'url' | 'docker' | 'local';
  /** Stops a server that the harness started, and deletes its files. */
  stop(): Promise<void>;
  /** Kills a server that the harness started, and starts it again with the same port and data. */
  restart?(): Promise<void>;
}

/** How to start one kind of server. */
export interface ServerKind {
  /** The scheme of its URL. */
  readonly protocol: string;
  /** Its service in a compose file, which must publish `port` and have a health check. */
  readonly compose?: {
    readonly file?: string;
    readonly service: string;
    readonly port: number;
    readonly login: Omit<Address, 'host' | 'port'>;
  };
  /** Starts it from binaries on this machine. Gives `undefined` if there are none. */
  startLocally?(options: LocalOptions): Promise<LocalServer | undefined>;
  /** How to install those binaries. */
  readonly installHint?: string;
}

export interface LocalOptions {
  /** The path of the server's program, in place of the one that would be found. */
  readonly binary?: string;
  /** More arguments for that program. */
  readonly args?: readonly string[];
}

export interface LocalServer {
  readonly address: Address;
  stop(): Promise<void>;
  restart(): Promise<void>;
}

export const LOOPBACK = '127.0.0.1';

export function toUrl(protocol: string, { host, port, username, password, database }: Address): string {
  const login = `${encodeURIComponent(username)}:${encodeURIComponent(password)}`;
  return `${protocol}://${login}@${host}:${port}/${encodeURIComponent(database)}`;
}

export function toAddress(url: URL): Address {
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    ...(url.port && { port: Number(url.port) }),
    username: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    database: decodeURIComponent(url.pathname.slice(1)),
  };
}
