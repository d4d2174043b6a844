import type { Session } from './session';

/** What a connection is wanted for. */
export interface ConnectionRequest {
  /** `SELECT` and `read` may be served by a replica. */
  readonly type?: string;
  readonly useMaster?: boolean;
  /** No one else may use the connection meanwhile, as a transaction needs. Matters to embedded databases. */
  readonly exclusive?: boolean;
  /** Asks for the connection that statements share, if the application has begun a transaction on it in raw SQL. */
  readonly joinsRawTransaction?: boolean;
}

export function isRead({ type }: ConnectionRequest): boolean {
  return type === 'SELECT' || type === 'read';
}

/** The state of the connections to one server. */
export interface PoolStatistics {
  /** `host:port`, or the file. */
  readonly server: string;
  readonly role: 'primary' | 'replica';
  /** False while a replica is left out. */
  readonly healthy: boolean;
  readonly max: number;
  readonly size: number;
  readonly using: number;
  readonly available: number;
  readonly waiting: number;
  /** Totals since the instance was made. */
  readonly opened: number;
  readonly closed: number;
  readonly timeouts: number;
}

/** What a session goes back to. */
export interface Lender {
  takeBack(session: Session, exclusive: boolean): void;
}

/** A way of sharing connections out. There is one for each `PoolPolicy`, and one for replication. */
export interface ConnectionSource {
  /** What `connectionManager.pool` shows. */
  readonly pool: object;
  /** Resolves with the driver's own connection. */
  lend(request: ConnectionRequest): Promise<object>;
  /** Whether the next write would run inside a transaction that the application began in raw SQL. */
  inRawTransaction?(): boolean;
  /** Whether such a request would have to wait for a connection to be given back. */
  isExhausted?(request: ConnectionRequest): boolean;
  /** The sessions that someone holds. */
  lent(): Session[];
  statistics(): PoolStatistics[];
  /** Closes every connection. None is lent by then. */
  close(): Promise<void>;
}
