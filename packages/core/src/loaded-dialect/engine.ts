import { createCodecs } from '../compile/codecs';
import type { Corrections } from '../corrections/corrections';
import type { Codecs } from '../dialect/types';
import type { QueryCompiler } from '../compile/query-compiler';
import { SessionCompiler } from '../compile/session-compiler';
import type { ResolvedOptions } from '../views/settings';
import type { Capabilities } from '../dialect/capabilities';
import type { Dialect } from './dialect';
import type { DialectContext } from '../dialect/context';
import type { Driver } from '../dialect/driver';
import type { Syntax } from '../dialect/syntax';
import { UnsupportedFeatureError } from '../errors';
import { withCallerStack } from '../errors/caller-stack';
import type { DryRun } from '../schema/apply/dry-run';
import { SharedMode } from '../support/shared-mode';
import type { Sequelize } from '../views/sequelize';
import { ENGINE } from '../support/engine-key';

/** The parts of a dialect, made for one Sequelize instance. */
export class Engine implements DialectContext {
  readonly title: string;
  /** Replaced, never changed, when the server's version becomes known. */
  capabilities: Capabilities;
  serverVersion: string | undefined;
  readonly codecs: Codecs;
  readonly compiler: QueryCompiler;
  readonly sessionCompiler: SessionCompiler;
  readonly driver: Driver;
  /** In force while writes are collected instead of run. */
  readonly dryRun = new SharedMode<DryRun>();
  /** In force while queries join their managed transaction, as under the option `implicitTransactions`. */
  readonly implicitTransactions = new SharedMode<true>();
  /** What the first connection said of its server's settings. */
  private learnt: Partial<Capabilities> | undefined;
  private readonly parts = new Map<unknown, unknown>();

  constructor(
    readonly sequelize: Sequelize,
    readonly dialect: Dialect,
    readonly corrections: Corrections,
  ) {
    const { databaseVersion } = sequelize.options;
    this.title = dialect.title;
    this.serverVersion = databaseVersion ? String(databaseVersion) : undefined;
    this.capabilities = this.currentCapabilities();
    this.codecs = createCodecs(this, dialect.createTypes(this), dialect.name);
    this.compiler = dialect.createCompiler(this);
    this.sessionCompiler =
      dialect.createSessionCompiler?.(this, this.compiler) ?? new SessionCompiler(this, this.compiler);
    this.driver = dialect.createDriver(this);
    this.driver.checkOptions?.(sequelize.options);
    if (sequelize.options.pipeline && !this.driver.pipelines)
      throw new UnsupportedFeatureError('The option pipeline', this.title, 'Leave it out.');
  }

  get settings(): ResolvedOptions {
    return this.sequelize.options;
  }

  get syntax(): Syntax {
    return this.driver.currentSyntax?.() ?? this.dialect.syntax;
  }

  /** This instance's one object of a class that a higher layer owns, such as the plan cache. It is made on first use. */
  part<Part>(kind: new (engine: Engine) => Part): Part {
    let part = this.parts.get(kind) as Part | undefined;
    if (!part) this.parts.set(kind, (part = new kind(this)));
    return part;
  }

  /** A promise only while the capabilities wait for the server's version. */
  ready(): Promise<void> | undefined {
    if (this.serverVersion !== undefined || typeof this.dialect.capabilities !== 'function') return undefined;
    return this.connectOnce();
  }

  learnVersion(version: string): void {
    this.serverVersion = version;
    this.settings.databaseVersion = version;
    this.capabilities = this.currentCapabilities();
  }

  learnCapabilities(learnt: Partial<Capabilities> | undefined): void {
    if (!learnt || this.learnt) return;
    this.learnt = learnt;
    this.capabilities = this.currentCapabilities();
  }

  /** Each caller waits by itself, so that a failure has that caller's stack. */
  private async connectOnce(): Promise<void> {
    const manager = this.sequelize.connectionManager;
    try {
      manager.releaseConnection(await manager.getConnection({ type: 'read' }));
    } catch (error) {
      throw withCallerStack(error);
    }
  }

  private currentCapabilities(): Capabilities {
    const { capabilities } = this.dialect;
    const stated = typeof capabilities === 'function' ? capabilities(this.serverVersion) : capabilities;
    return this.learnt ? { ...stated, ...this.learnt } : stated;
  }
}

export { correctionsOf } from '../corrections/lookup';
export { ENGINE };

/** The dialect's parts and the capabilities behind an instance. */
export function engineOf(sequelize: Sequelize): Engine {
  return (sequelize as unknown as { [ENGINE]: Engine })[ENGINE];
}
