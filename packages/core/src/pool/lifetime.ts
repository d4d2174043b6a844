import { refusal } from '../errors/refusal';

/** What an instance keeps open beside its pool, and `close()` has to end. */
export class Lifetime {
  closed = false;
  readonly endings = new Set<() => Promise<void>>();

  checkOpen(method: string): void {
    if (this.closed)
      throw refusal('ROWAN_CLOSED', new Error(`${method} cannot go on after sequelize.close().`));
  }

  async end(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.endings].map((end) => end()));
  }
}
