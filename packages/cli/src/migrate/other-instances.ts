import type { Sequelize } from '@rowan-orm/core';
import { fileOf } from '../project/project';
import type { Runtime } from '../project/runtime';

/**
 * The instances that an application's files make for the same database, as a seeder does by importing the
 * models. Their statements are outside our transaction, and would wait for its locks for ever.
 */
export class OtherInstances {
  private onUse: (() => void) | undefined;

  constructor(
    private readonly sequelize: Sequelize,
    private readonly runtime: Runtime,
  ) {}

  /** Takes note of those that are made during `work`. With `everyDatabase`, whichever database they are for. */
  async noting<Result>(work: () => Promise<Result>, { everyDatabase = false } = {}): Promise<Result> {
    const note = (made: unknown): void => {
      const other = made as Sequelize;
      if (everyDatabase || this.isRival(other)) other.addHook('beforeQuery', () => this.onUse?.());
    };
    const { Sequelize } = this.runtime;
    Sequelize.addHook('afterInit', note);
    try {
      return await work();
    } finally {
      Sequelize.removeHook('afterInit', note);
    }
  }

  /** Calls `refuse`, which throws, before any statement of theirs during `work`. */
  async refusing<Result>(refuse: () => never, work: () => Promise<Result>): Promise<Result> {
    this.onUse = refuse;
    try {
      return await work();
    } finally {
      this.onUse = undefined;
    }
  }

  /** A file is the same database under any name. */
  private isRival(other: Sequelize): boolean {
    const file = fileOf(this.sequelize);
    return fileOf(other) === file && (!!file || other.config.database === this.sequelize.config.database);
  }
}
