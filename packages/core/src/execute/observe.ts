import type { DriverResult } from '../dialect/driver';
import { type QueryEvent, queryEnds, queryStarts } from '../statement/diagnostics';
import { optionsForHooks } from '../statement/hand-on';
import type { Logging, RawQueryOptions } from '../views/query-options';
import { hasHooks, runHooks } from '../hooks/hooks';
import type { Session } from '../pool/session';
import type { Sequelize } from '../views/sequelize';
import type { Job } from './job';

/** The second argument of the hooks `beforeQuery` and `afterQuery`. */
export interface RunningQuery {
  /** The transaction's id, or `default`. */
  readonly uuid: string;
  readonly sql: string;
  /** The driver's own connection. */
  readonly connection: object;
  readonly model: object | undefined;
  readonly instance: object | undefined;
  readonly sequelize: Sequelize;
  readonly options: RawQueryOptions;
}

function loggingOf(sequelize: Sequelize, options: RawQueryOptions): Logging | undefined {
  return options.logging ?? sequelize.options.logging;
}

function shownValue(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item));
}

/** Calls a logger. `console.log` would print every option, so it is given the text alone. */
export function writeLog(logging: Logging | undefined, message: string, ...rest: unknown[]): void {
  if (!logging) return;
  if (logging !== true && logging !== console.log)
    return (logging as (...args: unknown[]) => void)(message, ...rest);
  console.log(typeof rest[0] === 'number' ? `${message} Elapsed time: ${rest[0]}ms` : message);
}

/** Shows one statement to the hooks, the log and the diagnostics channels. */
export class Observer {
  private readonly query: RunningQuery;
  private event: QueryEvent | undefined;
  private startedAt = 0;
  private running = false;

  /** Absent when nothing is watching, so that a statement then pays for none of this. */
  static of(job: Job, session: Session): Observer | undefined {
    job.statement.onServer?.(session.server);
    const { sequelize } = job.engine;
    const watched =
      loggingOf(sequelize, job.options) ||
      hasHooks(sequelize, 'beforeQuery') ||
      hasHooks(sequelize, 'afterQuery') ||
      queryStarts.hasSubscribers ||
      queryEnds.hasSubscribers;
    return watched ? new Observer(job, session) : undefined;
  }

  private constructor(
    private readonly job: Job,
    private readonly session: Session,
  ) {
    const options = optionsForHooks(job.options);
    if (job.state) options.transaction = job.state.transaction;
    this.query = {
      uuid: options.transaction?.id ?? 'default',
      sql: job.request.sql,
      connection: session.connection.native,
      model: options.model,
      instance: options.instance,
      sequelize: job.engine.sequelize,
      options,
    };
  }

  runHooks(type: 'beforeQuery' | 'afterQuery'): Promise<void> | undefined {
    const { sequelize, options } = this.query;
    return hasHooks(sequelize, type) ? runHooks(sequelize, type, options, this.query) : undefined;
  }

  /** A statement that a batch gave back unrun is shown once, however often it is sent. */
  started(): void {
    if (this.running) return;
    const { sequelize, options, sql, model } = this.query;
    if (!this.setting('benchmark')) this.log('Executing');
    if (queryStarts.hasSubscribers || queryEnds.hasSubscribers) {
      this.event = {
        sequelize,
        sql,
        model,
        type: this.job.statement.type,
        parameters: this.setting('logQueryParameters') ? this.job.request.parameters : undefined,
        transaction: options.transaction ?? undefined,
        server: this.session.server,
      };
      queryStarts.publish(this.event);
    }
    this.startedAt = performance.now();
    this.running = true;
  }

  /** Ends a statement that was shown as started, and then failed before it could be sent again. */
  abandon(error: unknown): void {
    if (this.running) this.ended(undefined, error);
  }

  ended(result: DriverResult | undefined, error?: unknown): void {
    this.running = false;
    const duration = performance.now() - this.startedAt;
    if (this.event) {
      const rowCount = result && (result.rows.length || result.affectedRows);
      queryEnds.publish(Object.assign(this.event, { duration, rowCount, error }));
    }
    if (this.setting('benchmark')) this.log('Executed', Math.round(duration));
    if (!result?.warnings?.length) return;
    const { sequelize, options, uuid } = this.query;
    const message = `${this.job.engine.title} Warnings (${uuid}): ${result.warnings.join('; ')}`;
    writeLog(loggingOf(sequelize, options), message, options);
  }

  private setting(name: 'benchmark' | 'logQueryParameters'): boolean | undefined {
    return this.query.options[name] ?? this.query.sequelize.options[name];
  }

  private log(verb: string, ...timing: number[]): void {
    const { sequelize, options, uuid, sql } = this.query;
    const logging = loggingOf(sequelize, options);
    if (!logging) return;
    const { parameters } = this.job.request;
    let message = `${verb} (${uuid}): ${sql}`;
    if (parameters.length > 0 && this.setting('logQueryParameters')) {
      message += `${sql.endsWith(';') ? '' : ';'} ${parameters.map(shownValue).join(', ')}`;
    }
    writeLog(logging, message, ...timing, options);
  }
}
